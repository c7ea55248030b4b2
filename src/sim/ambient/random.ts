/** Seeded randomness. Node's own function runs first wherever there are arguments to check, and its result is replaced. */
import crypto from 'node:crypto'
import { isAnyArrayBuffer } from 'node:util/types'
import type { Party } from '../party.ts'
import { outside } from './context.ts'
import type { Call, Patches } from './patches.ts'

const { randomBytes, randomFillSync, randomInt } = crypto

export function patchRandom(patches: Patches): void {
  patches.replace(Math, 'random', ({ party }) => party.dice.next())
  patches.replace(crypto, 'randomUUID', ({ party }) => uuid(party))
  patches.replace(crypto, 'randomFillSync', ({ party, args }) => fillPart(party, args))
  patches.replace(crypto, 'randomFill', (call) => answer(call, (args) => fillPart(call.party, args)))
  patches.replace(crypto, 'randomBytes', (call) =>
    answer(call, (args) => fill(call.party, unseeded(randomBytes, args))),
  )
  patches.replace(crypto, 'randomInt', (call) =>
    answer(call, (args) => {
      unseeded(randomInt, args)
      const [low, high] = args[1] === undefined ? [0, Number(args[0])] : [Number(args[0]), Number(args[1])]
      // One draw has 32 bits, and a range may have 48.
      return low + Math.floor((call.party.dice.next() + call.party.dice.next() / 2 ** 32) * (high - low))
    }),
  )
  // `crypto.getRandomValues` in the module is a fixed property, which calls the Web Crypto object's.
  for (const web of new Set<object>([crypto.webcrypto, globalThis.crypto])) {
    patches.replace(web, 'randomUUID', ({ party }) => uuid(party))
    patches.replace(web, 'getRandomValues', ({ party, args, real }) =>
      fill(
        party,
        outside(() => real(...args)),
      ),
    )
  }
}

function unseeded(draw: CallableFunction, args: unknown[]): unknown {
  return outside(() => Reflect.apply(draw, crypto, args))
}

/** Returns the result, unless the last argument is a callback. */
function answer({ party, args }: Call, draw: (args: unknown[]) => unknown): unknown {
  const callback = args.at(-1)
  if (typeof callback !== 'function') return draw(args)
  const result = draw(args.slice(0, -1))
  party.after(0, 'random bytes', () => callback(null, result), 'work')
  return undefined
}

function fill(party: Party, target: unknown, offsetBytes = 0, sizeBytes?: number): unknown {
  const whole = ArrayBuffer.isView(target)
    ? new Uint8Array(target.buffer, target.byteOffset, target.byteLength)
    : undefined
  const bytes = (whole ?? (isAnyArrayBuffer(target) ? new Uint8Array(target) : new Uint8Array()))
    .subarray(offsetBytes)
    .subarray(0, sizeBytes)
  bytes.set(party.dice.bytes(bytes.length))
  return target
}

function fillPart(party: Party, args: unknown[]): unknown {
  const [target, offset = 0, size] = args
  const unit = Number(Reflect.get(Object(unseeded(randomFillSync, args)), 'BYTES_PER_ELEMENT') ?? 1)
  return fill(party, target, Number(offset) * unit, size === undefined ? undefined : Number(size) * unit)
}

function uuid({ dice }: Party): string {
  const bytes = Buffer.from(dice.bytes(16))
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x40, 6)
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8)
  return bytes.toString('hex').replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')
}
