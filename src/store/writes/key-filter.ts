/** A Bloom filter that reads one word for each question, and wrongly says yes about once in 150. */
import type { Key } from '../contract.ts'

const KEYS_PER_WORD = 2

export function hashKey(key: Key): number {
  let hash = 0x811c9dc5 | 0
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193)
  return mix(hash)
}

export class KeyFilter {
  /** The least key that it holds. */
  readonly firstKey: Key
  readonly #words: Int32Array

  constructor(firstKey: Key, hashes: readonly number[]) {
    this.firstKey = firstKey
    this.#words = new Int32Array(Math.ceil(hashes.length / KEYS_PER_WORD))
    for (const hash of hashes) {
      const index = this.#indexOf(hash)
      this.#words[index] = (this.#words[index] ?? 0) | bitsOf(hash)
    }
  }

  mayHold(hash: number): boolean {
    const bits = bitsOf(hash)
    return ((this.#words[this.#indexOf(hash)] ?? 0) & bits) === bits
  }

  #indexOf(hash: number): number {
    return (hash >>> 1) % this.#words.length
  }
}

function mix(hash: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b)
  return mixed ^ (mixed >>> 13)
}

function bitsOf(hash: number): number {
  const bits = mix(hash + 1)
  return (1 << bits) | (1 << (bits >>> 5)) | (1 << (bits >>> 10)) | (1 << (bits >>> 15)) | (1 << (bits >>> 20))
}
