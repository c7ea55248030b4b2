/**
 * The life of one statement. It always runs in a transaction, its own if there is no other, and
 * under a context of its own. Nothing here cleans up after an error: the context stack does.
 */
import type { Resource } from '../../context/resource.ts'
import type { Undoable } from '../../context/rollback.ts'
import { StatementContext } from '../../context/statement-context.ts'
import { FIRM_PAUSE, isTask, PAUSE, type Task } from '../../context/task.ts'
import type { Conclusion } from '../../sql/bind/command.ts'
import { timeoutError } from '../abort.ts'
import { keepHeldCursors, needsCommit, needsPreparing, prepareCommit, storeCommit } from './commit.ts'
import { type Attempts, withRestarts } from './restarts.ts'
import { requireSqlAllowed } from './routines/sql-allowed.ts'
import type { Session } from './session.ts'
import { StatementExecution } from './statement-execution.ts'
import type { Transaction } from './transaction.ts'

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

export function* runStatement<T>(session: Session, body: StatementBody<T>): Task<T> {
  const { clock, scheduler } = session.engine.host
  const startMs = clock.nowMs()
  const savepoint = savepointFor(session)
  const transaction = session.transaction ?? session.beginTransaction(startMs)
  const context = session.stack.push(new StatementContext(body.text, savepoint))
  session.locks.owner.statement = body.text
  const timer = startTimeout(session, context)

  if (scheduler.sliceExpired(startMs)) yield FIRM_PAUSE
  if (session.routine !== undefined) requireSqlAllowed(session.routine, 'contains sql')
  const preparation = body.prepare?.(session)
  if (session.control.isInterrupted && !body.endsBlock) yield PAUSE
  if (session.lifecycle.isFailed && !body.endsFailure) throw session.abortedError()
  if (preparation !== undefined) yield* preparation
  const execution = new StatementExecution(session, transaction, context, startMs)
  const { lobCount } = session.engine
  const eventual = withRestarts(body, execution, transaction.savepoint())
  const result = isTask(eventual) ? yield* eventual : eventual
  if (session.hasLobs && !session.isInTransaction) yield* session.lobs.detachResults(lobCount)

  const conclusion = body.conclusion ?? (session.isInTransaction ? undefined : AUTOCOMMIT)
  if (conclusion?.kind === 'commit' && needsCommit(execution)) {
    context.savepoint = undefined
    session.onError = 'ends'
    if (needsPreparing(execution)) yield* prepareCommit(execution)
    if (session.control.isInterrupted) yield PAUSE
    // A timeout that fired during the commit would strike whatever runs next.
    timer?.release()
    yield* storeCommit(session, transaction)
    keepHeldCursors(session)
    session.onError = 'goes on'
  }
  session.stack.pop(context)
  if (conclusion !== undefined) conclude(session, transaction, conclusion)
  return result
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
