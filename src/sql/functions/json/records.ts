/** Rows from JSON objects: `json_to_record`, `json_populate_record`, and their twins for sets and for jsonb. */

import { sqlError } from '../../../context/sql-error.ts'
import type { Nested } from '../../types/array/sql-array.ts'
import { fromNested } from '../../types/array/sql-array.ts'
import { fitted } from '../../types/composite.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import type { RecordField } from '../../types/record.ts'
import { isAnonymousRecord, isRecordType, recordType, SqlRecord } from '../../types/record.ts'
import type { Datum, Environment, Row, SqlType, Value } from '../../types/type.ts'
import { genericStable, setOf, takingNulls } from '../polymorphic.ts'
import type { Routine, SetFunction } from '../routine.ts'
import { wrongKind } from './access.ts'
import type { Flavor } from './flavors.ts'
import { JSON_FLAVOR, JSONB_FLAVOR } from './flavors.ts'

/** `base` is the value that a row had before, whose fields stay where the object has no member. */
function toField<T extends Datum>(
  flavor: Flavor<T>,
  value: T,
  field: RecordField,
  base: Value,
  environment: Environment,
): Value {
  const { type } = field
  const text = flavor.asText(value)
  if (text === null) return null
  if (flavor.kindOf(value) !== 'string') {
    if (type.element) return toArray(flavor, value, { ...field, type: type.element }, environment)
    if (isRecordType(type)) return toRow(flavor, value, type.fields, base, environment)
  }
  const isJson = type.oid === jsonType.oid || type.oid === jsonbType.oid
  return fitted(type.parse(isJson ? flavor.type.format(value, environment) : text, environment), field)
}

function toArray<T extends Datum>(flavor: Flavor<T>, value: T, element: RecordField, environment: Environment): Value {
  if (flavor.kindOf(value) !== 'array') throw sqlError('invalid_text_representation', 'expected JSON array')
  const nested = (array: T): Nested<Value>[] =>
    Array.from(flavor.elements(array), (item) =>
      flavor.kindOf(item) === 'array' ? nested(item) : toField(flavor, item, element, null, environment),
    )
  const array = fromNested(nested(value), (item) => item)
  if (array === undefined) throw sqlError('invalid_text_representation', 'malformed JSON array')
  return array
}

function toRow<T extends Datum>(
  flavor: Flavor<T>,
  object: T,
  fields: readonly RecordField[],
  base: Value,
  environment: Environment,
): SqlRecord {
  if (flavor.kindOf(object) !== 'object') throw wrongKind('cannot make a row from JSON that is not an object')
  const members = new Map(flavor.members(object))
  const values = fields.map((field, index) => {
    const before = base instanceof SqlRecord ? (base.values[index] ?? null) : null
    const member = members.get(field.name)
    return member === undefined ? before : toField(flavor, member, field, before, environment)
  })
  return new SqlRecord(fields, values)
}

function objectsOf<T extends Datum>(flavor: Flavor<T>, name: string, array: T | null): Iterable<T> {
  if (array === null) return []
  if (flavor.kindOf(array) !== 'array') throw wrongKind(`cannot call ${name} on a non-array`)
  return flavor.elements(array)
}

function toRecords<T extends Datum>(flavor: Flavor<T>, name: string, columns: readonly RecordField[]): SetFunction {
  const hasBase = name.includes('populate')
  function* rows(environment: Environment, first: T | null, second: T | null = null): Iterable<Row> {
    const [base, json] = hasBase ? [first, second] : [null, first]
    for (const object of name.endsWith('set') ? objectsOf(flavor, name, json) : [json]) {
      yield object === null ? columns.map(() => null) : [...toRow(flavor, object, columns, base, environment).values]
    }
  }
  return {
    ...setOf(name, hasBase ? [recordType, flavor.type] : [flavor.type], recordType, rows),
    strict: false,
    columns,
  }
}

/** The function that takes its columns from `AS t(a int, …)`. Undefined unless `name` is that of one. */
export function recordFunction(name: string, columns: readonly RecordField[]): SetFunction | undefined {
  if (!/^jsonb?_(to|populate)_record(set)?$/.test(name)) return undefined
  return name.startsWith('jsonb') ? toRecords(JSONB_FLAVOR, name, columns) : toRecords(JSON_FLAVOR, name, columns)
}

function fieldsToFill(name: string, type: SqlType, base: Value): readonly RecordField[] {
  if (!isRecordType(type)) throw sqlError('datatype_mismatch', `first argument of ${name} must be a row type`)
  if (base instanceof SqlRecord) return base.fields
  if (!isAnonymousRecord(type)) return type.fields
  throw sqlError('feature_not_supported', `could not determine row type for result of ${name}`)
}

export function populateRoutines<T extends Datum>(flavor: Flavor<T>): Routine[] {
  const one = `${flavor.type.name}_populate_record`
  const many = `${one}set`
  const args = ['anyelement', flavor.type] as const
  const populate = genericStable(
    one,
    args,
    'anyelement',
    ({ returns }) =>
      (environment: Environment, base: Value, json: T | null) =>
        json === null ? base : toRow(flavor, json, fieldsToFill(one, returns, base), base, environment),
  )
  const implement: SetFunction['implement'] = ({ args: [type = recordType] }) => ({
    *rows(environment: Environment, base: Value, json: T | null): Iterable<Row> {
      const fields = fieldsToFill(many, type, base)
      for (const object of objectsOf(flavor, many, json)) yield [toRow(flavor, object, fields, base, environment)]
    },
  })
  return [takingNulls(populate), { kind: 'set', name: many, args, returns: 'anyelement', strict: false, implement }]
}
