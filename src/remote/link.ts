/** A session's use of one connection: waits that can be cancelled, and transactions that end with their contexts. */
import type { Session } from '../actors/index.ts'
import { required } from '../context/invariant.ts'
import type { Resource, ResourceScope } from '../context/resource.ts'
import { toSqlError } from '../context/sql-error.ts'
import { PAUSE, type Task, waitFor } from '../context/task.ts'
import type { Connection, Exchange } from './connection.ts'
import type { Argument } from './driver.ts'
import { unknownOutcomeError } from './errors.ts'

const GUARD = 'SAVEPOINT furlong_statement'
const UNDO = `ROLLBACK TO ${GUARD}; RELEASE ${GUARD}`

export class Link {
  readonly session: Session
  readonly connection: Connection
  /** Its savepoint, while a statement has one. */
  #guard: Resource | undefined

  constructor(session: Session, connection: Connection) {
    this.session = session
    this.connection = connection
  }

  /** Owns what lasts as long as the running statement. */
  get statement(): ResourceScope {
    return required(this.session.statement, 'the running statement')
  }

  /** An interruption cancels it on the server. One that `mayCommit` and gets through all the same has its result. */
  *wait(exchange: Exchange, mayCommit: boolean = false): Task<Exchange> {
    try {
      yield* waitFor(exchange.done(), 'the server', true)
    } catch (thrown) {
      const interruption = toSqlError(thrown)
      yield* waitFor(this.connection.cancel(exchange), 'the server to cancel', false)
      const isLost = this.connection.loss !== undefined
      if (!isLost && (exchange.error !== undefined || !mayCommit)) {
        // The server has decided what its transaction is worth.
        throw exchange.error?.severity === 'transaction' && interruption.severity === 'statement'
          ? exchange.error
          : interruption
      }
      if (!isLost) this.session.control.interrupt(interruption)
    }
    if (exchange.error !== undefined) throw exchange.error
    return exchange
  }

  *rows(text: string, ...values: Argument[]): Task<(string | null)[][]> {
    return (yield* this.wait(this.connection.execute(text, values))).rows
  }

  /** Runs the caller's own statement, which outside a transaction is also its commit. */
  *execute(text: string, values: readonly Argument[], types: readonly number[] = []): Task<Exchange> {
    const { connection } = this
    if (this.session.control.isInterrupted) yield PAUSE
    const mayCommit = !connection.isInTransaction && connection.loss === undefined
    try {
      return yield* this.wait(connection.execute(text, values, types), mayCommit)
    } catch (thrown) {
      throw mayCommit && connection.loss !== undefined ? unknownOutcomeError(toSqlError(thrown)) : thrown
    }
  }

  /** Repeats on the server a step that the session has taken. If it fails, they agree again only with no transaction. */
  *mirror(text: string): Task<void> {
    const { error } = yield* waitFor(this.connection.send(text).done(), 'the server', false)
    if (error === undefined) return
    if (error.severity === 'statement') error.severity = 'transaction'
    throw error
  }

  /** Unless it has committed by then, the transaction is rolled back when `owner` ends. */
  *begin(owner: ResourceScope, text: string = 'BEGIN'): Task<void> {
    const { connection } = this
    if (connection.isInTransaction) return
    connection.isInTransaction = true
    owner.own({
      release(): void {
        if (connection.isInTransaction) connection.send('ROLLBACK')
        connection.isInTransaction = false
      },
    })
    yield* this.mirror(text)
  }

  *rollback(): Task<void> {
    if (!this.connection.isInTransaction) return
    this.connection.isInTransaction = false
    yield* this.mirror('ROLLBACK')
  }

  /** It is never cancelled, and never tried again. */
  *commit(): Task<void> {
    const { connection } = this
    const wasSent = connection.loss === undefined
    connection.isInTransaction = false
    const { error, tag } = yield* waitFor(connection.send('COMMIT').done(), 'its commit to be stored', false)
    if (error !== undefined) throw wasSent && connection.loss !== undefined ? unknownOutcomeError(error) : error
    if (tag !== 'COMMIT') throw this.session.abortedError()
  }

  /** Puts `work` under a savepoint, so that its failure leaves the transaction as it was. None of that is waited for. */
  *guarded<T>(work: () => Task<T>): Task<T> {
    const { connection, session } = this
    if (!connection.isInTransaction || session.onError !== 'goes on' || this.#guard !== undefined) return yield* work()
    let ending = UNDO
    connection.send(GUARD)
    const guard = this.statement.own({
      release: (): void => {
        this.#guard = undefined
        if (connection.isInTransaction) connection.send(ending)
      },
    })
    this.#guard = guard
    const result = yield* work()
    ending = `RELEASE ${GUARD}`
    this.statement.releaseEarly(guard)
    return result
  }

  /** The cursor may be gone already, and that error must not fail the transaction. No rollback reopens a cursor. */
  closeCursor(name: string): void {
    const { connection } = this
    if (!connection.isInTransaction) connection.send(`CLOSE ${name}`)
    else {
      connection.send(`SAVEPOINT furlong_close; CLOSE ${name}`)
      connection.send('ROLLBACK TO SAVEPOINT furlong_close; RELEASE SAVEPOINT furlong_close')
    }
  }
}
