import { contextual, type DatumsOf } from '../../functions/define.ts'
import type { ScalarFunction, SetFunction, Volatility } from '../../functions/routine.ts'
import type { Datum, SqlType, Value } from '../../types/type.ts'
import type { SessionServices } from '../session-services.ts'

export type SessionFunction = ScalarFunction<SessionServices>

type Definer = <const A extends readonly SqlType[], R extends Datum>(
  name: string,
  args: A,
  returns: SqlType<R>,
  call: (session: SessionServices, ...args: DatumsOf<A>) => NoInfer<R> | null,
) => SessionFunction

function definer(volatility: Volatility): Definer {
  return (name, args, returns, call) => contextual(name, args, returns, volatility, call)
}

/** A strict function that gives one answer throughout a statement. */
export const stable = definer('stable')
/** A strict function with an effect, or whose answer changes from call to call. */
export const volatile = definer('volatile')

/** A function that is called even when an argument is null. */
export function lenient(
  name: string,
  args: readonly SqlType[],
  returns: SqlType,
  volatility: Volatility,
  call: (session: SessionServices, ...args: Value[]) => Value,
): SessionFunction {
  return {
    kind: 'scalar',
    name,
    args,
    returns,
    volatility,
    strict: false,
    implement: () => ({ kind: 'contextual', call }),
  }
}

/** A strict function that gives a row for each value. */
export function setOf(
  name: string,
  args: readonly SqlType[],
  returns: SqlType,
  values: (session: SessionServices, ...args: Value[]) => readonly Value[],
): SetFunction<SessionServices> {
  const rows = (session: SessionServices, ...given: Value[]): Value[][] =>
    values(session, ...given).map((value) => [value])
  return { kind: 'set', name, args, returns, strict: true, implement: () => ({ rows }) }
}
