/**
 * INSERT … ON CONFLICT. A row is inserted only with every arbiter's key locked and free, so it can
 * never end in a unique violation on one of them. A key that turns out to be taken is not kept locked.
 */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { asTask, PAUSE, type Task } from '../../../context/task.ts'
import type { Key } from '../../../store/contract.ts'
import type { OnConflict, RowLockMode, TableScan } from '../../bind/algebra.ts'
import type { ObjectId } from '../../catalog/objects.ts'
import type { Row } from '../../types/type.ts'
import { evaluate } from '../compile/evaluate.ts'
import type { Builder, Evaluator, RowSource, Run } from '../operator.ts'
import type { Exclusion } from './constraints/exclusion.ts'
import { exclusionsOf } from './constraints/exclusion.ts'
import { lockUniqueKey, tryLockUniqueKey } from './constraints/unique-key.ts'
import { isBreak, RowFeed } from './row-feed.ts'
import { assignTo, programOf, type RowProgram } from './row-program.ts'
import type { IndexShape } from './table/index-shape.ts'
import { concurrentChange, hasChanged, isBehind, lockRow, recordRead } from './table/row-versions.ts'
import type { TableWriter } from './table/table-writer.ts'

/** Its expressions read the existing row followed by the excluded one. */
interface ConflictUpdate {
  readonly positions: readonly number[]
  readonly assign: RowProgram
  readonly where: Evaluator | undefined
}

interface ConflictClause {
  readonly arbiterIds: readonly ObjectId[]
  readonly update: ConflictUpdate | undefined
  readonly givesXmax: boolean
}

/** An arbiter that stands in a row's way: its key belongs to the row `owner`, or else is locked by another transaction. */
interface Obstacle {
  readonly index: IndexShape
  readonly encoded: Key
  readonly owner: Key | undefined
}

export function compileOnConflict(
  { arbiters, update }: OnConflict,
  target: TableScan,
  givesXmax: boolean,
  builder: Builder,
): ConflictClause {
  const layout = [...target.columns, ...(update?.excluded ?? [])]
  return {
    givesXmax,
    arbiterIds: arbiters.map(({ id }) => id).sort((left, right) => left - right),
    update: update && {
      positions: update.set.map(({ position }) => position),
      assign: programOf(update.set.map(({ position, value }) => assignTo(position, builder.expression(value, layout)))),
      where: update.where && builder.expression(update.where, layout),
    },
  }
}

export class Upserts extends RowFeed {
  readonly #writer: TableWriter
  readonly #run: Run
  readonly #arbiters: readonly IndexShape[]
  readonly #exclusions: readonly Exclusion[]
  readonly #update: ConflictUpdate | undefined
  readonly #givesXmax: boolean
  readonly #mode: RowLockMode

  constructor(input: RowSource, writer: TableWriter, { arbiterIds, update, givesXmax }: ConflictClause, run: Run) {
    super(input)
    const { shape } = writer
    this.#writer = writer
    this.#run = run
    this.#arbiters = arbiterIds.map((id) => shape.index(id))
    this.#exclusions = exclusionsOf(shape, run, this.#arbiters)
    this.#update = update
    this.#givesXmax = givesXmax
    this.#mode = update?.positions.some((position) => shape.keyColumns.includes(position)) ? 'update' : 'no key update'
    if (this.#arbiters.some((index) => index.isDeferrable)) {
      const message = 'ON CONFLICT does not support deferrable unique constraints/exclusion constraints as arbiters'
      throw sqlError('object_not_in_prerequisite_state', message, { table: shape.table.name })
    }
  }

  protected *process(rows: Row[]): Task<Row[]> {
    const { execution } = this.#run
    const written: Row[] = []
    let step = 0
    for (const row of rows) {
      if (isBreak(step++) && execution.shouldPause()) yield PAUSE
      if (this.#writer.triggers && !(yield* asTask(this.#writer.triggers.beforeRow(undefined, row)))) continue
      const admitting = this.#writer.admit(row)
      if (admitting !== undefined) yield* admitting
      const mark = execution.rowLocks.mark
      const obstacle = this.#findObstacle(row)
      const owner = obstacle && (yield* this.#settle(obstacle, row, mark))
      if (owner === undefined && this.#exclusions.length > 0 && (yield* this.#isExcluded(row, mark))) continue
      if (owner === undefined) {
        const writing = this.#writer.insertAdmitted(row)
        if (writing !== undefined) yield* writing
        written.push(this.#result(row, 0))
      } else if (this.#update !== undefined) {
        const updated = yield* this.#updateOwner(this.#update, owner, row)
        if (updated !== undefined) written.push(this.#result(updated, 1))
      }
    }
    return written
  }

  /** Only DO NOTHING can have an exclusion constraint for an arbiter. */
  *#isExcluded(row: Row, mark: number): Task<boolean> {
    const { execution } = this.#run
    const { shape } = this.#writer
    for (const exclusion of this.#exclusions) {
      const rival = yield* exclusion.reserve(row)
      if (rival === undefined) continue
      execution.rowLocks.releaseTo(mark)
      if (isBehind(execution) && hasChanged(execution, shape, rival.key)) throw concurrentChange('update')
      recordRead(execution, shape.space, rival.key)
      return true
    }
    return false
  }

  #result(row: Row, xmax: number): Row {
    return this.#givesXmax ? [...row.slice(0, this.#writer.shape.width), xmax] : row
  }

  /** Locks the row's keys in order, as far as the first obstacle. */
  #findObstacle(row: Row): Obstacle | undefined {
    const { execution } = this.#run
    for (const index of this.#arbiters) {
      if (!index.covers(row) || !index.constrains(row)) continue
      const encoded = index.encode(row)
      const owner = index.findRow(execution.newest, encoded)
      // An update waits for the row itself, which whoever removes the key holds too.
      if (owner !== undefined && this.#update !== undefined) return { index, encoded, owner }
      if (!tryLockUniqueKey(execution, this.#writer.shape, index, encoded)) return { index, encoded, owner: undefined }
      if (owner !== undefined) return { index, encoded, owner }
    }
    return undefined
  }

  /** Waits until either the row may be inserted, or there is no doubt about the row it conflicts with, whose key it gives. */
  *#settle(first: Obstacle, row: Row, mark: number): Task<Key | undefined> {
    const { execution } = this.#run
    const { shape } = this.#writer
    let awaitedPlace = Number.POSITIVE_INFINITY
    for (let obstacle: Obstacle | undefined = first; obstacle !== undefined; obstacle = this.#findObstacle(row)) {
      const { index, encoded, owner } = obstacle
      if (owner === undefined) {
        if (yield* execution.rowLocks.lock(shape.table, index.definition.id, encoded, 'update', false)) continue
        // Waiting with nothing held avoids deadlocks, but waiters who always let go could pass keys round for ever.
        const place = this.#arbiters.indexOf(index)
        if (place <= awaitedPlace) execution.rowLocks.releaseTo(mark)
        awaitedPlace = place
        yield* lockUniqueKey(execution, shape, index, encoded) ?? []
        continue
      }
      execution.rowLocks.releaseTo(mark)
      const wait = this.#update && lockRow(execution, shape, owner, this.#mode)
      if (wait !== undefined) yield* wait
      if (wait === undefined || index.findRow(execution.newest, encoded) === owner) {
        if (isBehind(execution) && hasChanged(execution, shape, owner)) throw concurrentChange('update')
        if (this.#update === undefined) recordRead(execution, index.space, encoded)
        return owner
      }
      execution.rowLocks.releaseTo(mark)
    }
    return undefined
  }

  /** The row stays locked even if WHERE rejects it. */
  *#updateOwner({ where, assign }: ConflictUpdate, key: Key, excluded: Row): Task<Row | undefined> {
    const run = this.#run
    const { execution } = run
    const { shape } = this.#writer
    if (execution.writes.changedSince(execution.startPosition, shape.space, key)) {
      throw sqlError('cardinality_violation', 'ON CONFLICT DO UPDATE command cannot affect row a second time', {
        hint: 'Ensure that no rows proposed for insertion within the same command have duplicate constrained values.',
      })
    }
    // A rollback to a savepoint would give back the lock, but not what the caller learned.
    recordRead(execution, shape.space, key)
    const row = required(shape.read(execution.newest, key), 'conflicting row')
    const both = row.concat(excluded)
    if (where !== undefined && (yield* evaluate(where, both, run)) !== true) return undefined
    const next = row.slice()
    const assigning = assign(both, next, run)
    if (assigning !== undefined) yield* assigning
    if (this.#writer.triggers && !(yield* asTask(this.#writer.triggers.beforeChange({ key, row }, next))))
      return undefined
    const writing = this.#writer.update({ key, row }, next)
    if (writing !== undefined) yield* writing
    return next
  }
}
