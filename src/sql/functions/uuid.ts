/** Makes uuids: random, in order of time, and from names. */
import { createHash } from 'node:crypto'
import { textType } from '../types/text.ts'
import type { Environment } from '../types/type.ts'
import { uuidOfHex, uuidType } from '../types/uuid.ts'
import { contextual, pure } from './define.ts'
import type { Routine } from './routine.ts'

/** Version 1 counts tenths of a microsecond from 15 October 1582. */
const TICKS_BEFORE_1970 = 122_192_928_000_000_000n

/** Sets the version and variant bits of 16 bytes. */
function uuidOf(bytes: Buffer, version: number): string {
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | (version << 4), 6)
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8)
  return uuidOfHex(bytes.toString('hex'))
}

function randomUuid(environment: Environment): string {
  return uuidOf(Buffer.from(environment.randomBytes(16)), 4)
}

/** Milliseconds and then 12 bits of their fraction, so that later values sort later. */
function timeOrderedUuid(environment: Environment): string {
  const bytes = Buffer.from(environment.randomBytes(16))
  const nowMs = environment.nowMs()
  bytes.writeUIntBE(Math.floor(nowMs), 0, 6)
  bytes.writeUInt16BE(Math.floor((nowMs % 1) * 4096), 6)
  return uuidOf(bytes, 7)
}

/** The node is a random multicast address, never the machine's own. */
function clockUuid(environment: Environment): string {
  const bytes = Buffer.from(environment.randomBytes(16))
  const ticks = BigInt(Math.floor(environment.nowMs() * 1000)) * 10n + TICKS_BEFORE_1970
  bytes.writeUInt32BE(Number(ticks & 0xffff_ffffn), 0)
  bytes.writeUInt16BE(Number((ticks >> 32n) & 0xffffn), 4)
  bytes.writeUInt16BE(Number(ticks >> 48n), 6)
  bytes.writeUInt8(bytes.readUInt8(10) | 0x03, 10)
  return uuidOf(bytes, 1)
}

function fromName(version: number, algorithm: string): Routine {
  return pure(`uuid_generate_v${version}`, [uuidType, textType], uuidType, (namespace, name) => {
    const hash = createHash(algorithm).update(namespace.replaceAll('-', ''), 'hex').update(name)
    return uuidOf(hash.digest().subarray(0, 16), version)
  })
}

export const UUID_ROUTINES: readonly Routine[] = [
  contextual('gen_random_uuid', [], uuidType, 'volatile', randomUuid),
  contextual('uuidv4', [], uuidType, 'volatile', randomUuid),
  contextual('uuidv7', [], uuidType, 'volatile', timeOrderedUuid),
  contextual('uuid_generate_v1mc', [], uuidType, 'volatile', clockUuid),
  fromName(3, 'md5'),
  fromName(5, 'sha1'),
  pure('uuid_nil', [], uuidType, () => uuidOfHex('0'.repeat(32))),
  ...Object.entries({ dns: 0, url: 1, oid: 2, x500: 4 }).map(([name, digit]) =>
    pure(`uuid_ns_${name}`, [], uuidType, () => `6ba7b81${digit}-9dad-11d1-80b4-00c04fd430c8`),
  ),
]
