/** A statement's way to the lock actor, for each kind of lock. */

import type { Task } from '../../context/task.ts'
import type { RowLockMode } from '../../sql/bind/algebra.ts'
import type { SequenceDefinition, TableDefinition } from '../../sql/catalog/objects.ts'
import type { RowLocks } from '../../sql/execute/execution.ts'
import type { AdvisoryLock, AdvisoryLocks } from '../../sql/system/session-services.ts'
import type { Key } from '../../store/bytes.ts'
import type { Space } from '../../store/contract.ts'
import { advisoryMode, ROW_MODES, TABLE_MODES } from '../lock/modes.ts'
import { ADVISORY_LOCKS, type LockTarget, OBJECT_LOCKS } from '../lock/targets.ts'
import type { SessionLocks } from '../transaction/session-locks.ts'
import type { StatementFrame } from './frame.ts'
import { RESTART } from './restart-signal.ts'

const SEQUENCE_MODE = TABLE_MODES['row exclusive']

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

/** Abandons the attempt if the lock is not to be had at once. */
export function holdSequence({ session, transaction }: StatementFrame, sequence: SequenceDefinition): void {
  if (transaction.heldSequences.includes(sequence.id)) return
  if (!session.locks.tryAcquire(OBJECT_LOCKS, sequence.id, sequence, SEQUENCE_MODE)) {
    transaction.awaitedSequence = sequence
    throw RESTART
  }
  transaction.heldSequences = [...transaction.heldSequences, sequence.id]
}

export function* awaitSequence(frame: StatementFrame, sequence: SequenceDefinition): Task<void> {
  const { transaction } = frame
  transaction.awaitedSequence = undefined
  yield* acquire(frame, { space: OBJECT_LOCKS, key: sequence.id, subject: sequence, mode: SEQUENCE_MODE }, true)
  transaction.heldSequences = [...transaction.heldSequences, sequence.id]
}
