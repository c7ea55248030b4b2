/** Finds the cast between two types: a listed one, one element by element, or one through text. */

import { required } from '../../context/invariant.ts'
import { SqlArray } from '../types/array.ts'
import { fitted } from '../types/composite.ts'
import { checkLength } from '../types/input.ts'
import { isLobType } from '../types/lob/lob.ts'
import type { RecordType } from '../types/record.ts'
import { isAnonymousRecord, isRecordType, SqlRecord } from '../types/record.ts'
import { unknownType } from '../types/text.ts'
import type { Datum, Environment, Modifier, SqlType, Value } from '../types/type.ts'
import { BIT_CASTS } from './bit.ts'
import { DATETIME_CASTS } from './datetime/index.ts'
import { contextual, pure } from './define.ts'
import { JSON_CASTS } from './json/index.ts'
import { fitToLength, LOB_CASTS } from './lob/casts.ts'
import { NETWORK_CASTS } from './network.ts'
import { checkFieldCount, fieldMismatch } from './record.ts'
import type { Cast, CastContext, ScalarFunction } from './routine.ts'
import { SCALAR_CASTS } from './scalar-casts.ts'

const LISTED: ReadonlyMap<string, Cast> = new Map(
  [...SCALAR_CASTS, ...DATETIME_CASTS, ...JSON_CASTS, ...LOB_CASTS, ...NETWORK_CASTS, ...BIT_CASTS].map((cast) => [
    `${cast.from.oid} ${cast.to.oid}`,
    cast,
  ]),
)

export function findCast(from: SqlType, to: SqlType): Cast | undefined {
  if (from.oid === to.oid) return { from, to, context: 'implicit', convert: undefined }
  const listed = LISTED.get(`${from.oid} ${to.oid}`)
  if (listed !== undefined) return listed
  if (from.element !== undefined && to.element !== undefined) {
    return castElements(from, to, findCast(from.element, to.element))
  }
  if (isRecordType(from) && isRecordType(to)) return castFields(from, to)
  if (from === unknownType) return castThroughText(from, to, 'implicit')
  if (to.category === 'string') return castThroughText(from, to, 'assignment')
  return from.category === 'string' ? castThroughText(from, to, 'explicit') : undefined
}

function castThroughText(from: SqlType, to: SqlType, context: CastContext): Cast {
  const volatility = from.dependsOnEnvironment || to.dependsOnEnvironment ? 'stable' : 'immutable'
  const convert = contextual(to.internalName, [from], to, volatility, (environment: Environment, value) => {
    const text = from.format(value, environment)
    checkLength(text.length)
    return to.parse(text, environment)
  })
  return { from, to, context, convert }
}

function castElements(from: SqlType, to: SqlType, element: Cast | undefined): Cast | undefined {
  if (element === undefined) return undefined
  if (element.convert === undefined) return { from, to, context: element.context, convert: undefined }
  const inner = element.convert.implement({ args: [element.from], returns: element.to })
  if (inner.kind === 'suspending') return undefined
  const convert = contextual(
    to.internalName,
    [from],
    to,
    element.convert.volatility,
    (environment: Environment, array) =>
      mapElements(array, (value) => (inner.kind === 'pure' ? inner.call(value) : inner.call(environment, value))),
  )
  return { from, to, context: element.context, convert }
}

/** A record's fields may be known only from its value, so their casts are found as each value comes. */
function castFields(from: RecordType, to: RecordType): Cast {
  if (isAnonymousRecord(to)) return { from, to, context: 'implicit', convert: undefined }
  const convert = contextual(to.internalName, [from], to, 'stable', (environment: Environment, { fields, values }) => {
    checkFieldCount(fields.length, to)
    const converted = to.fields.map((field, index) => {
      const { type } = required(fields[index], 'a field')
      const cast = findCast(type, field.type)
      const inner = cast?.convert?.implement({ args: [type], returns: field.type })
      if (cast === undefined || inner?.kind === 'suspending') throw fieldMismatch(type, to, index)
      const given = values[index] ?? null
      const value =
        given === null || !inner ? given : inner.kind === 'pure' ? inner.call(given) : inner.call(environment, given)
      return value === null ? null : fitted(value, field)
    })
    return new SqlRecord(to.fields, converted)
  })
  return { from, to, context: isAnonymousRecord(from) ? 'implicit' : 'explicit', convert }
}

function mapElements(value: Datum, convert: (element: Datum) => Value): Value {
  return value instanceof SqlArray ? value.map(convert) : convert(value)
}

/** Fits a value to a length or precision; for an array, each element. */
export function modifierFunction(type: SqlType, modifier: Modifier, explicit: boolean): ScalarFunction {
  if (isLobType(type)) return fitToLength(type, modifier)
  const rules = (type.element ?? type).modifiers
  const apply = (value: Datum): Datum => rules?.apply(value, modifier, explicit) ?? value
  return pure(type.internalName, [type], type, type.element ? (array) => mapElements(array, apply) : apply)
}
