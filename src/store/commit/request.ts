import { copyOf, type SqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { CommitRequest, WriteSet } from '../contract.ts'

/** Commits a write set that is no transaction's, and sees the outcome through. */
export function* commitAlone(
  send: (request: CommitRequest) => void,
  writes: WriteSet,
  onPublished: () => void = () => {},
): Task<void> {
  let failure: SqlError | undefined
  yield {
    reason: 'its work to be stored',
    interruptible: false,
    begin(wake) {
      const published = (): void => {
        onPublished()
        wake()
      }
      const failed = (error: SqlError): void => {
        failure = error
        wake()
      }
      send({ writes, published, failed })
    },
  }
  if (failure !== undefined) throw copyOf(failure)
}
