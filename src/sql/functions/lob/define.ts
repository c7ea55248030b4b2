import type { Task } from '../../../context/task.ts'
import type { Datum, Environment, SqlType } from '../../types/type.ts'
import { type DatumsOf, strictFunction } from '../define.ts'
import type { ScalarFunction, Volatility } from '../routine.ts'

/** A strict function that may read a great deal, and so pauses and can be cancelled. */
export function streaming<const A extends readonly SqlType[], R extends Datum>(
  name: string,
  args: A,
  returns: SqlType<R>,
  volatility: Volatility,
  call: (environment: Environment, ...args: DatumsOf<A>) => Task<NoInfer<R>>,
): ScalarFunction
export function streaming(
  name: string,
  args: SqlType[],
  returns: SqlType,
  volatility: Volatility,
  call: (environment: Environment) => Task<Datum>,
): ScalarFunction {
  return strictFunction(name, args, returns, volatility, { kind: 'suspending', call })
}
