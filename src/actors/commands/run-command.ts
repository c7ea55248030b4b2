/** The statements that steer the session rather than touch data. */

import { sqlError, unsupported } from '../../context/sql-error.ts'
import { type Eventual, PAUSE, type Task } from '../../context/task.ts'
import { isQuery } from '../../sql/bind/bind-query.ts'
import type { ChannelCommand, Command, QualifiedName } from '../../sql/bind/command.ts'
import type { Deferral, ObjectId, TableDefinition } from '../../sql/catalog/objects.ts'
import { dropTemporarySchemas } from '../../sql/execute/definition/index.ts'
import { BATCH_ROWS } from '../../sql/execute/operator.ts'
import { textType } from '../../sql/types/text.ts'
import { FENCE_MODE, TABLE_MODES } from '../lock/modes.ts'
import { OBJECT_LOCKS } from '../lock/targets.ts'
import { QueryPlan } from '../query/query-plan.ts'
import { lockTables, receiveLobs, startQuery } from '../query/run-query.ts'
import { commandResult, type QueryResult, ResultShape } from '../shared/results.ts'
import { settingLabel } from '../shared/setting-definitions.ts'
import { unknownSetting } from '../shared/settings.ts'
import { runDeferredChecks } from '../statement/commit.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { acquire } from '../statement/statement-locks.ts'
import { changeSetting, readSetting } from '../transaction/configure.ts'
import type { StatementCall } from './backend.ts'
import { callProcedure } from './call-procedure.ts'
import { copyFrom } from './copy/copy-from.ts'
import { copyTo } from './copy/copy-to.ts'
import { closeDeclaredCursors, runCursorCommand } from './cursor-commands.ts'
import { runPreparedCommand } from './prepared/prepared-commands.ts'
import { PreparedStatements } from './prepared/prepared-statements.ts'
import { controlTransaction, requireBlock } from './transaction-control.ts'

type CommandOf<Kind> = Command & { readonly kind: Kind }

export function runCommand(
  command: Command,
  statement: StatementCall,
  execution: StatementExecution,
): Eventual<QueryResult<object>> {
  if (command.kind === 'explain') return explain(command, statement, execution)
  if (command.kind === 'call') return callProcedure(command, statement, execution)
  if (command.kind === 'declare' || command.kind === 'fetch' || command.kind === 'closeCursor') {
    return runCursorCommand(command, statement, execution)
  }
  statement.parameters.convert([], execution)
  switch (command.kind) {
    case 'prepare':
    case 'execute':
    case 'deallocate':
      return runPreparedCommand(command, statement, execution)
    case 'listen':
    case 'unlisten':
    case 'notify':
      signalChannel(command, execution)
      return commandResult(command.kind.toUpperCase(), execution)
    case 'copyFrom':
      return copyFrom(command, statement.options.copy, execution)
    case 'copyTo':
      return copyTo(command, statement, execution)
    case 'show':
      return show(command, statement, execution)
    case 'set':
      set(command, statement, execution)
      return commandResult(command.tag, execution)
    case 'resetAll':
      resetSettings(execution)
      return commandResult('RESET', execution)
    case 'discard':
      return tagged(`DISCARD ${command.target}`, discard(command, execution), execution)
    case 'lock':
      return tagged('LOCK TABLE', lockTable(command, execution), execution)
    case 'setConstraints':
      return tagged('SET CONSTRAINTS', setConstraints(command, execution), execution)
    default:
      return commandResult(controlTransaction(command, statement, execution), execution)
  }
}

function signalChannel(command: ChannelCommand, { session, transaction }: StatementExecution): void {
  if (command.kind === 'listen' && session.inbox === undefined) {
    throw unsupported('LISTEN outside a connection to the server', { hint: 'Use db.listen().' })
  }
  transaction.post(command)
}

function* tagged(tag: string, work: Task<void>, execution: StatementExecution): Task<QueryResult<object>> {
  yield* work
  return commandResult(tag, execution)
}

function textResult(
  command: string,
  column: string,
  lines: readonly string[],
  { options }: StatementCall,
  execution: StatementExecution,
): QueryResult<object> {
  const shape = new ResultShape([{ name: column, type: textType }])
  const rows = lines.map((line) => shape.toJs([line], options, execution))
  return { ...commandResult(command, execution), rows, rowCount: rows.length, fields: shape.fields }
}

function show(
  { name }: CommandOf<'show'>,
  statement: StatementCall,
  execution: StatementExecution,
): QueryResult<object> {
  if (name === 'all') throw unsupported('SHOW ALL')
  const value = readSetting(execution.transaction, name)
  if (value === undefined) throw unknownSetting(name)
  return textResult('SHOW', settingLabel(name), [value], statement, execution)
}

function set({ changes, local }: CommandOf<'set'>, { origin }: StatementCall, execution: StatementExecution): void {
  for (const change of changes) changeSetting(execution.transaction, change, local)
  if (local) warnOutsideBlock('SET LOCAL', execution)
  else if (changes[0]?.name.match(/^transaction_(isolation|read_only|deferrable)$/))
    warnOutsideBlock('SET TRANSACTION', execution)
  else if (origin === 'call') {
    execution.warn({
      level: 'warning',
      code: '01000',
      message: 'a setting lasts only as long as its session: use db.session()',
    })
  }
}

function warnOutsideBlock(action: string, execution: StatementExecution): void {
  if (execution.session.isInTransaction) return
  execution.warn({ level: 'warning', code: '25P01', message: `${action} can only be used in transaction blocks` })
}

function resetSettings({ transaction }: StatementExecution): void {
  const { initial } = transaction.state.settings
  transaction.change({ settings: initial, lastingSettings: initial })
}

/** Plans need no discarding: one that is out of date is never used. */
function* discard({ target }: CommandOf<'discard'>, execution: StatementExecution): Task<void> {
  const isAll = target === 'ALL'
  if (isAll && execution.session.isInTransaction) {
    throw sqlError('active_sql_transaction', 'DISCARD ALL cannot run inside a transaction block')
  }
  if ((isAll || target === 'TEMP') && execution.temporarySchema !== undefined) {
    execution.openSnapshot()
    yield* dropTemporarySchemas(execution, execution.temporarySchema)
  }
  if (isAll || target === 'SEQUENCES') execution.drawnValues.clear()
  if (isAll) {
    closeDeclaredCursors(execution.session)
    resetSettings(execution)
    execution.advisoryLocks.unlockAll()
    PreparedStatements.of(execution.session).clear()
    execution.transaction.post({ kind: 'unlisten', channel: undefined })
  }
}

/** Takes no snapshot, so that a repeatable read transaction can lock first and then see what it waited for. */
function* lockTable({ tables, mode, nowait }: CommandOf<'lock'>, execution: StatementExecution): Task<void> {
  requireBlock('LOCK TABLE', execution)
  for (const name of tables) {
    const table = findTable(name, execution)
    const target = { space: OBJECT_LOCKS, key: table.id, subject: table, mode: TABLE_MODES[mode] }
    if (nowait && !(yield* acquire(execution, target, false))) {
      throw sqlError('lock_not_available', `could not obtain lock on relation "${table.name}"`)
    }
    yield* execution.schema.lockObject(table.id, mode)
    if (mode === 'access exclusive') yield* acquire(execution, { ...target, mode: FENCE_MODE }, true)
  }
}

function findTable({ schema, name }: QualifiedName, execution: StatementExecution): TableDefinition {
  const relation = execution.catalog.findRelation(schema, name, execution)
  if (relation === undefined)
    throw sqlError('undefined_table', `relation "${schema ? `${schema}.` : ''}${name}" does not exist`)
  if (relation.kind === 'sequence') throw sqlError('wrong_object_type', `cannot lock relation "${name}"`)
  if (relation.kind !== 'table') throw unsupported('LOCK TABLE on a view')
  return relation
}

function* setConstraints({ names, deferred }: CommandOf<'setConstraints'>, execution: StatementExecution): Task<void> {
  const { transaction } = execution
  warnOutsideBlock('SET CONSTRAINTS', execution)
  const deferrals = new Map(names.length === 0 ? [] : transaction.state.deferrals)
  if (names.length === 0) deferrals.set('all', deferred)
  for (const name of names) {
    for (const { id, deferrable } of findConstraints(name, execution)) {
      if (deferred && !deferrable) throw sqlError('wrong_object_type', `constraint "${name.name}" is not deferrable`)
      deferrals.set(id, deferred)
    }
  }
  transaction.change({ deferrals })
  if (transaction.checks !== undefined)
    yield* runDeferredChecks(execution, ({ constraint }) => !execution.deferredChecks.isDeferred(constraint))
}

/** Every constraint of that name in the first schema that has one. */
function findConstraints(
  { schema, name }: QualifiedName,
  execution: StatementExecution,
): (Partial<Deferral> & { id: ObjectId })[] {
  const { catalog } = execution
  for (const { id: schemaId } of catalog.schemasToSearch(schema, execution)) {
    const found = catalog.objects
      .flatMap((object) => (object.kind === 'table' && object.schemaId === schemaId ? constraintsOf(object) : []))
      .filter((constraint) => constraint.name === name)
    if (found.length > 0) return found
  }
  throw sqlError('undefined_object', `constraint "${name}" does not exist`)
}

function constraintsOf({
  indexes,
  checks,
  foreignKeys,
  triggers,
}: TableDefinition): (Partial<Deferral> & { id: ObjectId; name: string })[] {
  const keys = [...indexes, ...triggers].flatMap(({ id, name, constraint }) =>
    constraint ? { id, name, ...constraint } : [],
  )
  return [...keys, ...checks, ...foreignKeys]
}

function* explain(
  { query, analyze, costs }: CommandOf<'explain'>,
  statement: StatementCall,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  if (!isQuery(query)) throw unsupported('EXPLAIN of anything but SELECT, INSERT, UPDATE and DELETE')
  const plan = QueryPlan.within(query, statement.parameters.declaredOids, execution)
  yield* receiveLobs(plan, statement.parameters, execution)
  if (analyze) yield* lockTables(plan, execution) ?? []
  const prepared = startQuery(plan, statement.parameters, execution)
  const { clock } = execution.session.host
  const analysis = analyze ? prepared.analyze(execution, () => clock.monotonicMs()) : undefined
  while (analysis !== undefined && (yield* analysis.source.next(BATCH_ROWS)) !== undefined) {
    if (execution.shouldPause()) yield PAUSE
  }
  const lines = analysis?.explain() ?? prepared.explain(execution)
  const shown = costs ? lines : lines.map((line) => line.replace(/\s+\(cost=[^)]*\)/, ''))
  return textResult('EXPLAIN', 'QUERY PLAN', shown, statement, execution)
}
