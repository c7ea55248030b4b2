/** What a write must know of the changes that others have made to its rows since it began. */

import { required } from '../../context/invariant.ts'
import type { TableDefinition } from '../../sql/catalog/objects.ts'
import type { Conflicts } from '../../sql/execute/execution.ts'
import type { Key } from '../../store/bytes.ts'
import type { Space } from '../../store/contract.ts'
import { relyOn } from '../transaction/serializable/certifier.ts'
import type { AttemptFrame } from './frame.ts'

interface WritingAttempt extends AttemptFrame {
  readonly isStale: boolean
  readonly startPosition: number
  readonly routineWrites: readonly number[] | undefined
}

export class StatementConflicts implements Conflicts {
  readonly #attempt: WritingAttempt

  constructor(attempt: WritingAttempt) {
    this.#attempt = attempt
  }

  hasRead(space: Space, key: Key): boolean {
    return this.#attempt.transaction.fixedView?.participant?.reads.covers(space, key) ?? false
  }

  relyOnNewest(space: Space): void {
    const participant = this.#attempt.transaction.fixedView?.participant
    if (participant !== undefined && this.#attempt.isStale) relyOn(participant, space)
  }

  noteKeyChange({ id }: TableDefinition): void {
    const { tablesWithKeyChanges } = this.#attempt.transaction.state
    if (!tablesWithKeyChanges.includes(id))
      this.#attempt.transaction.change({ tablesWithKeyChanges: [...tablesWithKeyChanges, id] })
  }

  keysChanged({ id }: TableDefinition): boolean {
    return this.#attempt.session.data.published.keyChanges.get(id) !== this.#attempt.published.keyChanges.get(id)
  }

  wasChangedSinceStart(space: Space, key: Key): boolean {
    const { transaction, startPosition } = this.#attempt
    return transaction.writePosition > startPosition && transaction.writes.changedSince(startPosition, space, key)
  }

  wasChangedByRoutine(space: Space, key: Key): boolean {
    const bounds = this.#attempt.routineWrites
    if (bounds === undefined) return false
    // Counts the bounds before the key's last change. An odd number puts that change inside a routine.
    let [low, high] = [0, bounds.length]
    while (low < high) {
      const middle = (low + high) >>> 1
      if (this.#attempt.transaction.writes.changedSince(required(bounds[middle], 'a position'), space, key))
        low = middle + 1
      else high = middle
    }
    return low % 2 === 1
  }
}
