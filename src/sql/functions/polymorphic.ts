/** Declares functions that take nulls, or whose body depends on the types of the call. */
import type { Environment, Row, Value } from '../types/type.ts'
import type { CallTypes, DeclaredType, Implementation, ScalarFunction, SetFunction } from './routine.ts'

/** Methods, so that a body may name the types that its signature guarantees, and arguments that only some have. */
interface Bodies {
  pure(...args: (Value | undefined)[]): Value
  contextual(environment: Environment, ...args: (Value | undefined)[]): Value
  rows(environment: Environment, ...args: (Value | undefined)[]): Iterable<Row>
}

/** Immutable and strict. */
export function generic(
  name: string,
  args: readonly DeclaredType[],
  returns: DeclaredType,
  implement: (types: CallTypes) => Bodies['pure'],
): ScalarFunction {
  const signature = { name, args, returns, volatility: 'immutable', strict: true } as const
  return {
    kind: 'scalar',
    ...signature,
    implement: (types): Implementation<Environment> => ({ kind: 'pure', call: implement(types) }),
  }
}

/** Stable and strict, for bodies that print or parse values of any type. */
export function genericStable(
  name: string,
  args: readonly DeclaredType[],
  returns: DeclaredType,
  implement: (types: CallTypes) => Bodies['contextual'],
): ScalarFunction {
  const signature = { name, args, returns, volatility: 'stable', strict: true } as const
  return {
    kind: 'scalar',
    ...signature,
    implement: (types): Implementation<Environment> => ({ kind: 'contextual', call: implement(types) }),
  }
}

export function takingNulls(routine: ScalarFunction): ScalarFunction {
  return { ...routine, strict: false }
}

export function setOf(
  name: string,
  args: readonly DeclaredType[],
  returns: DeclaredType,
  rows: Bodies['rows'],
): SetFunction {
  return { kind: 'set', name, args, returns, strict: true, implement: () => ({ rows }) }
}
