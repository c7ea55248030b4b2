import type { Task } from '../../context/task.ts'
import type { FunctionDefinition } from '../../sql/catalog/objects.ts'
import type { Triggers } from '../../sql/execute/execution.ts'
import type { Routine } from '../../sql/functions/routine.ts'
import type { SessionServices } from '../../sql/system/session-services.ts'
import type { Row, Value } from '../../sql/types/type.ts'
import type { QueryResult } from '../shared/results.ts'
import type { RoutineTraits } from '../state/parts.ts'

/** A routine that the application has registered. Types are kept as written, since one may be an enum. */
export interface RoutineSignature extends RoutineTraits {
  readonly args: readonly string[]
  readonly returns: string
  readonly out: readonly (readonly [name: string, type: string])[]
}

export interface ProcedureOutcome {
  readonly returned: unknown
  readonly emitted: QueryResult<object>[]
}

export interface CallableRoutine<Caller> extends RoutineSignature {
  call(args: readonly unknown[], caller: Caller): Task<ProcedureOutcome>
}

/** Statements call routines, and routines run statements. This is the way up from the first to the second. */
export interface RoutineInvoker<Caller> {
  /** Counts registrations, each of which outdates every plan. */
  readonly version: number
  /** The registered routine that a CALL of this name means. */
  routineNamed(name: string): CallableRoutine<Caller> | undefined
  /** The registered functions of this name, as the binder sees them. */
  functionsNamed(name: string, caller: Caller): readonly Routine<SessionServices>[]
  triggersFor(caller: Caller): Triggers
  callSqlFunction(definition: FunctionDefinition, args: readonly Value[], caller: Caller): Task<Row[]>
}
