/**
 * One Execute, or one statement of a simple query. Rows go to the client as they are produced, and the statement
 * waits whenever the client does, so a result of any size takes the memory of one batch.
 */
import {
  type Backend,
  commandResult,
  describeStatement,
  type Parameters,
  planInPieces,
  QueryPlan,
  type QueryResult,
  type QueryStatement,
  RESTART,
  type ResultColumn,
  SqlStatement,
  type Statement,
  type StatementExecution,
  staleViewError,
} from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import { asTask, type Eventual, PAUSE, type Task } from '../context/task.ts'
import { BATCH_ROWS } from '../sql/execute/operator.ts'
import { lobsIn } from '../sql/types/lob/contained.ts'
import { isLobType } from '../sql/types/lob/lob.ts'
import type { Row } from '../sql/types/type.ts'
import { Holds } from '../store/lob/lob-store.ts'
import { isLargeRow, sendLargeRow } from './large-row.ts'
import type { Portal } from './portal.ts'
import { checkResultFormats, writeDataRow, writeRowDescription } from './protocol/backend.ts'
import { cursorFeed, directFeed, forwardFeed, listFeed, type RowFeed } from './row-feeds.ts'
import type { Wire } from './wire.ts'
import { WireCopy } from './wire-copy.ts'

const FIRST_BATCH_ROWS = 8
const BATCH_BYTES = 1024 * 1024

export class PortalRun extends SqlStatement {
  readonly #portal: Portal
  readonly #rowLimit: number
  readonly #wire: Wire
  readonly #copy: WireCopy
  /** The rows of a command such as SHOW or CALL, which come all at once. */
  readonly #collected: Row[]
  #feed: RowFeed | undefined
  #hasSentRows = false

  constructor(backend: Backend, portal: Portal, rowLimit: number, wire: Wire) {
    const copy = new WireCopy(wire)
    const collected: Row[] = []
    const convertRow = (row: Row): Row => {
      collected.push(row)
      return row
    }
    super(backend, portal.text, portal.parameters, { convertRow, copy }, 'session')
    this.#portal = portal
    this.#rowLimit = rowLimit
    this.#wire = wire
    this.#copy = copy
    this.#collected = collected
  }

  override *attempt(execution: StatementExecution): Task<QueryResult<object>> {
    const { state } = this.#portal
    if (state.kind === 'spent') throw sqlError('object_not_in_prerequisite_state', 'portal cannot be run again')
    if (state.kind === 'exhausted') return commandResult(state.feed.command, execution)
    try {
      if (state.kind === 'suspended') return yield* this.#send(state.feed, execution)
      this.#feed = undefined
      this.#collected.length = 0
      const result = yield* asTask(super.attempt(execution))
      if (this.#feed !== undefined) return yield* this.#send(this.#feed, execution)
      this.#copy.finish()
      this.#portal.state = { kind: 'spent' }
      return result
    } catch (thrown) {
      // Rows that have crossed the wire cannot be taken back.
      throw thrown === RESTART && (this.#hasSentRows || this.#copy.hasStarted) ? staleViewError() : thrown
    }
  }

  override *runQuery(
    query: QueryStatement,
    parameters: Parameters,
    execution: StatementExecution,
  ): Task<QueryResult<object>> {
    yield* asTask(planInPieces(query, execution))
    const plan = QueryPlan.of(query, execution)
    if (!plan.bound.returnsRows) return yield* asTask(super.runQuery(query, parameters, execution))
    const isWhole = this.#rowLimit === Infinity
    this.#feed = yield* isWhole && plan.writingAction === undefined
      ? directFeed(plan, parameters, execution)
      : cursorFeed(plan, parameters, isWhole, execution)
    return commandResult(plan.bound.command, execution)
  }

  protected override lookUp(): Statement {
    return this.#portal.prepared?.statement ?? super.lookUp()
  }

  protected override runAs(statement: Statement, execution: StatementExecution): Eventual<QueryResult<object>> {
    if (statement.kind === 'command') return this.#runCommand(statement, execution)
    const { prepared } = this.#portal
    prepared?.describe(execution)
    return super.runAs(prepared?.statement ?? statement, execution)
  }

  *#runCommand(
    statement: Statement & { readonly kind: 'command' },
    execution: StatementExecution,
  ): Task<QueryResult<object>> {
    this.#feed = forwardFeed(statement.command, execution)
    if (this.#feed !== undefined) return commandResult(this.#feed.command, execution)
    const { columns } = describeStatement(statement, this.parameters.declaredOids, execution)
    const result = yield* asTask(super.runAs(statement, execution))
    if (this.#collected.length > this.#rowLimit) {
      // The rows outlast this statement, and perhaps the cursor that they came from.
      const holds = execution.transaction.context.own(new Holds(execution.lobs.store))
      for (const lob of lobsIn(this.#collected.flat())) holds.add(lob)
    }
    if (columns !== undefined) this.#feed ??= listFeed(result.command, columns, this.#collected)
    if (result.results?.length) {
      const message = 'the results that the procedure emitted cannot be sent over this protocol'
      execution.warn({ level: 'warning', code: '0100C', message })
    }
    return result
  }

  *#send(feed: RowFeed, execution: StatementExecution): Task<QueryResult<object>> {
    const { formats, prepared } = this.#portal
    checkResultFormats(feed.columns, formats)
    const result = commandResult(feed.command, execution)
    let rows = yield* feed.source.next(Math.min(FIRST_BATCH_ROWS, this.#rowLimit), execution)
    if (prepared === undefined) writeRowDescription(this.#wire.output, feed.columns, formats)
    this.#hasSentRows = true
    while (rows !== undefined && rows.length > 0) {
      const rowBytes = (yield* this.#sendBatch(rows, feed.columns, execution)) / rows.length
      result.rowCount += rows.length
      if (result.rowCount >= this.#rowLimit) {
        this.#portal.state = { kind: 'suspended', feed }
        return result
      }
      if (result.rowCount > 1 && execution.shouldPause()) yield PAUSE
      const count = Math.min(BATCH_ROWS, Math.ceil(BATCH_BYTES / rowBytes), this.#rowLimit - result.rowCount)
      rows = yield* feed.source.next(count, execution)
    }
    feed.cursor?.release()
    this.#portal.state = { kind: 'exhausted', feed }
    return result
  }

  /** Gives the size in bytes of the rows that were held whole. */
  *#sendBatch(rows: readonly Row[], columns: readonly ResultColumn[], execution: StatementExecution): Task<number> {
    const wire = this.#wire
    let batchBytes = 0
    const hasLobs = columns.some(({ type }) => isLobType(type))
    for (const row of rows) {
      if (hasLobs && isLargeRow(row)) {
        yield* sendLargeRow(wire, row, columns, this.#portal.formats, execution)
        continue
      }
      batchBytes -= wire.output.readyBytes
      writeDataRow(wire.output, row, columns, this.#portal.formats, execution)
      batchBytes += wire.output.readyBytes
      if (wire.flushIfFull()) yield* wire.room()
      if (wire.output.readyBytes === 0 && execution.shouldPause()) yield PAUSE
    }
    return batchBytes
  }
}
