import type { Task } from '../../../../context/task.ts'
import type { Reader, Snapshot, Space, WriteSet } from '../../../../store/contract.ts'
import type { TableDefinition } from '../../../catalog/objects.ts'

/** What a statement that is a transaction by itself may do to work beside writers. */
export interface OnlineWork {
  /** The newest commit, whenever it is asked. */
  readonly latest: Reader
  /** Of the newest commit. The statement owns it. */
  snapshot(): Snapshot
  /** Readies a new space for `commit` to fill. It is dropped again unless the statement's own transaction commits. */
  beginSpace(space: Space): Task<void>
  /** Commits what `write` puts in a new write set, apart from the statement's transaction. */
  commit<T>(write: (writes: WriteSet) => Task<T>): Task<T>
  /** Waits for a moment when nobody is writing the table, without holding writers up for long, and locks them out from then on. */
  lockOutWriters(table: TableDefinition, beforeEachTry: () => Task<void>): Task<void>
}
