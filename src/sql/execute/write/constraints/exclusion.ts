/**
 * Enforces an exclusion constraint. A writer waits until no other transaction has a claim that conflicts with its row,
 * claims the row's values, and then looks for a rival in the newest data. Whoever comes later finds either the claim or
 * the committed row, at every isolation level. A removal is claimed too, since it may yet be rolled back.
 */

import { required } from '../../../../context/invariant.ts'
import type { Eventual, Task } from '../../../../context/task.ts'
import { PAUSE } from '../../../../context/task.ts'
import type { Key } from '../../../../store/bytes.ts'
import { isExclusion } from '../../../catalog/exclusion.ts'
import type { ObjectId } from '../../../catalog/ids.ts'
import type { Datum, Row } from '../../../types/type.ts'
import type { Claims } from '../../claims.ts'
import type { Execution, PendingCheck } from '../../execution.ts'
import type { Run } from '../../operator.ts'
import { createRun } from '../../run.ts'
import { isBreak } from '../row-feed.ts'
import type { IndexShape } from '../table/index-shape.ts'
import { lockKey, recordRead } from '../table/row-versions.ts'
import { bytesOf } from '../table/stored-bytes.ts'
import type { StoredRow, TableShape } from '../table/table-shape.ts'
import { shapeOf } from '../table/table-shape.ts'
import { ExclusionRule } from './exclusion-rule.ts'
import { grantForKeys, queueCheck } from './follow-ups.ts'
import { conflictInNewIndex, exclusionViolation } from './violations.ts'
import { WorkList } from './work-list.ts'

export class Exclusion {
  readonly #shape: TableShape
  readonly #rule: ExclusionRule
  readonly #run: Run
  readonly #id: ObjectId
  #doubtful: WorkList | undefined

  constructor(shape: TableShape, index: IndexShape, run: Run) {
    this.#shape = shape
    this.#rule = new ExclusionRule(index)
    this.#run = run
    this.#id = index.definition.id
  }

  /** Called once the change is written. */
  changed(old: StoredRow | undefined, next: StoredRow | undefined): Eventual<void> {
    const { index } = this.#rule
    const entryOf = ({ row }: StoredRow): Key | undefined => (index.covers(row) ? index.encode(row) : undefined)
    const isSame = old !== undefined && old.key === next?.key && entryOf(old) === entryOf(next)
    return isSame ? undefined : this.#changed(old, next)
  }

  *#changed(old: StoredRow | undefined, next: StoredRow | undefined): Task<void> {
    const removed = old && this.#rule.valuesOf(old.row)
    if (removed) yield* this.#claim(removed, false)
    const added = next && this.#rule.valuesOf(next.row)
    if (added === undefined || next === undefined) return
    if (!this.#rule.index.isDeferrable) return yield* this.#enforce(next)
    const claims = yield* this.#claim(added, false)
    claims.hasDoubts ||=
      this.#rivalClaims(added) !== undefined || (yield* this.#settledRival(added, next.key)) !== undefined
    if (claims.hasDoubts) this.#putOff(next.key)
  }

  /** The row that keeps this one out, once there is no doubt about it. If there is none, the row's place is kept. */
  *reserve(row: Row, key?: Key): Task<StoredRow | undefined> {
    const values = this.#rule.valuesOf(row)
    if (values === undefined) return undefined
    const claims = yield* this.#claim(values, true)
    const rival = yield* this.#settledRival(values, key)
    if (rival) claims.withdraw(this.#rule.groupOf(values), values)
    return rival
  }

  /** For a new index, which nobody else can write to. */
  *checkExisting({ key, row }: StoredRow): Task<void> {
    const values = this.#rule.valuesOf(row)
    const rival = values && (yield* this.#findRival(values, key, 'newest'))
    if (rival) throw conflictInNewIndex(this.#shape, this.#rule.index, rival.row, row, this.#run.execution)
  }

  *#enforce({ key, row }: StoredRow): Task<void> {
    const { execution } = this.#run
    const rival = yield* this.reserve(row, key)
    if (rival === undefined) return
    recordRead(execution, this.#shape.space, rival.key)
    throw exclusionViolation(this.#shape, this.#rule.index, row, rival.row, execution)
  }

  #rivalClaims(values: readonly Datum[]): Claims | undefined {
    const { claims } = this.#run.execution
    const own = claims.own(this.#id)
    const group = this.#rule.groupOf(values)
    for (const other of claims.all(this.#id)) {
      if (other !== own && other.some(group, (claimed) => this.#rule.conflict(claimed, values))) return other
    }
    return undefined
  }

  /** Nothing can come between the last look at the others' claims and the making of this one. */
  *#claim(values: readonly Datum[], waitsForRivals: boolean): Task<Claims> {
    const { execution } = this.#run
    const { rowLocks } = execution
    const { table } = this.#shape
    const own = execution.claims.own(this.#id)
    yield* lockKey(execution, table, this.#id, own.ticket, 'update') ?? []
    for (let other = waitsForRivals && this.#rivalClaims(values); other; other = this.#rivalClaims(values)) {
      const { mark } = rowLocks
      yield* rowLocks.lock(table, this.#id, other.ticket, 'share', true)
      other.clear()
      rowLocks.releaseTo(mark)
    }
    own.add(this.#rule.groupOf(values), values)
    return own
  }

  /** A serializable transaction whose snapshot would give another answer comes after those who made the difference. */
  *#settledRival(values: readonly Datum[], key: Key | undefined): Task<StoredRow | undefined> {
    const { execution } = this.#run
    const rival = yield* this.#findRival(values, key, 'newest')
    if (
      execution.isolation === 'serializable' &&
      execution.isStale &&
      !rival &&
      (yield* this.#findRival(values, key, 'ownView'))
    )
      execution.conflicts.relyOnNewest(this.#rule.index.space)
    return rival
  }

  /** A cursor over the newest data does not survive a wait, so each step seeks afresh. */
  *#findRival(
    values: readonly Datum[],
    ownKey: Key | undefined,
    view: 'newest' | 'ownView',
  ): Task<StoredRow | undefined> {
    const { execution } = this.#run
    const { keys, stopBelow } = this.#rule.neighborhoodOf(values)
    for (let { high } = keys, step = 1; high === undefined || high >= stopBelow; step++) {
      const entry = execution[view].scan(this.#rule.index.space, { low: keys.low, high }, true)
      if (!entry.next()) break
      high = entry.key()
      const key = bytesOf(entry)
      if (key === ownKey) continue
      const row = required(this.#shape.read(execution[view], key), 'an indexed row')
      yield* this.#shape.extend(row, row, this.#run) ?? []
      const others = this.#rule.valuesOf(row)
      if (others && this.#rule.conflict(values, others)) return { key, row }
      if (isBreak(step) && execution.shouldPause()) yield PAUSE
    }
    return undefined
  }

  #putOff(key: Key): void {
    if (this.#doubtful === undefined) {
      const constraint = { ...required(this.#rule.index.definition.constraint, 'a constraint'), id: this.#id }
      this.#doubtful = new WorkList([], grantForKeys(this.#run, constraint))
      queueCheck(this.#run, Exclusion.#laterCheck(this.#shape.table.id, constraint, this.#doubtful))
    }
    this.#doubtful.add(this.#run.execution, key)
  }

  static #laterCheck(tableId: ObjectId, constraint: PendingCheck['constraint'], keys: WorkList): PendingCheck {
    const { id } = constraint
    return {
      constraint,
      tableId,
      *run(execution: Execution): Task<void> {
        const table = execution.catalog.ownerOf(id)
        if (table?.kind === 'table') {
          const shape = shapeOf(table, execution)
          yield* new Exclusion(shape, shape.index(id), createRun(execution)).#enforceAll(keys)
        }
        keys.discard(execution)
      },
    }
  }

  *#enforceAll(keys: WorkList): Task<void> {
    const { execution } = this.#run
    for (const [key] of keys.entries(execution)) {
      const row = this.#shape.read(execution.newest, key)
      if (row === undefined) continue
      yield* this.#shape.extend(row, row, this.#run) ?? []
      yield* this.#enforce({ key, row })
      if (execution.shouldPause()) yield PAUSE
    }
  }
}

export function exclusionsOf(shape: TableShape, run: Run, indexes: readonly IndexShape[] = shape.indexes): Exclusion[] {
  return indexes.filter(({ definition }) => isExclusion(definition)).map((index) => new Exclusion(shape, index, run))
}
