/** FOR UPDATE and its kin. It asks its input for no more rows than are wanted, so a LIMIT above it locks no more. */
import { invariant } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Column, LockWait, RowLockMode } from '../../bind/algebra.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import { evaluate } from '../compile/evaluate.ts'
import type { Builder, Evaluator, Operator, RowSource, Run } from '../operator.ts'
import { isBreak, RowFeed } from './row-feed.ts'
import { laterVersion } from './table/row-versions.ts'
import { shapeOf } from './table/table-shape.ts'

interface Target {
  readonly table: TableDefinition
  readonly mode: RowLockMode
  readonly wait: LockWait
  readonly keyPosition: number
  readonly positions: readonly number[]
}

export function buildLockRows(node: NodeOf<'lockRows'>, builder: Builder): Operator {
  const source = builder.operator(node.input)
  const layout = node.input.columns
  const positionOf = (column: Column): number => {
    const position = layout.findIndex(({ id }) => id === column.id)
    invariant(position >= 0, 'every column of a locked table in the input')
    return position
  }
  const targets = node.targets.map(({ scan, mode, wait }) => ({
    table: scan.table,
    mode,
    wait,
    keyPosition: positionOf(scan.rowKey),
    positions: scan.columns.map(positionOf),
  }))
  const recheck = node.recheck && builder.expression(node.recheck, layout)
  return { open: (run) => new LockedRows(source.open(run), targets, recheck, run) }
}

class LockedRows extends RowFeed {
  readonly #targets: readonly Target[]
  readonly #recheck: Evaluator | undefined
  readonly #run: Run

  constructor(input: RowSource, targets: readonly Target[], recheck: Evaluator | undefined, run: Run) {
    super(input)
    this.#targets = targets
    this.#recheck = recheck
    this.#run = run
  }

  protected *process(rows: Row[]): Task<Row[]> {
    const locked: Row[] = []
    let step = 0
    for (const row of rows) {
      if (isBreak(step++) && this.#run.execution.shouldPause()) yield PAUSE
      if (yield* this.#lock(row)) locked.push(row)
    }
    return locked
  }

  /** Brings the row up to its newest version. False if it is skipped, gone, or no longer qualifies. */
  *#lock(row: Row): Task<boolean> {
    const { execution } = this.#run
    let isNewer = false
    for (const { table, mode, wait, keyPosition, positions } of this.#targets) {
      const key = row[keyPosition]
      if (typeof key !== 'string') continue
      // The version that the query sees is gone if its own transaction has replaced it since.
      if (execution.conflicts.wasChangedSinceStart(table.space, key)) return false
      const mark = execution.rowLocks.mark
      const isLocked =
        execution.rowLocks.tryLock(table, table.space, key, mode) ||
        (yield* execution.rowLocks.lock(table, table.space, key, mode, wait === 'wait'))
      if (!isLocked && wait === 'skip locked') return false
      if (!isLocked) throw sqlError('lock_not_available', `could not obtain lock on row in relation "${table.name}"`)
      const version = laterVersion(execution, shapeOf(table, execution), key, mode)
      if (version === 'deleted') {
        execution.rowLocks.releaseTo(mark)
        return false
      }
      if (version === 'unchanged') continue
      for (const [column, position] of positions.entries()) row[position] = version[column] ?? null
      isNewer = true
    }
    return !isNewer || this.#recheck === undefined || (yield* evaluate(this.#recheck, row, this.#run)) === true
  }
}
