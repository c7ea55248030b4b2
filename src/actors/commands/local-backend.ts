/** Carries out SQL on the data that this process has open. */

import { sqlError } from '../../context/sql-error.ts'
import type { Eventual, Task } from '../../context/task.ts'
import { andThen } from '../../context/task.ts'
import { bindTypeText, type CallCommand } from '../../sql/bind/call.ts'
import type { CopyCommand } from '../../sql/bind/copy/command.ts'
import { copiedQuery } from '../../sql/bind/copy/queries.ts'
import type { CursorOptions } from '../../sql/bind/cursor-command.ts'
import { vacuumFullTargets } from '../../sql/bind/definition/vacuum.ts'
import { bindDoBlock } from '../../sql/bind/plpgsql/do-block.ts'
import { executeDefinition } from '../../sql/execute/definition/index.ts'
import type { ParsedStatement } from '../../sql/parse/parse.ts'
import { noRowsError, OpenCursor } from '../query/open-cursor.ts'
import { QueryPlan, type QueryStatement } from '../query/query-plan.ts'
import { type Statement, StatementCache, withDeclaredTypes } from '../query/statement-cache.ts'
import type { RoutineRegistry } from '../routines/routine-registry.ts'
import type { Parameters } from '../shared/parameters.ts'
import { commandResult, type QueryResult } from '../shared/results.ts'
import type { Session } from '../state/session.ts'
import type { RoutineInvoker } from '../statement/routine-invoker.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { storeCommit } from '../transaction/store-commit.ts'
import type { Transaction } from '../transaction/transaction.ts'
import type { Backend, StatementCall } from './backend.ts'
import { storedOutputs } from './call-stored-procedure.ts'
import { callPlpgsql } from './plpgsql/call.ts'
import { RegistryInvoker } from './registry-invoker.ts'
import { runCommand } from './run-command.ts'
import { vacuumFull } from './vacuum-full.ts'

export class LocalBackend implements Backend {
  readonly routines: RoutineInvoker<StatementExecution>
  readonly #statements = new StatementCache()

  constructor(registry: RoutineRegistry) {
    this.routines = new RegistryInvoker(registry, this)
  }

  classify(text: string): Statement {
    return this.#statements.get(text)
  }

  run(statement: Statement, call: StatementCall, execution: StatementExecution): Eventual<QueryResult<object>> {
    const { parameters } = call
    if (statement.kind === 'query') return call.runQuery(declared(statement, parameters), parameters, execution)
    if (statement.kind === 'command') return runCommand(statement.command, call, execution)
    parameters.convert([], execution)
    if (statement.kind === 'empty') return commandResult('', execution)
    const { node } = statement.parsed
    if ('DoStmt' in node)
      return andThen(callPlpgsql(bindDoBlock(node.DoStmt), [], execution, this), () => commandResult('DO', execution))
    return runDefinition(statement.parsed, execution)
  }

  openCursor(
    source: string | CopyCommand,
    parameters: Parameters,
    options: CursorOptions,
    execution: StatementExecution,
  ): Task<OpenCursor> {
    const plan =
      typeof source === 'string' ? this.#planWithRows(source, parameters, execution) : planCopied(source, execution)
    return OpenCursor.open(plan, parameters, options, execution)
  }

  describeCall(
    command: CallCommand,
    _text: string,
    execution: StatementExecution,
  ): ReadonlyMap<string, string> | undefined {
    const procedure = this.routines.routineNamed(command.name)
    return procedure ? new Map(procedure.out) : storedOutputs(command, execution)
  }

  typeOid(name: string, execution: StatementExecution): number {
    return bindTypeText(name, execution).oid
  }

  needsCommit(session: Session, transaction: Transaction): boolean {
    const isCertified = transaction.fixedView?.participant !== undefined
    return transaction.hasEffects || isCertified || session.temporarySchema !== undefined || session.cursorCount > 0
  }

  commit(session: Session, transaction: Transaction): Task<boolean> {
    return storeCommit(transaction, session.inbox)
  }

  /** The store is the storage actor's to close. */
  async close(): Promise<void> {}

  #planWithRows(text: string, parameters: Parameters, execution: StatementExecution): QueryPlan {
    const statement = this.classify(text)
    const plan = statement.kind === 'query' ? QueryPlan.of(declared(statement, parameters), execution) : undefined
    if (!plan?.bound.returnsRows) throw noRowsError()
    return plan
  }
}

function declared(statement: QueryStatement, { declaredOids }: Parameters): QueryStatement {
  // A prepared statement of the wire has had its types declared already.
  return declaredOids.length === 0 || statement.declaredOids ? statement : withDeclaredTypes(statement, declaredOids)
}

function planCopied(command: CopyCommand, execution: StatementExecution): QueryPlan {
  const plan = QueryPlan.within(copiedQuery(command, execution), [], execution)
  if (!plan.bound.returnsRows) throw sqlError('feature_not_supported', 'COPY query must have a RETURNING clause')
  return plan
}

function* runDefinition(parsed: ParsedStatement, execution: StatementExecution): Task<QueryResult<object>> {
  const vacuumed = vacuumFullTargets(parsed)
  if (vacuumed !== undefined) return yield* vacuumFull(parsed, vacuumed, execution)
  execution.openSnapshot()
  const { command, rowCount } = yield* executeDefinition(parsed, execution)
  return { ...commandResult(command, execution), rowCount }
}
