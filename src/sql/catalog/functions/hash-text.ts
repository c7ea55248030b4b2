/** `hashtext`, with PostgreSQL's values (Bob Jenkins's lookup3), so that advisory keys made from it carry over. */
import { pure } from '../../functions/define.ts'
import type { ScalarFunction } from '../../functions/routine.ts'
import { int4Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'

const BLOCK_BYTES = 12
const SEED = 0x9e3779b9 + 3923095
const MIX_ROTATIONS = [4, 6, 8, 16, 19, 4]
const FINAL_ROTATIONS = [14, 11, 25, 16, 4, 14, 24]

type State = readonly [number, number, number]

function rotate(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits))
}

/** Each round does the same to the three words in turn, so it hands them on rotated by one place. */
function mix(state: State): State {
  return MIX_ROTATIONS.reduce<State>(([a, b, c], bits) => [b, (c + b) | 0, (a - c) ^ rotate(c, bits)], state)
}

function finish(state: State): number {
  return FINAL_ROTATIONS.reduce<State>(([a, b, c], bits) => [b, ((c ^ b) - rotate(b, bits)) | 0, a], state)[1]
}

function hashText(text: string): number {
  const bytes = Buffer.from(text)
  const add = ([a, b, c]: State, block: Buffer, at: number, lastShift: number): State => [
    (a + block.readInt32LE(at)) | 0,
    (b + block.readInt32LE(at + 4)) | 0,
    (c + (block.readInt32LE(at + 8) << lastShift)) | 0,
  ]
  const initial = (SEED + bytes.length) | 0
  let state: State = [initial, initial, initial]
  let at = 0
  for (; at + BLOCK_BYTES <= bytes.length; at += BLOCK_BYTES) state = mix(add(state, bytes, at, 0))
  return finish(add(state, Buffer.concat([bytes.subarray(at)], BLOCK_BYTES), 0, 8))
}

export const HASH_TEXT: ScalarFunction = pure('hashtext', [textType], int4Type, hashText)
