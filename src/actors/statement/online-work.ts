/** The commits and the lock of a statement that works beside writers for a long time. */
import { hasCondition } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { runTask } from '../../host/task-runner.ts'
import type { TableDefinition } from '../../sql/catalog/objects.ts'
import type { OnlineWork } from '../../sql/execute/write/maintenance/online-work.ts'
import { commitAlone } from '../../store/commit/request.ts'
import type { Reader, Snapshot, Space, WriteSet } from '../../store/contract.ts'
import { isProvisional, markProvisional, unmarkProvisional } from '../../store/provisional.ts'
import { TABLE_MODES } from '../lock/modes.ts'
import { OBJECT_LOCKS } from '../lock/targets.ts'
import type { SharedData } from '../transaction/shared-data.ts'
import type { StatementServices } from './statement-services.ts'

/** Writers queue behind a request for the lock, so it is withdrawn after this long, and made again later. */
const MIN_PATIENCE_MS = 15
/** Where transactions always overlap, only a longer wait gets the lock. It grows to this share of the time so far. */
const PATIENCE_SHARE = 1 / 100
const RESTS_PER_PATIENCE = 4

export class StatementOnlineWork implements OnlineWork {
  readonly #statement: StatementServices
  readonly #data: SharedData

  constructor(statement: StatementServices) {
    this.#statement = statement
    this.#data = statement.session.data
  }

  get latest(): Reader {
    return this.#data.store.latest
  }

  snapshot(): Snapshot {
    return this.#statement.resources.own(this.#data.store.snapshot())
  }

  *beginSpace(space: Space): Task<void> {
    const { resources, session, transaction } = this.#statement
    // The statement's context outlasts its commit. A space that cannot be dropped now is dropped by the next open.
    resources.own({
      release: () => void runTask(dropIfProvisional(this.#data, space), session.host.scheduler).catch(() => {}),
    })
    yield* this.commit(function* (writes) {
      markProvisional(writes, space)
    })
    unmarkProvisional(transaction.writes, space)
  }

  *commit<T>(write: (writes: WriteSet) => Task<T>): Task<T> {
    const { resources } = this.#statement
    const writes = resources.own(this.#data.store.createWriteSet())
    const result = yield* write(writes)
    if (writes.position > 0) yield* store(this.#data, writes)
    resources.releaseEarly(writes)
    return result
  }

  *lockOutWriters(table: TableDefinition, beforeEachTry: () => Task<void>): Task<void> {
    const { session, resources } = this.#statement
    const { clock } = session.host
    const target = { space: OBJECT_LOCKS, key: table.id, subject: table, mode: TABLE_MODES['share row exclusive'] }
    let startMs: number | undefined
    for (;;) {
      yield* beforeEachTry()
      startMs ??= clock.monotonicMs()
      const patienceMs = Math.max(MIN_PATIENCE_MS, (clock.monotonicMs() - startMs) * PATIENCE_SHARE)
      try {
        yield* session.locks.acquire(target, resources, patienceMs)
        return
      } catch (error) {
        const { lockTimeoutMs } = session.settings
        const isOutOfTime = lockTimeoutMs > 0 && clock.monotonicMs() - startMs >= lockTimeoutMs
        if (!hasCondition(error, 'lock_not_available') || isOutOfTime) throw error
      }
      yield* this.#statement.sleep(patienceMs * RESTS_PER_PATIENCE)
    }
  }
}

function* store({ store, storage }: SharedData, writes: WriteSet): Task<void> {
  const preparing = store.prepare(writes)
  if (preparing !== undefined) yield* preparing
  yield* commitAlone((request) => storage.send({ type: 'commit', request }), writes)
}

function* dropIfProvisional(data: SharedData, space: Space): Task<void> {
  if (!isProvisional(data.store.latest, space)) return
  const writes = data.store.createWriteSet()
  try {
    writes.dropSpace(space)
    unmarkProvisional(writes, space)
    yield* store(data, writes)
  } finally {
    writes.release()
  }
}
