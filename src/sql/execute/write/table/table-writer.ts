/**
 * Every change to a row passes through here: its rules, its index entries, its unique keys and its
 * foreign keys. The caller has locked the row it changes. A new row needs no lock, since nobody
 * else can see it; the unique keys that it takes do.
 */

import { required } from '../../../../context/invariant.ts'
import { andThen, type Eventual, inTurn, type Task } from '../../../../context/task.ts'
import type { Key } from '../../../../store/contract.ts'
import type { TriggerOperation } from '../../../catalog/objects.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import type { Run } from '../../operator.ts'
import { DeferrableKey } from '../constraints/deferrable-key.ts'
import type { Exclusion } from '../constraints/exclusion.ts'
import { exclusionsOf } from '../constraints/exclusion.ts'
import { ParentCheck } from '../constraints/parent-check.ts'
import { RemovedKeys } from '../constraints/removed-keys.ts'
import { claimKey, lockUniqueKey } from '../constraints/unique-key.ts'
import type { IndexShape } from './index-shape.ts'
import { RowLobs } from './row-lobs.ts'
import { lockRow } from './row-versions.ts'
import { sliceOf } from './stored-bytes.ts'
import type { StoredRow, TableShape } from './table-shape.ts'
import { type TableTriggers, triggersOf } from './table-triggers.ts'

/** Serves one statement's changes to one table, or one pass of a referential action. It changes the rows it is given. */
export class TableWriter {
  readonly shape: TableShape
  /** The caller fires those that come before a row, since they may skip it. */
  readonly triggers: TableTriggers | undefined
  readonly #run: Run
  readonly #execution: Execution
  readonly #lobs: RowLobs | undefined
  readonly #exclusions: readonly Exclusion[] | undefined
  #parentChecks: ParentCheck[] | undefined
  #removedKeys: RemovedKeys | undefined
  #deferrableKeys: Map<IndexShape, DeferrableKey> | undefined

  constructor(shape: TableShape, run: Run, operations: readonly TriggerOperation[], assigned?: readonly number[]) {
    this.triggers = triggersOf(shape, run, operations, assigned)
    this.shape = shape
    this.#run = run
    this.#execution = run.execution
    this.#lobs = RowLobs.of(shape, run.execution)
    this.#exclusions = shape.hasExclusions ? exclusionsOf(shape, run) : undefined
  }

  insert(row: Row): Eventual<void> {
    return this.#changeAfter(this.admit(row), undefined, row)
  }

  /** The first half of `insert`, after which the row's keys are known. */
  admit(row: Row): Eventual<void> {
    return this.shape.admit(row, row, this.#run)
  }

  insertAdmitted(row: Row): Eventual<void> {
    return this.#change(undefined, row)
  }

  update(old: StoredRow, row: Row): Eventual<void> {
    const rules = inTurn(this.shape.extend(old.row, old.row, this.#run), this.admit(row))
    return this.#changeAfter(rules, old, row)
  }

  delete(old: StoredRow): Eventual<void> {
    return this.#changeAfter(this.shape.extend(old.row, old.row, this.#run), old, undefined)
  }

  #changeAfter(first: Eventual<void>, old: StoredRow | undefined, row: Row | undefined): Eventual<void> {
    return first === undefined ? this.#change(old, row) : andThen(first, this.#change.bind(this, old, row))
  }

  #change(old: StoredRow | undefined, row: Row | undefined): Eventual<void> {
    const { shape } = this
    const settling = row && this.#lobs?.settle(row)
    if (settling !== undefined) return this.#changeAfter(settling, old, row)
    if (old !== undefined && row !== undefined && shape.differ(shape.keyColumns, old.row, row)) {
      // The caller cannot foresee the value of a generated column, so its lock may be too weak.
      const wait = lockRow(this.#execution, shape, old.key, 'update')
      if (wait !== undefined) return this.#changeAfter(wait, old, row)
    }
    return this.#changeFrom(0, old, row && { key: shape.keyFor(row, old, this.#execution), row })
  }

  #changeFrom(firstIndex: number, old: StoredRow | undefined, next: StoredRow | undefined): Eventual<void> {
    const { indexes } = this.shape
    for (let place = firstIndex; place < indexes.length; place++) {
      const obstacle = this.#changeEntry(required(indexes[place], 'index'), old, next)
      if (obstacle !== undefined) return andThen(obstacle, this.#changeFrom.bind(this, place, old, next))
    }
    let watching = inTurn(this.#watchForeignKeys(old, next), this.triggers?.afterRow(old?.row, next?.row))
    this.#store(old, next)
    if (this.#exclusions)
      for (const exclusion of this.#exclusions) watching = inTurn(watching, exclusion.changed(old, next))
    const { writes } = this.#execution
    return writes.isFull ? andThen(watching, writes.spill.bind(writes)) : watching
  }

  /** Either changes the entry, or gives what must happen before another try. */
  #changeEntry(index: IndexShape, old: StoredRow | undefined, next: StoredRow | undefined): Eventual<void> {
    if (old !== undefined && old.key === next?.key && index.isUnchanged(old.row, next.row)) return undefined
    const removed = old && encodedIn(index, old)
    const added = next && encodedIn(index, next)
    if (removed === added && old?.key === next?.key) return undefined
    const givesUp = old !== undefined && removed !== undefined && removed !== added && index.constrains(old.row)
    const takes = next !== undefined && added !== undefined && removed !== added && index.constrains(next.row)
    if (!index.isDeferrable) {
      const obstacle =
        (givesUp ? lockUniqueKey(this.#execution, this.shape, index, removed) : undefined) ??
        (takes ? claimKey(this.#run, this.shape, index, added, next.row) : undefined)
      if (obstacle !== undefined || index.isClustered) return obstacle
    }
    const { writes } = this.#execution
    if (old !== undefined && removed !== undefined)
      writes.delete(index.space, index.entryKey(removed, old.row, old.key))
    if (next !== undefined && added !== undefined) {
      writes.put(index.space, index.entryKey(added, next.row, next.key), sliceOf(next.key))
    }
    if (index.isDeferrable && givesUp) this.#deferrableKey(index).removed(removed)
    if (index.isDeferrable && takes) this.#deferrableKey(index).added(added)
    return undefined
  }

  #store(old: StoredRow | undefined, next: StoredRow | undefined): void {
    const { space, codec, table } = this.shape
    const execution = this.#execution
    const revision =
      old && next ? codec.revisionOf(required(execution.newest.find(space, old.key), 'locked row')) + 1 : 0
    this.#lobs?.noteChange(old?.key, next?.row)
    if (old !== undefined && old.key !== next?.key) {
      execution.writes.delete(space, old.key)
      if (next !== undefined) execution.conflicts.noteKeyChange(table)
    }
    if (next !== undefined) execution.writes.put(space, next.key, codec.encode(next.row, revision))
  }

  #watchForeignKeys(old: StoredRow | undefined, next: StoredRow | undefined): Eventual<void> {
    const { shape } = this
    if (shape.table.ignoresForeignKeys || this.#execution.isReplica) return undefined
    if (old !== undefined && (next === undefined || shape.differ(shape.keyColumns, old.row, next.row))) {
      this.#removedKeys ??= this.#watchRemovedKeys()
      this.#removedKeys.note(old.row, next?.row)
    }
    if (next === undefined || shape.table.foreignKeys.length === 0) return undefined
    this.#parentChecks ??= this.#startParentChecks()
    let checking: Task<void> | undefined
    for (const check of this.#parentChecks) checking = inTurn(checking, check.note(old, next))
    return checking
  }

  #watchRemovedKeys(): RemovedKeys {
    const run = this.#run
    return new RemovedKeys(
      this.shape,
      run,
      (child, operation, assigned) => new TableWriter(child, run, [operation], assigned),
    )
  }

  #startParentChecks(): ParentCheck[] {
    return this.shape.table.foreignKeys.map((foreignKey) => new ParentCheck(this.shape, foreignKey, this.#run))
  }

  #deferrableKey(index: IndexShape): DeferrableKey {
    this.#deferrableKeys ??= new Map()
    const key = this.#deferrableKeys.get(index) ?? new DeferrableKey(this.shape, index, this.#run)
    this.#deferrableKeys.set(index, key)
    return key
  }
}

function encodedIn(index: IndexShape, { key, row }: StoredRow): Key | undefined {
  if (index.isClustered) return key
  return index.covers(row) ? index.encode(row) : undefined
}
