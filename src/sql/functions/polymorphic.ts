/** Declares functions that take nulls, or whose body depends on the types of the call. */
import type { Task, Wait } from '../../context/task.ts'
import type { Environment, Row, Value } from '../types/type.ts'
import {
  type CallTypes,
  type DeclaredType,
  type Implementation,
  type Patient,
  type ScalarFunction,
  type SetFunction,
  TAKES_LONG,
} from './routine.ts'

/** Methods, so that a body may name the types that its signature guarantees, and arguments that only some have. */
interface Bodies {
  pure(...args: (Value | undefined)[]): Value
  contextual(environment: Environment, ...args: (Value | undefined)[]): Value
  rows(environment: Environment, ...args: (Value | undefined)[]): Iterable<Row | Wait>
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

/** Immutable and strict, for a body that is quick on ordinary arguments but can take long. */
export function pausing(
  name: string,
  args: readonly DeclaredType[],
  returns: DeclaredType,
  patiently: Patient['call'],
  quickly: Bodies['pure'] = (...values) => withoutPause(patiently(...values)),
): ScalarFunction {
  return { ...generic(name, args, returns, () => quickly), patiently }
}

export function withoutPause<T>(task: Task<T>): T {
  const step = task.next()
  if (step.done) return step.value
  throw TAKES_LONG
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
