/** Conversions between types, and how literals and parameters of unknown type come to have one. */

import { required } from '../../../context/invariant.ts'
import { integerAsBits } from '../../functions/bit.ts'
import { contextual } from '../../functions/define.ts'
import { checkFieldCount, fieldMismatch, rowConstructor } from '../../functions/record.ts'
import type { CastContext } from '../../functions/routine.ts'
import { bitType } from '../../types/bit.ts'
import { boolType } from '../../types/boolean.ts'
import { int4Type, int8Type } from '../../types/integer.ts'
import { intervalType, parseInterval } from '../../types/interval.ts'
import type { RecordField, RecordType } from '../../types/record.ts'
import { isAnonymousRecord, isRecordType, recordOf } from '../../types/record.ts'
import { textType, unknownType } from '../../types/text.ts'
import { baseOf, type Environment, type Modifier, NO_MODIFIER, type SqlType, type Value } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding, Place } from '../binding.ts'
import { call, constant } from '../build.ts'
import { isKind } from '../nodes.ts'
import { domainOf, fitTo, withinDomains } from '../scalar/domain.ts'
import { type ModifiedType, placingErrors } from '../type-name.ts'

const CONTEXT_REACH: Record<CastContext, number> = { implicit: 0, assignment: 1, explicit: 2 }
const CHANGING_SETTINGS = new Set<PropertyKey>(['timeZone', 'transactionStartMs', 'statementStartMs', 'nowMs'])

export function isUnknown(type: SqlType): boolean {
  return type === unknownType
}

export function canCoerce(from: SqlType, to: SqlType, context: CastContext, binding: Binding): boolean {
  if (from.oid === to.oid || isUnknown(from)) return true
  const cast = binding.catalog.findCast(baseOf(from), baseOf(to))
  return cast !== undefined && CONTEXT_REACH[cast.context] <= CONTEXT_REACH[context]
}

/**
 * Applies any cast there is. Whether the context allows it is for the caller to ask first. A value that is converted to
 * a domain is checked, and has the domain's base type.
 */
export function coerce(value: Expression, to: SqlType, binding: Binding, place?: Place): Expression {
  return convert(value, { type: to, modifier: NO_MODIFIER }, false, binding, place)
}

function castTo(value: Expression, to: SqlType, isExplicit: boolean, binding: Binding, place?: Place): Expression {
  const from = value.type
  const entries = binding.rowEntries.get(value)
  if (entries && isRecordType(to)) return castEntries(entries, to, isExplicit, binding, place ?? value)
  const cast = binding.catalog.findCast(from, to)
  if (!cast) throw binding.error('cannot_coerce', `cannot cast type ${from.name} to ${to.name}`, place ?? value)
  if (cast.convert) return binding.noteNode(call(cast.convert, [value], to), binding.nodeOf(value))
  const type = isRecordType(from) && isAnonymousRecord(to) ? recordOf(from.fields) : to
  return binding.noteNode(relabel(value, type), binding.nodeOf(value))
}

function castEntries(
  entries: readonly Expression[],
  to: RecordType,
  isExplicit: boolean,
  binding: Binding,
  place: Place,
): Expression {
  const castEntry = ({ type, modifier = NO_MODIFIER }: RecordField, index: number): Expression => {
    const entry = required(entries[index], 'an entry')
    if (entry.kind === 'parameter') binding.parameters.reconsider(entry.index)
    if (!canCoerce(entry.type, type, isExplicit ? 'explicit' : 'assignment', binding))
      throw fieldMismatch(entry.type, to, index)
    return convert(entry, { type, modifier }, isExplicit, binding)
  }
  return placingErrors(
    () => binding.positionOf(place),
    () => {
      checkFieldCount(entries.length, to)
      return call(rowConstructor(to), to.fields.map(castEntry), to)
    },
  )
}

function relabel(value: Expression, type: SqlType): Expression {
  return value.kind === 'constant' ? constant(type, value.value) : { kind: 'relabel', type, operand: value }
}

/** A literal or parameter that nothing gave a type is text. */
export function withKnownType(value: Expression, binding: Binding): Expression {
  return isUnknown(value.type) ? coerce(value, textType, binding) : value
}

function giveType(value: Expression, type: SqlType, modifier: Modifier, binding: Binding): Expression {
  const node = binding.nodeOf(value)
  if (isKind(node, 'A_Const')) binding.source.notes?.literals.set(node.A_Const, type)
  if (value.kind === 'constant' && value.value === null) return constant(type, null)
  if (isAnonymousRecord(type))
    throw binding.error('feature_not_supported', 'input of anonymous composite types is not implemented', value)
  if (value.kind === 'parameter') {
    binding.parameters.settle(value.index, type)
    return value
  }
  if (value.kind !== 'constant') return coerce(relabel(value, textType), type, binding)
  const typed = placingErrors(
    () => binding.positionOf(value),
    () => readLiteral(String(value.value), type, modifier, binding),
  )
  return binding.noteNode(typed, node)
}

/** Plans are cached, so a literal that turns out to read the clock or the time zone is read again at each run. */
function readLiteral(text: string, type: SqlType, modifier: Modifier, binding: Binding): Expression {
  const { session, source } = binding
  if (type === intervalType) return constant(type, parseInterval(text, modifier))
  if (!type.dependsOnEnvironment || source.foldsLiterals) return constant(type, type.parse(text, session))
  let mayChange = false
  const watched = new Proxy<Environment>(session, {
    get(target: Environment, property: PropertyKey): unknown {
      mayChange ||= CHANGING_SETTINGS.has(property)
      const member: unknown = Reflect.get(target, property)
      return typeof member === 'function' ? member.bind(target) : member
    },
  })
  const value: Value = type.parse(text, watched)
  if (!mayChange) return constant(type, value)
  const read = contextual(type.internalName, [textType], type, 'stable', (environment, input) =>
    type.parse(input, environment),
  )
  return call(read, [constant(textType, text)], type)
}

/** To a type and its modifier. An explicit cast truncates where an assignment would fail. */
export function convert(
  value: Expression,
  target: ModifiedType,
  isExplicit: boolean,
  binding: Binding,
  place?: Place,
): Expression {
  const { type, modifier } = target
  const domain = domainOf(type, binding)
  if (domain) {
    if (binding.declaredTypeOf(value).oid === type.oid) return value
    const base = convert(value, { type: baseOf(type), modifier: domain.modifier }, isExplicit, binding, place)
    return binding.declared(withinDomains(base, type, isExplicit, binding), type)
  }
  const typed = value.type.oid === type.oid ? value : changeType(value, target, isExplicit, binding, place)
  if (modifier !== NO_MODIFIER) return fitTo(typed, modifier, isExplicit, binding)
  return isExplicit && binding.modifierOf(typed) !== NO_MODIFIER ? relabel(typed, type) : typed
}

function changeType(
  value: Expression,
  { type, modifier }: ModifiedType,
  isExplicit: boolean,
  binding: Binding,
  place?: Place,
): Expression {
  if (type === bitType && modifier !== NO_MODIFIER && [int4Type, int8Type].some((each) => each === value.type))
    return binding.noteModifier(call(integerAsBits(value.type, modifier), [value], type), modifier)
  const cast = isUnknown(value.type)
    ? giveType(value, type, modifier, binding)
    : castTo(value, type, isExplicit, binding, place)
  return withinDomains(cast, type, isExplicit, binding)
}

/** For a value that is stored in a column. */
export function assign(
  value: Expression,
  column: ModifiedType & { readonly name: string },
  binding: Binding,
  what = 'expression',
): Expression {
  if (canCoerce(value.type, column.type, 'assignment', binding)) return convert(value, column, false, binding)
  const message = `column "${column.name}" is of type ${column.type.name} but ${what} is of type ${value.type.name}`
  throw binding.error('datatype_mismatch', message, value, { hint: 'You will need to rewrite or cast the expression.' })
}

/** For the argument of a construct that takes one type, as LIMIT takes bigint. */
export function demand(value: Expression, type: SqlType, construct: string, binding: Binding): Expression {
  if (canCoerce(value.type, type, 'assignment', binding)) return coerce(value, type, binding)
  const message = `argument of ${construct} must be type ${type.name}, not type ${value.type.name}`
  throw binding.error('datatype_mismatch', message, value)
}

export function asCondition(value: Expression, construct: string, binding: Binding): Expression {
  return demand(value, boolType, construct, binding)
}
