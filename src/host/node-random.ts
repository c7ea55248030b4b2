/** Real randomness. Bytes are fit for secrets, and come from a pool because each request to the system is slow. */
import { randomFillSync } from 'node:crypto'
import type { Random } from './host.ts'

const pool = new Uint8Array(4096)
let usedBytes = pool.length

function bytes(count: number): Uint8Array {
  if (count > pool.length) return randomFillSync(new Uint8Array(count))
  if (usedBytes + count > pool.length) {
    randomFillSync(pool)
    usedBytes = 0
  }
  usedBytes += count
  return pool.slice(usedBytes - count, usedBytes)
}

export const nodeRandom: Random = { next: Math.random, bytes }
