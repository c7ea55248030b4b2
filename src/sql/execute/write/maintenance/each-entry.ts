import { type Eventual, PAUSE, type Task } from '../../../../context/task.ts'
import { ALL_KEYS, type Cursor, type Reader, type Space } from '../../../../store/contract.ts'
import type { Execution } from '../../execution.ts'
import { isBreak } from '../row-feed.ts'

/** Visits a whole space, giving others their turn and keeping the write set within its memory. */
export function* eachEntry(
  execution: Execution,
  view: Reader,
  space: Space,
  visit: (entry: Cursor) => Eventual<void>,
): Task<void> {
  const cursor = view.scan(space, ALL_KEYS, false)
  for (let step = 0; cursor.next(); step++) {
    const visiting = visit(cursor)
    if (visiting !== undefined) yield* visiting
    if (execution.writes.isFull) yield* execution.writes.spill()
    if (isBreak(step) && execution.shouldPause()) yield PAUSE
  }
}
