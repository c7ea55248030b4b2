/** Conversions between types, and how literals and parameters of unknown type come to have one. */

import { modifierFunction } from '../../functions/casts.ts'
import { contextual } from '../../functions/define.ts'
import type { CastContext } from '../../functions/routine.ts'
import { boolType } from '../../types/boolean.ts'
import { describeType } from '../../types/builtin.ts'
import { intervalType, parseInterval } from '../../types/interval.ts'
import { isRecordType } from '../../types/record.ts'
import { textType, unknownType } from '../../types/text.ts'
import { type Environment, type Modifier, NO_MODIFIER, type SqlType, type Value } from '../../types/type.ts'
import type { Binding, Place } from '../binding.ts'
import { call, constant } from '../build.ts'
import type { Expression } from '../expression.ts'
import { isKind } from '../nodes.ts'
import { type ModifiedType, placingErrors } from '../type-name.ts'

const CONTEXT_REACH: Record<CastContext, number> = { implicit: 0, assignment: 1, explicit: 2 }
const CHANGING_SETTINGS = new Set<PropertyKey>(['timeZone', 'transactionStartMs', 'statementStartMs', 'nowMs'])

export function isUnknown(type: SqlType): boolean {
  return type === unknownType
}

export function canCoerce(from: SqlType, to: SqlType, context: CastContext, binding: Binding): boolean {
  if (from.oid === to.oid || isUnknown(from)) return true
  const cast = binding.catalog.findCast(from, to)
  return cast !== undefined && CONTEXT_REACH[cast.context] <= CONTEXT_REACH[context]
}

/** Applies any cast there is. Whether the context allows it is for the caller to ask first. */
export function coerce(value: Expression, to: SqlType, binding: Binding, place?: Place): Expression {
  const from = value.type
  if (from.oid === to.oid) return value
  if (isUnknown(from)) return giveType(value, to, NO_MODIFIER, binding)
  const cast = binding.catalog.findCast(from, to)
  if (!cast) throw binding.error('cannot_coerce', `cannot cast type ${from.name} to ${to.name}`, place ?? value)
  if (cast.convert) return binding.noteNode(call(cast.convert, [value], to), binding.nodeOf(value))
  return binding.noteNode(relabel(value, to), binding.nodeOf(value))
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
  if (isRecordType(type))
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
  const typed =
    isUnknown(value.type) && !isUnknown(type)
      ? giveType(value, type, modifier, binding)
      : coerce(value, type, binding, place)
  if (modifier === binding.modifierOf(typed)) return typed
  if (modifier === NO_MODIFIER) return isExplicit ? relabel(typed, type) : typed
  // Calls are told apart by name, so the name has to hold the modifier.
  const routine = { ...modifierFunction(type, modifier, isExplicit), name: describeType(type, modifier) }
  return binding.noteModifier(call(routine, [typed], type), modifier)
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
