/**
 * The life of one statement. It always runs in a transaction, its own if there is no other, and
 * under a context of its own. Nothing here cleans up after an error: the context stack does.
 */

import type { Resource } from '../../context/resource.ts'
import type { Undoable } from '../../context/rollback.ts'
import { StatementContext } from '../../context/statement-context.ts'
import {
  andThen,
  asTask,
  type Eventual,
  FIRM_PAUSE,
  inTurn,
  isTask,
  PAUSE,
  pause,
  type Task,
} from '../../context/task.ts'
import type { Conclusion } from '../../sql/bind/command.ts'
import { timeoutError } from '../shared/abort.ts'
import { requireSqlAllowed } from '../shared/sql-allowed.ts'
import type { Session } from '../state/session.ts'
import type { Transaction } from '../transaction/transaction.ts'
import { announceCommit, keepHeldCursors, prepareCommit } from './commit.ts'
import { type Attempts, withRestarts } from './restarts.ts'
import { type StatementBackend, StatementExecution } from './statement-execution.ts'

/** The part of a statement that is its own. */
export interface StatementBody<T> extends Attempts<T> {
  readonly text: string
  /** Runs before there is a view of the catalog or the data, so it may wait as long as it likes. */
  prepare?(): Task<void> | undefined
  /** Set by those that may run in a failed transaction: COMMIT, ROLLBACK and ROLLBACK TO. */
  readonly endsFailure?: boolean
  /** Set by those and by RELEASE. Cancelled before they began, they would leave open what the caller takes for ended. */
  readonly endsBlock?: boolean
  /** Set by COMMIT and ROLLBACK. */
  readonly conclusion?: Conclusion | undefined
}

const AUTOCOMMIT: Conclusion = { kind: 'commit', chain: false }

/** Begins a statement, and sees it to its end if it never has to wait. */
export function startStatement<T>(session: Session, backend: StatementBackend, body: StatementBody<T>): Eventual<T> {
  return new RunningStatement(session, backend, body).start()
}

export function* runStatement<T>(session: Session, backend: StatementBackend, body: StatementBody<T>): Task<T> {
  return yield* asTask(startStatement(session, backend, body))
}

/** Its steps are in the order in which they run. */
class RunningStatement<T> {
  readonly #session: Session
  readonly #backend: StatementBackend
  readonly #body: StatementBody<T>
  readonly #startMs: number
  readonly #transaction: Transaction
  readonly #context: StatementContext
  readonly #timer: Resource | undefined

  constructor(session: Session, backend: StatementBackend, body: StatementBody<T>) {
    const savepoint = savepointFor(session)
    this.#session = session
    this.#backend = backend
    this.#body = body
    this.#startMs = session.host.clock.nowMs()
    this.#transaction = session.transaction ?? session.beginTransaction(this.#startMs)
    this.#context = session.stack.push(new StatementContext(body.text, savepoint))
    session.locks.owner.statement = body.text
    this.#timer = startTimeout(session, this.#context)
  }

  start(): Eventual<T> {
    const mustYield = this.#session.host.scheduler.sliceExpired(this.#startMs)
    return mustYield ? andThen(pause(FIRM_PAUSE), this.#prepare.bind(this)) : this.#prepare()
  }

  #prepare(): Eventual<T> {
    const session = this.#session
    if (session.routine !== undefined) requireSqlAllowed(session.routine, 'contains sql')
    const preparation = inTurn(this.#body.prepare?.(), this.#awaitSafeSnapshot())
    const isCancelled = session.control.isInterrupted && !this.#body.endsBlock
    if (!isCancelled && session.lifecycle.isFailed && !this.#body.endsFailure) throw session.abortedError()
    // The interruption is thrown in at the pause.
    const wait = isCancelled ? inTurn(pause(PAUSE), preparation) : preparation
    return wait === undefined ? this.#execute() : andThen(wait, this.#execute.bind(this))
  }

  #awaitSafeSnapshot(): Eventual<void> {
    return this.#transaction.state.readOnly && !this.#body.endsBlock ? this.#transaction.awaitSafeSnapshot() : undefined
  }

  #execute(): Eventual<T> {
    const session = this.#session
    const execution = new StatementExecution(session, this.#backend, this.#transaction, this.#context, this.#startMs)
    const { lobMark } = session
    const eventual = withRestarts(this.#body, execution, this.#transaction.savepoint())
    if (!isTask(eventual)) return this.#detachLobs(execution, lobMark, eventual)
    return andThen(eventual, this.#detachLobs.bind(this, execution, lobMark))
  }

  #detachLobs(execution: StatementExecution, lobMark: number, result: T): Eventual<T> {
    const session = this.#session
    if (!session.hasLobs || session.isInTransaction) return this.#commitIfDue(execution, result)
    return andThen(session.lobs.detachResults(lobMark), this.#commitIfDue.bind(this, execution, result))
  }

  #commitIfDue(execution: StatementExecution, result: T): Eventual<T> {
    const commits = this.#conclusion?.kind === 'commit' && this.#backend.needsCommit(this.#session, this.#transaction)
    return commits ? this.#commit(execution, result) : this.#end(result)
  }

  *#commit(execution: StatementExecution, result: T): Task<T> {
    const session = this.#session
    const transaction = this.#transaction
    this.#context.savepoint = undefined
    session.onError = 'ends'
    yield* prepareCommit(execution)
    if (session.control.isInterrupted) yield PAUSE
    // A timeout that fired during the commit would strike whatever runs next.
    this.#timer?.release()
    if (yield* this.#backend.commit(session, transaction)) announceCommit(session, transaction)
    keepHeldCursors(session)
    session.onError = 'goes on'
    return this.#end(result)
  }

  #end(result: T): T {
    const conclusion = this.#conclusion
    this.#session.stack.pop(this.#context)
    if (conclusion !== undefined) conclude(this.#session, this.#transaction, conclusion)
    return result
  }

  get #conclusion(): Conclusion | undefined {
    return this.#body.conclusion ?? (this.#session.isInTransaction ? undefined : AUTOCOMMIT)
  }
}

/** Where a failure of the statement leaves its transaction; undefined if it takes the transaction with it. */
function savepointFor(session: Session): Undoable | undefined {
  const { transaction } = session
  // A routine may always catch the error of its own statement.
  if (session.routine !== undefined) return transaction?.savepoint()
  const failsBlock = session.lifecycle.isFailed || session.settings.errorFailsTransaction
  session.onError = failsBlock && transaction !== undefined ? 'fails' : 'goes on'
  return failsBlock ? transaction?.savepoints?.at(-1)?.point : transaction?.savepoint()
}

function conclude(session: Session, transaction: Transaction, { kind, chain }: Conclusion): void {
  if (session.routine !== undefined) {
    renewUnderProcedure(session, transaction)
    return
  }
  const chained = chain ? (session.lifecycle.isFailed && session.lostModes) || transaction.modes : undefined
  session.endTransaction(transaction, kind === 'commit' ? 'committed' : 'rolled back')
  if (session.lifecycle.isInBlock) session.advance('end')
  if (chained === undefined) return
  session.beginTransaction(session.host.clock.nowMs()).modes = chained
  session.advance('begin')
}

/** What the enclosing statements did so far is now settled, so their savepoints move up to here. */
function renewUnderProcedure({ stack, host }: Session, transaction: Transaction): void {
  transaction.renew(host.clock.nowMs())
  for (const context of stack.ofKind('statement')) {
    if (context instanceof StatementContext && context.savepoint !== undefined)
      context.savepoint = transaction.savepoint()
  }
}

function startTimeout({ host, settings, control }: Session, context: StatementContext): Resource | undefined {
  if (settings.statementTimeoutMs === 0) return undefined
  return context.own(host.clock.setTimer(settings.statementTimeoutMs, () => control.interrupt(timeoutError())))
}
