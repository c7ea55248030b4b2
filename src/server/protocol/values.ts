/** Values as they cross the wire. The text format is each type's own; the binary formats are PostgreSQL's. */

import { sqlError } from '../../context/sql-error.ts'
import { checkedSize, type Dimension } from '../../sql/types/array/sql-array.ts'
import { arrayOf, SqlArray } from '../../sql/types/array.ts'
import { byteaType } from '../../sql/types/bytea.ts'
import { fitted } from '../../sql/types/composite.ts'
import { checkLength } from '../../sql/types/input.ts'
import { blobType, clobType, isLobType } from '../../sql/types/lob/lob.ts'
import { lowerBound, SqlRange, upperBound } from '../../sql/types/range/sql-range.ts'
import type { RangeType } from '../../sql/types/range.ts'
import { isRangeType } from '../../sql/types/range.ts'
import type { RecordType } from '../../sql/types/record.ts'
import { isAnonymousRecord, isRecordType, SqlRecord } from '../../sql/types/record.ts'
import { textType } from '../../sql/types/text.ts'
import type { Datum, Environment, SqlType, Value } from '../../sql/types/type.ts'
import { BINARY_CODECS, badBinary } from './binary-scalars.ts'
import type { Format } from './frontend.ts'
import { decodeText, MessageReader } from './message-reader.ts'
import type { MessageWriter } from './message-writer.ts'

const NULL_LENGTH = -1
/** The bits of the byte that begins a range. */
const RANGE_FLAGS = { empty: 1, lower: { inclusive: 2, infinite: 8 }, upper: { inclusive: 4, infinite: 16 } }

/** The type that a client is told. It knows no large objects, and needs to know nothing of them. */
export function wireTypeOf(type: SqlType): SqlType {
  if (type.element && (type.elementDomain || isLobType(type.element))) return arrayOf(wireTypeOf(type.element))
  return type === blobType ? byteaType : type === clobType ? textType : type
}

export function writeField(
  output: MessageWriter,
  value: Value,
  type: SqlType,
  format: Format,
  environment: Environment,
): void {
  if (value === null) {
    output.int32(NULL_LENGTH)
    return
  }
  const mark = output.openField()
  if (format === 'binary') writeBinary(output, value, type, environment)
  else output.text(type.format(value, environment))
  output.closeField(mark)
}

export function readField(bytes: Buffer | null, type: SqlType, format: Format, environment: Environment): Value {
  if (bytes === null) return null
  if (format === 'text') return readText(bytes, type, environment)
  const reader = new MessageReader(bytes)
  const value = readBinary(reader, type, environment)
  if (reader.remainingBytes > 0) throw badBinary(type.name)
  return value
}

/** A type with no codec, such as text, json or an enum, has its text as its binary form. */
function writeBinary(output: MessageWriter, value: Datum, type: SqlType, environment: Environment): void {
  const codec = BINARY_CODECS.get(type.oid)
  if (codec !== undefined) codec.write(output, value, environment)
  else if (value instanceof SqlArray && type.element) writeArray(output, value, type.element, environment)
  else if (value instanceof SqlRecord) writeRecord(output, value, environment)
  else if (value instanceof SqlRange && type.subtype) writeRange(output, value, type.subtype, environment)
  else output.text(type.format(value, environment))
}

function readBinary(reader: MessageReader, type: SqlType, environment: Environment): Datum {
  const codec = BINARY_CODECS.get(type.oid)
  if (codec !== undefined) return codec.read(reader, environment)
  if (type.element) return readArray(reader, type.element, environment)
  if (isRangeType(type)) return readRange(reader, type, environment)
  if (isRecordType(type) && !isAnonymousRecord(type)) return readRecord(reader, type, environment)
  return readText(reader.bytes(), type, environment)
}

function readText(bytes: Buffer, type: SqlType, environment: Environment): Datum {
  const value = type.parse(decodeText(bytes), environment)
  if (typeof value === 'string' || value instanceof Uint8Array) checkLength(value.length)
  return value
}

function writeArray(output: MessageWriter, array: SqlArray, element: SqlType, environment: Environment): void {
  const { dimensions, elements } = array
  output
    .int32(dimensions.length)
    .int32(Number(elements.includes(null)))
    .int32(wireTypeOf(element).oid)
  for (const { length, lower } of dimensions) output.int32(length).int32(lower)
  for (const value of elements) writeField(output, value, element, 'binary', environment)
}

function readArray(reader: MessageReader, element: SqlType, environment: Environment): SqlArray {
  const [dimensionCount, flags, oid] = [reader.int32(), reader.uint32(), reader.uint32()]
  if (dimensionCount < 0 || flags > 1) throw badBinary(`${element.name}[]`)
  if (oid !== wireTypeOf(element).oid) {
    const message = `binary data has array element type ${oid} instead of expected ${element.oid} (${element.name})`
    throw sqlError('datatype_mismatch', message)
  }
  const dimensions: Dimension[] = []
  let size = 0
  while (dimensions.length < dimensionCount) {
    dimensions.push({ length: reader.int32(), lower: reader.int32() })
    size = checkedSize(dimensions)
  }
  const elements: Value[] = []
  while (elements.length < size) elements.push(readField(reader.field(), element, 'binary', environment))
  return new SqlArray(elements, dimensions)
}

function writeRecord(output: MessageWriter, { fields, values }: SqlRecord, environment: Environment): void {
  output.int32(fields.length)
  for (const [index, { type }] of fields.entries()) {
    writeField(output.int32(wireTypeOf(type).oid), values[index] ?? null, type, 'binary', environment)
  }
}

function readRecord(reader: MessageReader, { name, fields }: RecordType, environment: Environment): SqlRecord {
  if (reader.int32() !== fields.length) throw sqlError('datatype_mismatch', `wrong number of columns for type ${name}`)
  const values = fields.map((field) => {
    const oid = reader.uint32()
    if (oid !== wireTypeOf(field.type).oid && oid !== field.domain?.oid)
      throw sqlError('datatype_mismatch', `binary data has type ${oid} instead of expected ${field.type.oid}`)
    const value = readField(reader.field(), field.type, 'binary', environment)
    return value === null ? null : fitted(value, field)
  })
  return new SqlRecord(fields, values)
}

function writeRange(output: MessageWriter, range: SqlRange, subtype: SqlType, environment: Environment): void {
  const flagsOf = (end: 'lower' | 'upper'): number =>
    range[end].value === null ? RANGE_FLAGS[end].infinite : range[end].isInclusive ? RANGE_FLAGS[end].inclusive : 0
  output.byte(range.isEmpty ? RANGE_FLAGS.empty : flagsOf('lower') | flagsOf('upper'))
  for (const { value } of [range.lower, range.upper])
    if (value !== null) writeField(output, value, subtype, 'binary', environment)
}

function readRange(reader: MessageReader, type: RangeType, environment: Environment): SqlRange {
  const flags = reader.byte()
  if (flags & RANGE_FLAGS.empty) return SqlRange.EMPTY
  const read = (end: 'lower' | 'upper'): [Value, boolean] => [
    flags & RANGE_FLAGS[end].infinite ? null : readField(reader.field(), type.subtype, 'binary', environment),
    (flags & RANGE_FLAGS[end].inclusive) !== 0,
  ]
  return type.between(lowerBound(...read('lower')), upperBound(...read('upper')))
}
