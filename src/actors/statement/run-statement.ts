/**
 * The life of one statement. It always runs in a transaction, its own if there is no other, and
 * under a context of its own. Nothing here cleans up after an error: the context stack does.
 */
import type { Resource } from '../../context/resource.ts'
import type { Undoable } from '../../context/rollback.ts'
import { StatementContext } from '../../context/statement-context.ts'
import { asTask, type Eventual, FIRM_PAUSE, isTask, PAUSE, type Task } from '../../context/task.ts'
import type { Conclusion } from '../../sql/bind/command.ts'
import { timeoutError } from '../shared/abort.ts'
import { requireSqlAllowed } from '../shared/sql-allowed.ts'
import type { Session } from '../state/session.ts'
import type { Transaction } from '../transaction/transaction.ts'
import { keepHeldCursors, needsCommit, prepareCommit, storeCommit } from './commit.ts'
import { type Attempts, withRestarts } from './restarts.ts'
import { StatementExecution } from './statement-execution.ts'

/** The part of a statement that is its own. */
export interface StatementBody<T> extends Attempts<T> {
  readonly text: string
  /** Runs before there is a view of the catalog or the data, so it may wait as long as it likes. */
  prepare?(session: Session): Task<void> | undefined
  /** Set by those that may run in a failed transaction: COMMIT, ROLLBACK and ROLLBACK TO. */
  readonly endsFailure?: boolean
  /** Set by those and by RELEASE. Cancelled before they began, they would leave open what the caller takes for ended. */
  readonly endsBlock?: boolean
  /** Set by COMMIT and ROLLBACK. */
  readonly conclusion?: Conclusion | undefined
}

const AUTOCOMMIT: Conclusion = { kind: 'commit', chain: false }

/** Begins a statement, and sees it to its end if it never has to wait. */
export function startStatement<T>(session: Session, body: StatementBody<T>): Eventual<T> {
  return new RunningStatement(session, body).start()
}

export function* runStatement<T>(session: Session, body: StatementBody<T>): Task<T> {
  return yield* asTask(startStatement(session, body))
}

/** Its steps are in order. Each goes straight on to the next, or else by way of the generator that follows it. */
class RunningStatement<T> {
  readonly #session: Session
  readonly #body: StatementBody<T>
  readonly #startMs: number
  readonly #transaction: Transaction
  readonly #context: StatementContext
  readonly #timer: Resource | undefined

  constructor(session: Session, body: StatementBody<T>) {
    const savepoint = savepointFor(session)
    this.#session = session
    this.#body = body
    this.#startMs = session.engine.host.clock.nowMs()
    this.#transaction = session.transaction ?? session.beginTransaction(this.#startMs)
    this.#context = session.stack.push(new StatementContext(body.text, savepoint))
    session.locks.owner.statement = body.text
    this.#timer = startTimeout(session, this.#context)
  }

  start(): Eventual<T> {
    return this.#session.engine.host.scheduler.sliceExpired(this.#startMs) ? this.#awaitTurn() : this.#prepare()
  }

  *#awaitTurn(): Task<T> {
    yield FIRM_PAUSE
    return yield* asTask(this.#prepare())
  }

  #prepare(): Eventual<T> {
    const session = this.#session
    if (session.routine !== undefined) requireSqlAllowed(session.routine, 'contains sql')
    const preparation = this.#body.prepare?.(session)
    const isReady = preparation === undefined && !session.control.isInterrupted && !session.lifecycle.isFailed
    return isReady ? this.#execute() : this.#getReady(preparation)
  }

  *#getReady(preparation: Task<void> | undefined): Task<T> {
    const session = this.#session
    if (session.control.isInterrupted && !this.#body.endsBlock) yield PAUSE
    if (session.lifecycle.isFailed && !this.#body.endsFailure) throw session.abortedError()
    if (preparation !== undefined) yield* preparation
    return yield* asTask(this.#execute())
  }

  #execute(): Eventual<T> {
    const session = this.#session
    const execution = new StatementExecution(session, this.#transaction, this.#context, this.#startMs)
    const { lobCount } = session.engine
    const eventual = withRestarts(this.#body, execution, this.#transaction.savepoint())
    const hasMoreToDo = isTask(eventual) || session.hasLobs || this.#commits(execution)
    return hasMoreToDo ? this.#complete(eventual, execution, lobCount) : this.#end(eventual)
  }

  *#complete(eventual: Eventual<T>, execution: StatementExecution, lobCount: number): Task<T> {
    const session = this.#session
    const transaction = this.#transaction
    const result = isTask(eventual) ? yield* eventual : eventual
    if (session.hasLobs && !session.isInTransaction) yield* session.lobs.detachResults(lobCount)
    if (this.#commits(execution)) {
      this.#context.savepoint = undefined
      session.onError = 'ends'
      yield* prepareCommit(execution)
      if (session.control.isInterrupted) yield PAUSE
      // A timeout that fired during the commit would strike whatever runs next.
      this.#timer?.release()
      yield* storeCommit(session, transaction)
      keepHeldCursors(session)
      session.onError = 'goes on'
    }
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

  #commits(execution: StatementExecution): boolean {
    return this.#conclusion?.kind === 'commit' && needsCommit(execution)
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
  session.endTransaction(transaction, kind === 'commit' ? 'committed' : 'rolled back')
  if (session.lifecycle.isInBlock) session.advance('end')
  if (!chain) return
  const next = session.beginTransaction(session.engine.host.clock.nowMs())
  next.isolation = transaction.isolation
  next.change({ readOnly: transaction.state.readOnly })
  session.advance('begin')
}

/** What the enclosing statements did so far is now settled, so their savepoints move up to here. */
function renewUnderProcedure({ stack, engine }: Session, transaction: Transaction): void {
  transaction.renew(engine.host.clock.nowMs())
  for (const context of stack.ofKind('statement')) {
    if (context instanceof StatementContext && context.savepoint !== undefined)
      context.savepoint = transaction.savepoint()
  }
}

function startTimeout({ engine, settings, control }: Session, context: StatementContext): Resource | undefined {
  if (settings.statementTimeoutMs === 0) return undefined
  return context.own(engine.host.clock.setTimer(settings.statementTimeoutMs, () => control.interrupt(timeoutError())))
}
