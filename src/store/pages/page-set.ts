/** A set of page numbers, one bit each. */
export class PageSet {
  #bits: Uint8Array

  constructor(bits: Uint8Array = new Uint8Array(16)) {
    this.#bits = bits
  }

  has(number: number): boolean {
    return ((this.#bits[number >>> 3] ?? 0) & (1 << (number & 7))) !== 0
  }

  add(number: number): void {
    const index = number >>> 3
    if (index >= this.#bits.length) this.#bits = this.toBytes(number * 2 + 8)
    this.#bits[index] = (this.#bits[index] ?? 0) | (1 << (number & 7))
  }

  delete(number: number): void {
    const index = number >>> 3
    this.#bits[index] = (this.#bits[index] ?? 0) & ~(1 << (number & 7))
  }

  /** In order. */
  numbers(): number[] {
    const bits = this.#bits
    const numbers: number[] = []
    for (let index = 0; index < bits.length; index++) {
      for (let rest = bits[index] ?? 0, bit = 0; rest !== 0; rest >>>= 1, bit++)
        if (rest & 1) numbers.push(index * 8 + bit)
    }
    return numbers
  }

  copy(): PageSet {
    return new PageSet(new Uint8Array(this.#bits))
  }

  toBytes(pageCount: number): Uint8Array {
    const bytes = new Uint8Array(Math.ceil(pageCount / 8))
    bytes.set(this.#bits.subarray(0, bytes.length))
    return bytes
  }
}
