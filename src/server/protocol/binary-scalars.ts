/** PostgreSQL's binary formats for the types whose binary form is not their text. */

import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { OBJECT_NAME_TYPES } from '../../sql/system/object-name-types.ts'
import { bitType, packBits, unpackBits, varbitType } from '../../sql/types/bit.ts'
import { boolType } from '../../sql/types/boolean.ts'
import { byteaType } from '../../sql/types/bytea.ts'
import { dateType } from '../../sql/types/date.ts'
import { makeInterval } from '../../sql/types/datetime/interval-value.ts'
import {
  checkedDate,
  checkedTimestamp,
  DAY,
  isInfinite,
  outOfRange,
  type Timestamp,
} from '../../sql/types/datetime/micros.ts'
import { float4Type, float8Type } from '../../sql/types/float.ts'
import { checkLength } from '../../sql/types/input.ts'
import { int2Type, int4Type, int8Type, narrowInteger, oidType } from '../../sql/types/integer.ts'
import { intervalType } from '../../sql/types/interval.ts'
import { jsonbType } from '../../sql/types/json.ts'
import { blobType } from '../../sql/types/lob/lob.ts'
import { type Address, addressOfBytes, bytesOfAddress, cidrType, inetType, networkOf } from '../../sql/types/network.ts'
import { numericType } from '../../sql/types/numeric.ts'
import { byteOfChar, charOfByte, charType } from '../../sql/types/text.ts'
import { timeType } from '../../sql/types/time.ts'
import { timestampType, timestamptzType } from '../../sql/types/timestamp.ts'
import { timetzType } from '../../sql/types/timetz.ts'
import type { Datum, Environment, SqlType } from '../../sql/types/type.ts'
import { uuidOfHex, uuidType } from '../../sql/types/uuid.ts'
import { piecesOf } from '../../store/lob/rope.ts'
import { readNumeric, writeNumeric } from './binary-numeric.ts'
import { decodeText, type MessageReader } from './message-reader.ts'
import type { MessageWriter } from './message-writer.ts'

interface Codec<T extends Datum = Datum> {
  write(output: MessageWriter, value: T, environment: Environment): void
  read(reader: MessageReader, environment: Environment): T
}

/** The infinities are the two ends of the integer's range. */
const LAST_DATE = 2 ** 31 - 1
const LAST_TIMESTAMP = 2n ** 63n - 1n
const JSONB_VERSION = 1
const OFFSET_LIMIT_SECONDS = 16 * 3600
const IPV4_FAMILY = 2
const IPV6_FAMILY = 3

export function badBinary(typeName: string): SqlError {
  return sqlError('invalid_binary_representation', `incorrect binary data format for type ${typeName}`)
}

function codec<T extends Datum>(
  type: SqlType<T>,
  write: Codec<NoInfer<T>>['write'],
  read: Codec<NoInfer<T>>['read'],
): [number, Codec] {
  const typed: Codec<T> = { write, read }
  return [type.oid, typed]
}

function readDate(reader: MessageReader): number {
  const days = reader.int32()
  return days === LAST_DATE ? Infinity : days === ~LAST_DATE ? -Infinity : checkedDate(days)
}

function readTime(reader: MessageReader): number {
  const micros = reader.int64()
  if (micros < 0 || micros > DAY) throw outOfRange('time')
  return Number(micros)
}

function writeTimestamp(output: MessageWriter, micros: Timestamp): void {
  output.int64(isInfinite(micros) ? (micros > 0 ? LAST_TIMESTAMP : ~LAST_TIMESTAMP) : micros)
}

function readTimestamp(reader: MessageReader): Timestamp {
  const micros = reader.int64()
  if (micros === LAST_TIMESTAMP || micros === ~LAST_TIMESTAMP) return micros > 0 ? Infinity : -Infinity
  return checkedTimestamp(narrowInteger(micros))
}

function writeAddress(output: MessageWriter, address: Address, isNetwork: boolean): void {
  const family = address.width === 32 ? IPV4_FAMILY : IPV6_FAMILY
  output
    .byte(family)
    .byte(address.prefix)
    .byte(Number(isNetwork))
    .byte(address.width / 8)
    .bytes(bytesOfAddress(address))
}

function readAddress(reader: MessageReader, type: SqlType<Address>): Address {
  const [family, prefix, , length] = [reader.byte(), reader.byte(), reader.byte(), reader.byte()]
  const fits = family === IPV4_FAMILY ? length === 4 : family === IPV6_FAMILY && length === 16
  if (!fits || prefix > length * 8) throw badBinary(type.name)
  const address = addressOfBytes(reader.bytes(length), prefix)
  if (type === cidrType && networkOf(address).bits !== address.bits) throw badBinary(type.name)
  return address
}

export const BINARY_CODECS: ReadonlyMap<number, Codec> = new Map([
  ...[inetType, cidrType].map((type) =>
    codec(
      type,
      (output, address) => writeAddress(output, address, type === cidrType),
      (reader) => readAddress(reader, type),
    ),
  ),
  codec(
    boolType,
    (output, value) => output.byte(Number(value)),
    (reader) => reader.byte() !== 0,
  ),
  codec(
    byteaType,
    (output, value) => output.bytes(value),
    (reader, environment) => byteaType.fromJs(reader.bytes(), environment),
  ),
  codec(
    blobType,
    (output, value, { lobs }) => {
      for (const piece of piecesOf(lobs.store, value)) output.bytes(piece)
    },
    (reader, environment) => blobType.fromJs(reader.bytes(), environment),
  ),
  codec(
    charType,
    (output, value) => output.byte(byteOfChar(value)),
    (reader) => charOfByte(reader.byte()),
  ),
  codec(
    int2Type,
    (output, value) => output.int16(value),
    (reader) => reader.int16(),
  ),
  codec(
    int4Type,
    (output, value) => output.int32(value),
    (reader) => reader.int32(),
  ),
  codec(
    int8Type,
    (output, value) => output.int64(value),
    (reader) => narrowInteger(reader.int64()),
  ),
  ...[oidType, ...OBJECT_NAME_TYPES.filter(({ element }) => !element)].map((type: SqlType) =>
    codec(
      type,
      (output, value) => output.int32(Number(value)),
      (reader) => reader.uint32(),
    ),
  ),
  codec(
    float4Type,
    (output, value) => output.float32(value),
    (reader) => reader.float32(),
  ),
  codec(
    float8Type,
    (output, value) => output.float64(value),
    (reader) => reader.float64(),
  ),
  codec(numericType, writeNumeric, readNumeric),
  codec(dateType, (output, days) => output.int32(Math.max(~LAST_DATE, Math.min(days, LAST_DATE))), readDate),
  codec(timeType, (output, micros) => output.int64(micros), readTime),
  codec(
    timetzType,
    (output, { time, offset }) => output.int64(time).int32(-offset),
    (reader) => {
      const [time, secondsWest] = [readTime(reader), reader.int32()]
      if (Math.abs(secondsWest) >= OFFSET_LIMIT_SECONDS) throw badBinary(timetzType.name)
      return { time, offset: 0 - secondsWest }
    },
  ),
  ...[bitType, varbitType].map((type) =>
    codec(
      type,
      (output, bits) => output.int32(bits.length).bytes(packBits(bits)),
      (reader) => {
        const length = reader.int32()
        if (length < 0) throw badBinary(type.name)
        checkLength(length)
        return unpackBits(reader.bytes(Math.ceil(length / 8)), length)
      },
    ),
  ),
  codec(timestampType, writeTimestamp, readTimestamp),
  codec(timestamptzType, writeTimestamp, readTimestamp),
  codec(
    intervalType,
    (output, { micros, days, months }) => output.int64(micros).int32(days).int32(months),
    (reader) => {
      const [micros, days, months] = [reader.int64(), reader.int32(), reader.int32()]
      return makeInterval(months, days, narrowInteger(micros))
    },
  ),
  codec(
    uuidType,
    (output, value) => output.bytes(Buffer.from(value.replaceAll('-', ''), 'hex')),
    (reader) => uuidOfHex(reader.bytes(16).toString('hex')),
  ),
  codec(
    jsonbType,
    (output, value, environment) => output.byte(JSONB_VERSION).text(jsonbType.format(value, environment)),
    (reader, environment) => {
      if (reader.byte() !== JSONB_VERSION) throw badBinary(jsonbType.name)
      return jsonbType.parse(decodeText(reader.bytes()), environment)
    },
  ),
])
