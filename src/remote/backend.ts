/** Sends each session's statements to the server, on a connection that it takes when it first needs one and then keeps. */

import {
  type Backend,
  commandResult,
  copyTo,
  noRowsError,
  type OpenCursor,
  type Parameters,
  type QueryResult,
  type Relayed,
  type RelayListener,
  ResultShape,
  type Session,
  type Statement,
  type StatementCall,
  type StatementExecution,
} from '../actors/index.ts'
import { required } from '../context/invariant.ts'
import type { ResourceScope } from '../context/resource.ts'
import { hasCondition, unsupported } from '../context/sql-error.ts'
import { asTask, FIRM_PAUSE, type Task, waitFor } from '../context/task.ts'
import type { CallCommand } from '../sql/bind/call.ts'
import type { Command } from '../sql/bind/command.ts'
import type { CopyCommand } from '../sql/bind/copy/command.ts'
import type { CursorOptions } from '../sql/bind/cursor-command.ts'
import { skipBlank } from '../sql/parse/split.ts'
import {
  followSettings,
  isOwnSetting,
  isTransactionCommand,
  restoreDefaults,
  setsTransactionMode,
  steer,
} from './commands.ts'
import type { Exchange } from './connection.ts'
import { copiedText, copyIn } from './copy.ts'
import { CursorScope, isDeclarable, openOnServer } from './cursors.ts'
import { Link } from './link.ts'
import { withChunkTables } from './lobs/chunk-tables.ts'
import type { Pool } from './pool.ts'
import { RemoteQuery, ROWS_PER_CHECK } from './query.ts'
import { Relay } from './relay.ts'
import { RemoteTypes } from './types.ts'

/** These must never reach the server behind the session's back. */
const STEERING = /^(begin|start|commit|end|rollback|abort|savepoint|release|prepare\s+transaction|copy)\b/i

export class RemoteBackend implements Backend {
  readonly routines: Backend['routines']
  readonly close: () => Promise<void>
  readonly #pool: Pool
  /** Parses the text, and runs the commands that concern the session alone. */
  readonly #local: Backend
  readonly #types = new RemoteTypes()
  readonly #links = new Map<Session, Link>()
  #relay: Relay | undefined
  #cursorCount = 0

  constructor(pool: Pool, local: Backend, close: () => Promise<void>) {
    this.#pool = pool
    this.#local = local
    this.routines = local.routines
    this.close = close
  }

  /** The server may know syntax and features that the engine lacks. */
  classify(text: string): Statement {
    try {
      return this.#local.classify(text)
    } catch (error) {
      const isForeign = hasCondition(error, 'syntax_error') || hasCondition(error, 'feature_not_supported')
      if (!isForeign || STEERING.test(text.slice(skipBlank(text, 0)).replace(/^[;\s]+/, ''))) throw error
      return { kind: 'empty' }
    }
  }

  *run(kind: Statement, statement: StatementCall, execution: StatementExecution): Task<QueryResult<object>> {
    if (statement.options.stats) throw unsupported('the stats option on a server', { hint: 'Use EXPLAIN ANALYZE.' })
    if (kind.kind === 'command') return yield* this.#runCommand(kind.command, statement, execution)
    const link = yield* this.#linkOf(execution.session)
    const run = (): Task<QueryResult<object>> => this.#forward(statement, kind.kind === 'query', link, execution)
    if (kind.kind !== 'definition') return yield* link.guarded(run)
    return yield* link.guarded(() =>
      withChunkTables(statement.text, link, () => link.begin(execution.transaction.context), run),
    )
  }

  *openCursor(
    source: string | CopyCommand,
    parameters: Parameters,
    options: CursorOptions,
    execution: StatementExecution,
  ): Task<OpenCursor> {
    const { session } = execution
    const text = typeof source === 'string' ? source : yield* copiedText(source, () => this.#linkOf(session))
    if (this.#local.classify(text).kind !== 'query') throw noRowsError()
    // A session that has no connection has no state on the server either, so the cursor can have a transaction to itself.
    const standsAlone = isDeclarable(text) && !this.#links.has(session)
    const scope = execution.own(new CursorScope())
    const link = yield* standsAlone ? this.#borrow(session, scope) : this.#linkOf(session)
    const query = new RemoteQuery(text, link, this.#types)
    const site = { link, query, scope, standsAlone, name: `furlong_cursor_${++this.#cursorCount}` }
    const cursor = yield* link.guarded(() => openOnServer(site, { text, parameters, ...options }, execution))
    if (!session.isInTransaction && !this.needsCommit(session)) cursor.outliveTransaction()
    return cursor
  }

  *describeCall(_command: CallCommand, text: string, { session }: StatementExecution): Task<Map<string, string>> {
    const link = yield* this.#linkOf(session)
    const types = this.#types
    return yield* link.guarded(function* () {
      const declared = new Map<string, string>()
      const { fields = [] } = yield* link.wait(link.connection.describe(text))
      for (const { name, dataTypeID } of fields) declared.set(name, (yield* types.typeOf(dataTypeID, link)).name)
      return declared
    })
  }

  *typeOid(name: string, { session }: StatementExecution): Task<number> {
    const link = yield* this.#linkOf(session)
    const [[oid] = []] = yield* link.guarded(() => link.rows('SELECT $1::text::regtype::oid', name))
    return Number(oid)
  }

  relay(channel: string, listener: RelayListener): Relayed {
    if (this.#relay === undefined || this.#relay.isOver) this.#relay = new Relay(this.#pool)
    return this.#relay.join(channel, listener)
  }

  needsCommit(session: Session): boolean {
    return this.#links.get(session)?.connection.isInTransaction ?? false
  }

  *commit(session: Session): Task<boolean> {
    yield* required(this.#links.get(session), "the session's connection").commit()
    return true
  }

  *#runCommand(command: Command, statement: StatementCall, execution: StatementExecution): Task<QueryResult<object>> {
    const { session, transaction } = execution
    if (isOwnSetting(command)) return yield* asTask(this.#local.run({ kind: 'command', command }, statement, execution))
    if (command.kind === 'listen') throw unsupported('LISTEN on a server', { hint: 'Use db.listen(channel).' })
    if (command.kind === 'copyTo') return yield* copyTo(command, statement, execution)
    if (isTransactionCommand(command)) {
      statement.parameters.convert([], execution)
      const link = command.kind === 'begin' ? yield* this.#linkOf(session) : this.#links.get(session)
      return commandResult(yield* steer(command, statement, link, execution), execution)
    }
    const link = yield* this.#linkOf(session)
    if (setsTransactionMode(command) && session.isInTransaction) {
      yield* link.mirror(statement.text)
      return commandResult('SET', execution)
    }
    if (command.kind === 'copyFrom') {
      yield* link.begin(transaction.context)
      return resultOf(
        yield* link.guarded(() => copyIn(statement.text, command.options, statement.options.copy, link, execution)),
        execution,
      )
    }
    followSettings(command, execution)
    const result = yield* link.guarded(() => this.#forward(statement, false, link, execution))
    restoreDefaults(command, link)
    return command.kind === 'call' ? { ...result, results: [] } : result
  }

  *#forward(
    { text, parameters, options }: StatementCall,
    isQuery: boolean,
    link: Link,
    execution: StatementExecution,
  ): Task<QueryResult<object>> {
    const query = new RemoteQuery(text, link, this.#types)
    yield* query.prepare(parameters, isQuery, execution)
    if (query.hasLobs) yield* link.begin(execution.transaction.context, query.opening)
    const exchange = yield* query.execute(execution)
    const shape = new ResultShape(query.columns ?? [])
    const result = { ...resultOf(exchange, execution), fields: shape.fields }
    if (query.hasLobs && result.command === 'SELECT') result.command = writingCommandOf(text) ?? 'SELECT'
    for (const row of yield* query.decode(exchange, execution)) {
      // It may have committed, and is then past cancelling.
      if (result.rows.push(shape.toJs(row, options, execution)) % ROWS_PER_CHECK === 0 && execution.shouldPause())
        yield FIRM_PAUSE
    }
    yield* query.finish()
    return result
  }

  *#linkOf(session: Session): Task<Link> {
    const known = this.#links.get(session)
    if (known !== undefined) return known
    const loan = this.#pool.borrow()
    let link: Link | undefined
    required(session.statement, 'the running statement').own({
      release: (): void => (link ? undefined : loan.release()),
    })
    link = new Link(session, yield* waitFor(loan.connection, 'a connection', true))
    this.#links.set(session, link)
    session.handles.add({
      release: (): void => {
        this.#links.delete(session)
        loan.release()
      },
    })
    return link
  }

  *#borrow(session: Session, owner: ResourceScope): Task<Link> {
    return new Link(session, yield* waitFor(owner.own(this.#pool.borrow()).connection, 'a connection', true))
  }
}

function resultOf({ tag, rows }: Exchange, execution: StatementExecution): QueryResult<object> {
  const [, command = '', count] = /^(.*?)(?:(?: \d+)? (\d+))?$/.exec(tag) ?? []
  return { ...commandResult(command, execution), rowCount: count === undefined ? rows.length : Number(count) }
}

/** A query that was put inside another, for the sake of its large objects, has lost its own tag. */
function writingCommandOf(text: string): string | undefined {
  return /^(insert|update|delete)\b/i.exec(text.slice(skipBlank(text, 0)))?.[1]?.toUpperCase()
}
