/** What each message does to a session: simple queries, and the statements and portals of the extended protocol. */
import {
  type Backend,
  type Description,
  endsFailure,
  PreparedStatement,
  PreparedStatements,
  placeInScript,
  planInPieces,
  type QueryResult,
  runStatement,
  type Session,
  type Statement,
  type StatementExecution,
  withDeclaredTypes,
} from '../actors/index.ts'
import { MAX_PORTALS } from '../context/limits.ts'
import { SqlError, sqlError } from '../context/sql-error.ts'
import { finished, PAUSE, type Task } from '../context/task.ts'
import { nextStatement, splitScript } from '../sql/parse/split.ts'
import { endImplicitBlock, joinImplicitBlock } from './implicit-block.ts'
import { Portal } from './portal.ts'
import { PortalRun } from './portal-run.ts'
import {
  BACKEND,
  writeCompletion,
  writeNotice,
  writeParameterDescription,
  writeRowDescription,
} from './protocol/backend.ts'
import type { Frame } from './protocol/framer.ts'
import { type BindMessage, decodeMessage, type Target } from './protocol/frontend.ts'
import type { Wire } from './wire.ts'

export class Conversation {
  readonly #session: Session
  readonly #backend: Backend
  readonly #statements: PreparedStatements
  readonly #wire: Wire
  readonly #portals = new Map<string, Portal>()

  constructor(session: Session, backend: Backend, wire: Wire) {
    this.#session = session
    this.#backend = backend
    this.#statements = PreparedStatements.of(session)
    this.#wire = wire
  }

  /** `isLast` tells an Execute that its group ends with it. */
  *answer(frame: Frame, isLast: boolean): Task<void> {
    const message = decodeMessage(frame)
    switch (message.kind) {
      case 'query':
        return yield* this.#runScript(message.script)
      case 'parse':
        return yield* this.#parse(message.name, message.text, message.declaredOids)
      case 'bind':
        return yield* this.#bind(message)
      case 'describe':
        return yield* this.#describe(message.target, message.name)
      case 'execute':
        return yield* this.#execute(message.portal, message.rowLimit, isLast)
      case 'close':
        return this.#close(message.target, message.name)
    }
  }

  /** They end with their transaction, which has released whatever they held. */
  closePortals(): void {
    this.#portals.clear()
  }

  *#runScript(script: string): Task<void> {
    const session = this.#session
    const wire = this.#wire
    this.#statements.remove('')
    this.#closePortal('')
    let next = nextStatement(script, 0)
    if (next === undefined) wire.output.begin(BACKEND.emptyQuery).end()
    for (let current = next, isFirst = true; current !== undefined; current = next, isFirst = false) {
      next = nextStatement(script, current.offset + current.text.length)
      if (isFirst && next !== undefined) yield* this.#checkSyntax(script)
      joinImplicitBlock(session, next === undefined)
      const run = new PortalRun(this.#backend, Portal.ofText(current.text), Infinity, wire)
      try {
        const result = yield* this.#run(run)
        // The last completion must not be sent for a transaction that then fails to commit.
        if (next === undefined) yield* endImplicitBlock(session, this.#backend, 'commit')
        writeCompletion(wire.output, result)
      } catch (thrown) {
        throw placed(thrown, script, current.offset)
      }
      if (wire.flushIfFull() && next !== undefined) yield* wire.room()
    }
  }

  /** Nothing of a script runs if any of it cannot be parsed, though it may commit along the way. */
  *#checkSyntax(script: string): Task<void> {
    const { host } = this.#session
    for (const { text, offset } of splitScript(script)) {
      try {
        this.#backend.classify(text)
      } catch (thrown) {
        throw placed(thrown, script, offset)
      }
      if (host.scheduler.sliceExpired()) yield PAUSE
    }
  }

  *#parse(name: string, text: string, declaredOids: readonly number[]): Task<void> {
    this.#statements.remove('')
    const statement = this.#backend.classify(text)
    if (statement.kind === 'query' && statement.pieces !== undefined) {
      const query = withDeclaredTypes(statement, declaredOids)
      yield* runStatement(this.#session, this.#backend, {
        text,
        attempt: (execution) => planInPieces(query, execution),
      })
    }
    const prepared = yield* this.#withCatalog(
      text,
      statement,
      (execution) => new PreparedStatement(text, statement, declaredOids, execution),
    )
    this.#statements.add(name, prepared)
    this.#wire.output.begin(BACKEND.parseComplete).end()
  }

  *#bind(message: BindMessage): Task<void> {
    const { portal: name } = message
    const prepared = this.#statements.get(message.statement)
    if (name !== '' && this.#portals.has(name)) throw sqlError('duplicate_cursor', `cursor "${name}" already exists`)
    if (this.#portals.size >= MAX_PORTALS) {
      throw sqlError('program_limit_exceeded', `a session can have ${MAX_PORTALS} portals`)
    }
    this.#closePortal(name)
    const bind = (execution: StatementExecution): Portal => Portal.bind(prepared, message, execution)
    this.#portals.set(name, yield* this.#withCatalog(prepared.text, prepared.statement, bind))
    this.#wire.output.begin(BACKEND.bindComplete).end()
  }

  *#describe(target: Target, name: string): Task<void> {
    const { output } = this.#wire
    if (target === 'portal') {
      const { columns, formats } = this.#portalNamed(name)
      return writeRowDescription(output, columns, formats)
    }
    const prepared = this.#statements.get(name)
    const describe = (execution: StatementExecution): Description => prepared.describe(execution)
    const { parameterTypes, columns } = yield* this.#withCatalog(prepared.text, prepared.statement, describe)
    writeParameterDescription(output, parameterTypes)
    writeRowDescription(output, columns, [])
  }

  *#execute(name: string, rowLimit: number, isLast: boolean): Task<void> {
    const portal = this.#portalNamed(name)
    // A query that may be suspended needs a transaction to hold its cursor until the group ends.
    joinImplicitBlock(this.#session, isLast && (rowLimit === Infinity || !portal.runsQuery))
    const result = yield* this.#run(new PortalRun(this.#backend, portal, rowLimit, this.#wire))
    if (portal.state.kind === 'suspended') this.#wire.output.begin(BACKEND.portalSuspended).end()
    else writeCompletion(this.#wire.output, result)
  }

  #close(target: Target, name: string): void {
    if (target === 'portal') this.#closePortal(name)
    else this.#statements.remove(name)
    this.#wire.output.begin(BACKEND.closeComplete).end()
  }

  *#run(run: PortalRun): Task<QueryResult<object>> {
    const result = yield* run.run(this.#session)
    if (run.conclusion !== undefined) this.closePortals()
    for (const warning of result.warnings) writeNotice(this.#wire.output, warning)
    return result
  }

  /** Runs `work` as a statement that reads no rows. */
  #withCatalog<T>(text: string, statement: Statement, work: (execution: StatementExecution) => T): Task<T> {
    const attempt = (execution: StatementExecution): Task<T> => finished(work(execution))
    return runStatement(this.#session, this.#backend, { text, endsFailure: endsFailure(statement), attempt })
  }

  #portalNamed(name: string): Portal {
    const portal = this.#portals.get(name)
    if (portal === undefined || portal.isClosed)
      throw sqlError('invalid_cursor_name', `portal "${name}" does not exist`)
    return portal
  }

  #closePortal(name: string): void {
    this.#portals.get(name)?.close()
    this.#portals.delete(name)
  }
}

function placed(thrown: unknown, script: string, offset: number): unknown {
  if (thrown instanceof SqlError) placeInScript(thrown, script, offset)
  return thrown
}
