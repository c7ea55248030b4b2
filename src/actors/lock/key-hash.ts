/** Keys come from outside, so each database hashes them with a seed that nobody can guess. */
import type { LockKey } from './targets.ts'

/** 30 bits, for a hash table. */
export function hashOf(seed: number, space: number, key: LockKey): number {
  let hash = mix(seed, space)
  if (typeof key === 'number') hash = mix(hash, key)
  else for (let index = 0; index < key.length; index++) hash = mix(hash, key.charCodeAt(index))
  return mix(hash, 0) >>> 2
}

/** 53 bits, which is enough to stand for a key among millions. */
export function fingerprintOf(seed: number, key: LockKey): number {
  if (typeof key === 'number') return key
  let high = seed
  let low = ~seed
  for (let index = 0; index < key.length; index++) {
    high = mix(high, key.charCodeAt(index))
    low = Math.imul(low ^ (low >>> 13), 0x85ebca6b) ^ high
  }
  return (high >>> 0) * 2 ** 21 + (low >>> 11)
}

function mix(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ value, 0x9e3779b1)
  return mixed ^ (mixed >>> 15)
}
