/** A statement's way to the lock actor, for each kind of lock. */

import type { Task } from '../../context/task.ts'
import type { RowLockMode } from '../../sql/bind/relation.ts'
import type { TableDefinition } from '../../sql/catalog/objects.ts'
import type { RowLocks } from '../../sql/execute/execution.ts'
import type { AdvisoryLock, AdvisoryLocks } from '../../sql/system/session-services.ts'
import type { Key } from '../../store/bytes.ts'
import type { Space } from '../../store/contract.ts'
import { advisoryMode, ROW_MODES } from '../lock/modes.ts'
import { ADVISORY_LOCKS, type LockTarget } from '../lock/targets.ts'
import type { SessionLocks } from '../transaction/session-locks.ts'
import type { StatementFrame } from './frame.ts'

/** False if it is taken and `wait` is false. */
export function acquire({ session, resources }: StatementFrame, target: LockTarget, wait: boolean): Task<boolean> {
  return session.locks.acquire(target, resources, wait ? session.settings.lockTimeoutMs : 'nowait')
}

export class StatementRowLocks implements RowLocks {
  readonly #frame: StatementFrame
  readonly #locks: SessionLocks

  constructor(frame: StatementFrame) {
    this.#frame = frame
    this.#locks = frame.session.locks
  }

  get mark(): number {
    return this.#locks.mark
  }

  tryLock(table: TableDefinition, space: Space, key: Key, mode: RowLockMode): boolean {
    return this.#locks.tryAcquire(space, key, table, ROW_MODES[mode])
  }

  lock(table: TableDefinition, space: Space, key: Key, mode: RowLockMode, wait: boolean): Task<boolean> {
    return acquire(this.#frame, { space, key, subject: table, mode: ROW_MODES[mode] }, wait)
  }

  releaseTo(mark: number): void {
    this.#locks.releaseTo(mark)
  }
}

export function advisoryLocksOf(frame: StatementFrame): AdvisoryLocks {
  const { locks } = frame.session
  return {
    lock(lock: AdvisoryLock, wait: boolean): Task<boolean> {
      const { key } = lock
      return acquire(frame, { space: ADVISORY_LOCKS, key, subject: { name: key }, mode: advisoryMode(lock) }, wait)
    },
    unlock: (lock) => locks.unlock(lock.key, advisoryMode(lock)),
    unlockAll: () => locks.release(),
  }
}
