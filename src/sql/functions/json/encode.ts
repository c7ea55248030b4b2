/** Any SQL value as JSON text. */
import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { isInfinite, type Timestamp } from '../../types/datetime/micros.ts'
import { formatOffset, formatTimestamp } from '../../types/datetime/output.ts'
import { float4Type, float8Type } from '../../types/float.ts'
import { int2Type, int4Type, int8Type } from '../../types/integer.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import { numericType } from '../../types/numeric.ts'
import { SqlRecord } from '../../types/record.ts'
import { offsetOf, sessionZone, toLocal } from '../../types/time-zone.ts'
import { timestampType, timestamptzType } from '../../types/timestamp.ts'
import type { Datum, Environment, SqlType, Value } from '../../types/type.ts'

const JSON_NUMBER = /^-?\d/
const NUMBER_TYPES: ReadonlySet<number> = new Set(
  [int2Type, int4Type, int8Type, float4Type, float8Type, numericType].map(({ oid }) => oid),
)

function isTimestamp(value: Datum, type: SqlType): value is Timestamp {
  const isCount = typeof value === 'number' || typeof value === 'bigint'
  return isCount && (type.oid === timestampType.oid || type.oid === timestamptzType.oid)
}

function isoTimestamp(value: Timestamp, type: SqlType, environment: Environment): string {
  if (type.oid === timestampType.oid) return formatTimestamp(value, 'T', '')
  const zone = sessionZone(environment)
  return formatTimestamp(toLocal(value, zone), 'T', formatOffset(offsetOf(value, zone), true))
}

function encodeArray(array: SqlArray, type: SqlType, environment: Environment, separator: string): string {
  return array.fold(
    (element) => encode(element, type, environment),
    (items, depth) => `[${items.join(depth === 0 ? separator : ',')}]`,
  )
}

function encodeRecord({ fields, values }: SqlRecord, environment: Environment, separator: string): string {
  const members = fields.map(
    ({ name, type }, index) => `${JSON.stringify(name)}:${encode(values[index] ?? null, type, environment)}`,
  )
  return `{${members.join(separator)}}`
}

/** `separator` goes between the outermost elements or fields. */
export function encode(value: Value, type: SqlType, environment: Environment, separator = ','): string {
  if (value === null) return 'null'
  if (value instanceof SqlArray)
    return encodeArray(value, required(type.element, 'element type'), environment, separator)
  if (value instanceof SqlRecord) return encodeRecord(value, environment, separator)
  if (type.oid === boolType.oid) return value ? 'true' : 'false'
  if (isTimestamp(value, type) && !isInfinite(value)) return `"${isoTimestamp(value, type, environment)}"`
  const text = type.format(value, environment)
  if (type.oid === jsonType.oid || type.oid === jsonbType.oid) return text
  return NUMBER_TYPES.has(type.oid) && JSON_NUMBER.test(text) ? text : JSON.stringify(text)
}

export function encodeKey(key: Datum, type: SqlType, environment: Environment): string {
  if (key instanceof SqlArray || key instanceof SqlRecord || type.oid === jsonType.oid || type.oid === jsonbType.oid) {
    throw sqlError('invalid_parameter_value', 'key value must be scalar, not array, composite, or json')
  }
  const text = encode(key, type, environment)
  return text.startsWith('"') ? text : `"${text}"`
}
