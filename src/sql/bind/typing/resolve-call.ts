/** From a name and its arguments to one routine, with the arguments converted, ordered and completed by defaults. */

import { required } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import type { DeclaredType } from '../../functions/routine.ts'
import type { Callable } from '../../system/routines.ts'
import { findRoutines, withArrayArgument } from '../../system/routines.ts'
import { textType, unknownType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'
import { ABSENT_FUNCTIONS, ABSENT_OPERATORS } from '../absent.ts'
import type { Expression } from '../algebra.ts'
import type { Binding, Place } from '../binding.ts'
import { call, constant } from '../build.ts'
import { bindStored } from '../stored.ts'
import { coerce, isUnknown, withKnownType } from './coerce.ts'
import { bestMatches, type Candidate, candidatesFor, exactMatches } from './overload.ts'
import { concreteType, solve } from './polymorphism.ts'

export interface ResolvedCall {
  readonly routine: Callable
  readonly args: readonly Expression[]
  readonly returns: SqlType
  /** For the routine's other declared types, such as its output columns. */
  typeOf(declared: DeclaredType): SqlType
}

export interface CallSite {
  readonly schema: string | undefined
  readonly name: string
  readonly args: readonly Expression[]
  readonly argumentNames?: readonly (string | undefined)[]
  readonly place: Place
  /** Set when VARIADIC gives the last argument as an array. */
  readonly passesArray?: boolean
  readonly wanted?: 'procedure' | undefined
}

const NO_MATCH_HINT = 'matches the given name and argument types. You might need to add explicit type casts.'

export function matchFunction(site: CallSite, binding: Binding): Candidate[] {
  const { stored } = binding.source
  const routines = findRoutines(binding.catalog, site.schema, site.name, binding.names).filter(
    (routine) => !stored || routine.kind !== 'sql' || stored.uses.includes(routine.definition.id),
  )
  if (site.passesArray && routines.some((routine) => routine.kind !== 'sql' && routine.variadic))
    throw binding.unsupported('VARIADIC with anything but ARRAY[…] for a built-in function', site.place)
  const offered = routines.flatMap((routine) => {
    if (routine.kind !== 'sql' || !routine.variadic) return site.passesArray ? [] : routine
    const takesDefault = site.args.length < routine.args.length
    if (site.passesArray || takesDefault) return withArrayArgument(routine, binding.catalog)
    return site.argumentNames?.some(Boolean) ? [] : routine
  })
  const candidates = candidatesFor(offered, site.argumentNames ?? site.args.map(() => undefined))
  const actual = site.args.map(({ type }) => type)
  const declared = exactMatches(
    candidates,
    site.args.map((arg) => binding.declaredTypeOf(arg)),
  )
  const exact = declared.length > 0 ? declared : exactMatches(candidates, actual)
  return exact.length > 0 ? exact : bestMatches(candidates, actual, binding)
}

export function resolveFunction(
  site: CallSite,
  binding: Binding,
  matches = matchFunction(site, binding),
): ResolvedCall {
  const [match, rival] = matches
  if (match && !rival) return complete(match, site.args, binding)
  const types = site.args.map(({ type }, index) => {
    const name = site.argumentNames?.[index]
    return name === undefined ? type.name : `${name} => ${type.name}`
  })
  const signature = `${site.schema === undefined ? '' : `${site.schema}.`}${site.name}(${types.join(', ')})`
  if (!match) {
    if (ABSENT_FUNCTIONS.test(site.name)) throw binding.unsupported(`function ${site.name}`, site.place)
    const hint = `No ${site.wanted ?? 'function'} ${NO_MATCH_HINT}`
    throw binding.error('undefined_function', `${site.wanted ?? 'function'} ${signature} does not exist`, site.place, {
      hint,
    })
  }
  const hint = 'Could not choose a best candidate function. You might need to add explicit type casts.'
  throw binding.error('ambiguous_function', `function ${signature} is not unique`, site.place, { hint })
}

/** The types of an operator's operands. A prefix operator has one. */
export function matchOperator(symbol: string, actual: readonly SqlType[], place: Place, binding: Binding): Candidate {
  const routines = findRoutines(binding.catalog, 'pg_catalog', symbol, binding.names)
  const candidates = candidatesFor(
    routines,
    actual.map(() => undefined),
  )
  const known = actual.find((type) => !isUnknown(type)) ?? unknownType
  const exact = exactMatches(
    candidates,
    actual.map((type) => (isUnknown(type) ? known : type)),
  )
  const [match, rival] = exact.length > 0 ? exact : bestMatches(candidates, actual, binding)
  if (!match && ABSENT_OPERATORS.test(symbol)) throw binding.unsupported(`operator ${symbol}`, place)
  if (!match) throw undefinedOperator(symbol, actual, place, binding)
  if (!rival) return match
  const hint = 'Could not choose a best candidate operator. You might need to add explicit type casts.'
  throw binding.error('ambiguous_function', `operator is not unique: ${describeOperator(symbol, actual)}`, place, {
    hint,
  })
}

export function callOperator(
  symbol: string,
  operands: readonly Expression[],
  place: Place,
  binding: Binding,
): Expression {
  const match = matchOperator(
    symbol,
    operands.map(({ type }) => type),
    place,
    binding,
  )
  return scalarCall(complete(match, operands, binding))
}

/** For syntax that stands for a built-in function. */
export function callBuiltin(name: string, args: readonly Expression[], place: Place, binding: Binding): Expression {
  return scalarCall(resolveFunction({ schema: 'pg_catalog', name, args, place }, binding))
}

function scalarCall({ routine, args, returns }: ResolvedCall): Expression {
  return call(required(routine.kind === 'scalar' ? routine : undefined, 'scalar function'), args, returns)
}

export function undefinedOperator(symbol: string, types: readonly SqlType[], place: Place, binding: Binding): SqlError {
  const hint =
    types.length > 1
      ? `No operator ${NO_MATCH_HINT}`
      : 'No operator matches the given name and argument type. You might need to add an explicit type cast.'
  return binding.error('undefined_function', `operator does not exist: ${describeOperator(symbol, types)}`, place, {
    hint,
  })
}

function describeOperator(symbol: string, [first, second]: readonly SqlType[]): string {
  return second ? `${first?.name} ${symbol} ${second.name}` : `${symbol} ${first?.name}`
}

function complete(match: Candidate, written: readonly Expression[], binding: Binding): ResolvedCall {
  const { routine, positions } = match
  const variables = required(
    solve(
      match.args,
      written.map(({ type }) => type),
      binding,
    ),
    'polymorphic types',
  )
  const typeOf = (declared: DeclaredType): SqlType =>
    declared === 'any' ? textType : concreteType(declared, variables)
  const args = Array.from({ length: Math.max(written.length, routine.args.length) }, (_, position) => {
    const declared = required(routine.args[Math.min(position, routine.args.length - 1)], 'parameter')
    const value = written[positions.indexOf(position)]
    if (!value) return defaultArgument(routine, position, typeOf(declared), binding)
    if (declared !== 'any') return coerce(value, typeOf(declared), binding)
    if (routine.name === 'pg_typeof' && value.type !== binding.declaredTypeOf(value))
      return constant(binding.declaredTypeOf(value), null)
    // Such a function takes what it is given, so a parameter's type is left for its other uses to settle.
    return value.kind === 'parameter' ? value : withKnownType(value, binding)
  })
  return { routine, args, returns: typeOf(routine.returns), typeOf }
}

function defaultArgument(routine: Callable, position: number, type: SqlType, binding: Binding): Expression {
  const given = required(routine.defaults?.at(position - routine.args.length), 'default argument')
  const value = typeof given === 'string' ? constant(unknownType, given) : bindStored(given, undefined, [], binding)
  return coerce(value, type, binding)
}
