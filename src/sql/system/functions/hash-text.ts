/** `hashtext` and its 64-bit form, with PostgreSQL's values (Bob Jenkins's lookup3), so that advisory keys made from it carry over. */
import { pure } from '../../functions/define.ts'
import type { ScalarFunction } from '../../functions/routine.ts'
import { int4Type, int8Type, narrowInteger } from '../../types/integer.ts'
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

/** Gives the words b and c first. */
function finish(state: State): State {
  return FINAL_ROTATIONS.reduce<State>(([a, b, c], bits) => [b, ((c ^ b) - rotate(b, bits)) | 0, a], state)
}

function hashText(text: string, seed: bigint): State {
  const bytes = Buffer.from(text)
  const add = ([a, b, c]: State, block: Buffer, at: number, lastShift: number): State => [
    (a + block.readInt32LE(at)) | 0,
    (b + block.readInt32LE(at + 4)) | 0,
    (c + (block.readInt32LE(at + 8) << lastShift)) | 0,
  ]
  const initial = (SEED + bytes.length) | 0
  let state: State = [initial, initial, initial]
  if (seed !== 0n)
    state = mix([(initial + Number(seed >> 32n)) | 0, (initial + Number(BigInt.asIntN(32, seed))) | 0, initial])
  let at = 0
  for (; at + BLOCK_BYTES <= bytes.length; at += BLOCK_BYTES) state = mix(add(state, bytes, at, 0))
  return finish(add(state, Buffer.concat([bytes.subarray(at)], BLOCK_BYTES), 0, 8))
}

export const HASH_FUNCTIONS: readonly ScalarFunction[] = [
  pure('hashtext', [textType], int4Type, (text) => hashText(text, 0n)[1]),
  pure('hashtextextended', [textType, int8Type], int8Type, (text, seed) => {
    const [high, low] = hashText(text, BigInt(seed))
    return narrowInteger((BigInt(high) << 32n) | BigInt(low >>> 0))
  }),
]
