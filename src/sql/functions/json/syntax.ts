/** The functions behind jsonb subscripts, and those that take their columns from `AS t(a int, …)`. */
import { sqlError } from '../../../context/sql-error.ts'
import { fromNested, type Nested } from '../../types/array/sql-array.ts'
import { Jsonb } from '../../types/json/jsonb.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import { recordType } from '../../types/record.ts'
import {
  type Datum,
  type Environment,
  type Modifier,
  NO_MODIFIER,
  type Row,
  type SqlType,
  type Value,
} from '../../types/type.ts'
import { generic, setOf, takingNulls } from '../polymorphic.ts'
import type { ScalarFunction, SetFunction } from '../routine.ts'
import { follow, wrongKind } from './access.ts'
import { edited } from './edit.ts'
import { type Flavor, JSON_FLAVOR, JSONB_FLAVOR } from './flavors.ts'

export interface RecordColumn {
  readonly name: string
  readonly type: SqlType
  readonly modifier: Modifier
}

/** Each subscript is text or an integer. */
export function jsonbSubscript(subscriptTypes: readonly SqlType[]): ScalarFunction {
  const read = (value: Jsonb, ...path: Value[]): Value => follow(JSONB_FLAVOR, value, path) ?? null
  return generic('[]', [jsonbType, ...subscriptTypes], jsonbType, () => read)
}

/** Takes the target, the subscripts and the new value. */
export function jsonbAssignment(subscriptTypes: readonly SqlType[]): ScalarFunction {
  const assign = (target: Jsonb | null, ...rest: Value[]): Jsonb => {
    const path = rest.slice(0, -1)
    const source = rest.at(-1)
    if (path.includes(null)) throw sqlError('null_value_not_allowed', 'jsonb subscript in assignment must not be null')
    const start = target ?? (typeof path[0] === 'number' ? Jsonb.EMPTY_ARRAY : Jsonb.EMPTY_OBJECT)
    return edited(start, path, { kind: 'assign', value: source instanceof Jsonb ? source : Jsonb.NULL })
  }
  return takingNulls(generic('[]=', [jsonbType, ...subscriptTypes, jsonbType], jsonbType, () => assign))
}

function toColumn<T extends Datum>(
  flavor: Flavor<T>,
  value: T,
  type: SqlType,
  modifier: Modifier,
  environment: Environment,
): Value {
  const text = flavor.asText(value)
  if (text === null) return null
  if (type.element !== undefined && flavor.kindOf(value) !== 'string') {
    return toArray(flavor, value, type.element, modifier, environment)
  }
  const isJson = type.oid === jsonType.oid || type.oid === jsonbType.oid
  const parsed = type.parse(isJson ? flavor.type.format(value, environment) : text, environment)
  return modifier === NO_MODIFIER || type.modifiers === undefined
    ? parsed
    : type.modifiers.apply(parsed, modifier, false)
}

function toArray<T extends Datum>(
  flavor: Flavor<T>,
  value: T,
  type: SqlType,
  modifier: Modifier,
  environment: Environment,
): Value {
  if (flavor.kindOf(value) !== 'array') throw sqlError('invalid_text_representation', 'expected JSON array')
  const nested = (array: T): Nested<Value>[] =>
    Array.from(flavor.elements(array), (item) =>
      flavor.kindOf(item) === 'array' ? nested(item) : toColumn(flavor, item, type, modifier, environment),
    )
  const array = fromNested(nested(value), (element) => element)
  if (array === undefined) throw sqlError('invalid_text_representation', 'malformed JSON array')
  return array
}

function toRecords<T extends Datum>(flavor: Flavor<T>, name: string, columns: readonly RecordColumn[]): SetFunction {
  const names = new Set(columns.map((column) => column.name))
  const rowOf = (environment: Environment, object: T): Row => {
    if (flavor.kindOf(object) !== 'object') throw wrongKind(`argument of ${name} must hold objects`)
    const members = new Map<string, T>()
    for (const [key, value] of flavor.members(object)) if (names.has(key)) members.set(key, value)
    return columns.map((column) => {
      const value = members.get(column.name)
      return value === undefined ? null : toColumn(flavor, value, column.type, column.modifier, environment)
    })
  }
  function* many(environment: Environment, array: T): Iterable<Row> {
    if (flavor.kindOf(array) !== 'array') throw wrongKind(`cannot call ${name} on a non-array`)
    for (const object of flavor.elements(array)) yield rowOf(environment, object)
  }
  const one = (environment: Environment, object: T | null): Row[] => [
    object === null ? columns.map(() => null) : rowOf(environment, object),
  ]
  const isSet = name.endsWith('set')
  return { ...setOf(name, [flavor.type], recordType, isSet ? many : one), strict: isSet, columns }
}

/** Undefined unless `name` is `json_to_record`, `json_to_recordset` or one of their jsonb twins. */
export function recordFunction(name: string, columns: readonly RecordColumn[]): SetFunction | undefined {
  if (!/^jsonb?_to_record(?:set)?$/.test(name)) return undefined
  return name.startsWith('jsonb') ? toRecords(JSONB_FLAVOR, name, columns) : toRecords(JSON_FLAVOR, name, columns)
}
