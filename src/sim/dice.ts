/** Seeded randomness. Each purpose has dice of its own, so that one more draw for one leaves the others as they were. */
import { crc32 } from 'node:zlib'
import { required } from '../context/invariant.ts'
import type { Random } from '../host/host.ts'

export class Dice implements Random {
  readonly #draw: () => number

  constructor(draw: () => number) {
    this.#draw = draw
  }

  static seeded(seed: number, purpose: string): Dice {
    let state = crc32(`${seed} ${purpose}`)
    return new Dice(() => {
      state = (state + 0x9e3779b9) | 0
      let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad)
      mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97)
      return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32
    })
  }

  next(): number {
    return this.#draw()
  }

  bytes(count: number): Uint8Array {
    return new Uint8Array(count).map(() => this.below(256))
  }

  below(limit: number): number {
    return Math.floor(this.next() * limit)
  }

  chance(probability: number): boolean {
    return this.next() < probability
  }

  pick<T>(choices: readonly T[]): T {
    return required(choices[this.below(choices.length)], 'a choice')
  }

  /** As likely to be in one order of magnitude as in another. */
  spread(low: number, high: number): number {
    return low * (high / low) ** this.next()
  }
}
