import type { Task } from '../../context/task.ts'
import type { FunctionDefinition } from '../../sql/catalog/objects.ts'
import type { Triggers } from '../../sql/execute/execution.ts'
import type { Routine } from '../../sql/functions/routine.ts'
import type { SessionServices } from '../../sql/system/session-services.ts'
import type { Row, Value } from '../../sql/types/type.ts'
import { callTrigger, findTriggerFunction } from '../routines/call-trigger.ts'
import { atAnyDepth } from '../routines/deep-calls.ts'
import { scalarFunctionOf } from '../routines/host-functions.ts'
import { RoutineCall } from '../routines/routine-call.ts'
import type { HostRoutine, RoutineRegistry } from '../routines/routine-registry.ts'
import type { QueryResult } from '../shared/results.ts'
import type { CallableRoutine, ProcedureOutcome, RoutineInvoker } from '../statement/routine-invoker.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { Backend } from './backend.ts'
import { callSqlFunction } from './call-sql-function.ts'
import { callPlpgsql, prepareTrigger } from './plpgsql/call.ts'
import { checkProgram } from './plpgsql/program.ts'

/** Calls the routines of a registry, and those of the catalog, whose statements go to `backend`. */
export class RegistryInvoker implements RoutineInvoker<StatementExecution> {
  readonly #registry: RoutineRegistry
  readonly #backend: Backend

  constructor(registry: RoutineRegistry, backend: Backend) {
    this.#registry = registry
    this.#backend = backend
  }

  get version(): number {
    return this.#registry.version
  }

  routineNamed(name: string): CallableRoutine<StatementExecution> | undefined {
    const [routine] = this.#registry.named(name)
    return routine && { ...routine, call: (args, caller) => callAsProcedure(routine, args, caller) }
  }

  functionsNamed(name: string, caller: StatementExecution): readonly Routine<SessionServices>[] {
    const functions = this.#registry.named(name).filter(({ kind }) => kind === 'function')
    return functions.map((routine) => scalarFunctionOf(routine, this.#registry, caller))
  }

  triggersFor(caller: StatementExecution): Triggers {
    return {
      requireFunction: (name) => void findTriggerFunction(name, this.#registry),
      checkBody: (definition) => checkProgram(definition, caller),
      prepare: (firing) => {
        const stored = caller.catalog.get(firing.trigger.functionId ?? 0)
        if (stored?.kind === 'function') return prepareTrigger(stored, firing, caller, this.#backend)
        return (old, next) =>
          callTrigger(
            findTriggerFunction(firing.trigger.functionName, this.#registry),
            { ...firing, old, next },
            caller,
          )
      },
    }
  }

  callSqlFunction(definition: FunctionDefinition, args: readonly Value[], caller: StatementExecution): Task<Row[]> {
    const call = definition.language ? callPlpgsql : callSqlFunction
    return atAnyDepth(call(definition, args, caller, this.#backend), caller.session)
  }
}

function* callAsProcedure(
  routine: HostRoutine,
  args: readonly unknown[],
  caller: StatementExecution,
): Task<ProcedureOutcome> {
  const emitted: QueryResult<object>[] = []
  const returned = yield* RoutineCall.run(routine, caller, (call) => routine.invoke(call, args, { emitted }))
  return { returned, emitted }
}
