/** CALL of a procedure in the catalog. */

import { SqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { CallCommand } from '../../sql/bind/call.ts'
import { bindProcedureCall, type ProcedureCall } from '../../sql/bind/procedure-call.ts'
import { formatType } from '../../sql/catalog/names.ts'
import { lobsIn } from '../../sql/types/lob/contained.ts'
import type { Row } from '../../sql/types/type.ts'
import { declaredType, QueryPlan } from '../query/query-plan.ts'
import { selectOneRow } from '../query/run-query.ts'
import type { Parameters } from '../shared/parameters.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'

/** A routine that the application has registered hides those of the catalog. */
export function isRegistered({ name }: CallCommand, { backend }: StatementExecution): boolean {
  return backend.routines.routineNamed(name) !== undefined
}

export function bindStoredCall(
  command: CallCommand,
  declaredOids: readonly number[],
  execution: StatementExecution,
): ProcedureCall {
  const types = declaredOids.map((oid) => declaredType(oid, execution.catalog))
  return bindProcedureCall(command, types, execution)
}

/** Gives the values of its OUT parameters. */
export function* callStoredProcedure(
  { statement }: CallCommand,
  { definition, query }: ProcedureCall,
  parameters: Parameters,
  execution: StatementExecution,
): Task<Row> {
  const plan = QueryPlan.of({ kind: 'query', parsed: statement, plan: undefined, bind: () => query }, execution)
  const args = yield* selectOneRow(plan, parameters, execution, (row) => {
    for (const lob of lobsIn(row)) execution.lobs.keep(lob)
    return row
  })
  const [row = []] = yield* execution.runSqlFunction(definition, args)
  return row
}

/** The type of each OUT parameter. Undefined if the CALL itself will report what is wrong. */
export function storedOutputs(command: CallCommand, execution: StatementExecution): Map<string, string> | undefined {
  try {
    return new Map(
      bindStoredCall(command, [], execution).outputs.map(({ name, type }) => [name, formatType(execution, type.oid)]),
    )
  } catch (error) {
    if (error instanceof SqlError && error.severity === 'statement') return undefined
    throw error
  }
}
