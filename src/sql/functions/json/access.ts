/** The operators and functions that take a json or jsonb value apart. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { arrayOf, type SqlArray } from '../../types/array.ts'
import { int4Type } from '../../types/integer.ts'
import { jsonbType } from '../../types/json.ts'
import { recordType } from '../../types/record.ts'
import { textType } from '../../types/text.ts'
import type { Datum, Environment, Row, SqlType, Value } from '../../types/type.ts'
import { pure } from '../define.ts'
import { generic, setOf } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import type { Flavor } from './flavors.ts'

export function wrongKind(message: string): SqlError {
  return sqlError('invalid_parameter_value', message)
}

/** The array index that a step of a path spells, if any. */
export function indexIn(step: string): number | undefined {
  const index = /^\s*[+-]?\d+$/.test(step) ? Number(step) : Number.NaN
  return (index | 0) === index ? index | 0 : undefined
}

export function follow<T extends Datum>(flavor: Flavor<T>, start: T, path: readonly Value[]): T | undefined {
  let value: T | undefined = start
  for (const step of path) {
    if (step === null || value === undefined) return undefined
    const index: number | undefined = flavor.kindOf(value) === 'array' ? indexIn(String(step)) : undefined
    value = index === undefined ? flavor.member(value, String(step)) : flavor.element(value, index)
  }
  return value
}

/** In jsonb, a scalar can be indexed as if it were alone in an array. */
function elementOf<T extends Datum>(flavor: Flavor<T>, value: T, index: number): T | undefined {
  const kind = flavor.kindOf(value)
  if (kind === 'array') return flavor.element(value, index)
  return flavor.type.oid === jsonbType.oid && kind !== 'object' && (index === 0 || index === -1) ? value : undefined
}

function expect<T extends Datum>(flavor: Flavor<T>, value: T, kind: 'array' | 'object', action: string): T {
  const actual = flavor.kindOf(value)
  if (actual === kind) return value
  throw wrongKind(`cannot ${action} ${actual === 'array' || actual === 'object' ? `an ${actual}` : 'a scalar'}`)
}

function* rowsOf<T>(items: Iterable<T>, rowOf: (item: T) => Row): Iterable<Row> {
  for (const item of items) yield rowOf(item)
}

/** The routines that come in two forms: one gives JSON, and the other, with `>` or `_text` added to its name, text. */
function extractors<T extends Datum>(flavor: Flavor<T>, asText: boolean): Routine[] {
  const { type } = flavor
  const returns: SqlType = asText ? textType : type
  const arrow = asText ? '>>' : '>'
  const named = (name: string): string => `${type.name}_${name}${asText ? '_text' : ''}`
  const result = (found: T | undefined): Value => (found === undefined ? null : asText ? flavor.asText(found) : found)
  const atSteps = (value: T, ...path: string[]): Value => result(follow(flavor, value, path))
  const atPath = (value: T, path: SqlArray): Value => result(follow(flavor, value, path.elements))
  const elements = (_: Environment, value: T): Iterable<Row> =>
    rowsOf(flavor.elements(expect(flavor, value, 'array', 'extract elements from')), (element) => [result(element)])
  const members = (_: Environment, value: T): Iterable<Row> =>
    rowsOf(flavor.members(expect(flavor, value, 'object', `call ${named('each')} on`)), ([key, member]) => [
      key,
      result(member),
    ])
  const valueColumn = { name: 'value', type: returns }
  return [
    pure(`-${arrow}`, [type, textType], returns, (value, key) => result(flavor.member(value, key))),
    pure(`-${arrow}`, [type, int4Type], returns, (value, index) => result(elementOf(flavor, value, index))),
    generic(`#${arrow}`, [type, arrayOf(textType)], returns, () => atPath),
    { ...generic(named('extract_path'), [type, textType], returns, () => atSteps), variadic: true },
    { ...setOf(named('array_elements'), [type], returns, elements), columns: [valueColumn] },
    { ...setOf(named('each'), [type], recordType, members), columns: [{ name: 'key', type: textType }, valueColumn] },
  ]
}

export function accessRoutines<T extends Datum>(flavor: Flavor<T>): Routine[] {
  const { type } = flavor
  const keys = (_: Environment, value: T): Iterable<Row> =>
    rowsOf(flavor.members(expect(flavor, value, 'object', `call ${type.name}_object_keys on`)), ([key]) => [key])
  return [
    ...extractors(flavor, false),
    ...extractors(flavor, true),
    setOf(`${type.name}_object_keys`, [type], textType, keys),
    pure(`${type.name}_typeof`, [type], textType, flavor.kindOf),
    pure(`${type.name}_array_length`, [type], int4Type, (value) =>
      flavor.length(expect(flavor, value, 'array', 'get array length of')),
    ),
  ]
}
