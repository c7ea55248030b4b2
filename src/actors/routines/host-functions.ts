/** Registered functions as the binder sees them, and values on their way in and out of any routine. */

import type { Task } from '../../context/task.ts'
import { bindTypeText } from '../../sql/bind/call.ts'
import type { ScalarFunction } from '../../sql/functions/routine.ts'
import type { SessionServices } from '../../sql/system/session-services.ts'
import type { Environment, SqlType, Value } from '../../sql/types/type.ts'
import { voidType } from '../../sql/types/void.ts'
import { readValue } from '../shared/parameters.ts'
import type { StatementServices } from '../statement/statement-services.ts'
import { RoutineCall } from './routine-call.ts'
import type { HostRoutine, RoutineExtras, RoutineRegistry } from './routine-registry.ts'

const NO_EXTRAS: RoutineExtras = {}

export function scalarFunctionOf(
  routine: HostRoutine,
  registry: RoutineRegistry,
  session: SessionServices,
): ScalarFunction<StatementServices> {
  const args = routine.args.map((type) => bindTypeText(type, session))
  const returns = bindTypeText(routine.returns, session)
  const { name, volatility, strict } = routine
  function* call(caller: StatementServices, ...values: Value[]): Task<Value> {
    const latest = registry.latest(routine)
    const { lobMark } = caller.session
    const result = yield* RoutineCall.run(latest, caller, (running) =>
      latest.invoke(running, toJs(values, args, caller), NO_EXTRAS),
    )
    const value =
      returns === voidType ? '' : readValue(result ?? null, returns, caller, `the result of function ${name}`)
    if (caller.session.hasLobs) caller.session.lobs.releaseSince(lobMark)
    return value
  }
  return { kind: 'scalar', name, args, returns, volatility, strict, implement: () => ({ kind: 'suspending', call }) }
}

export function toJs(values: readonly Value[], types: readonly SqlType[], environment: Environment): unknown[] {
  return types.map((type, index) => {
    const value = values[index] ?? null
    return value === null ? null : type.toJs(value, environment)
  })
}
