/**
 * UPDATE and DELETE. Each row is found in the snapshot and then locked; if another transaction got
 * there first, read committed tests its conditions again on the newest version and works from that.
 */

import { invariant } from '../../../context/invariant.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Key } from '../../../store/contract.ts'
import type { TriggerOperation } from '../../catalog/objects.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import { evaluate } from '../compile/evaluate.ts'
import type { Builder, Evaluator, Operator, RowSource, Run } from '../operator.ts'
import { assignTo, programOf, type RowProgram } from './pending.ts'
import { isBreak, RowFeed } from './row-feed.ts'
import { laterVersion, lockRow } from './table/row-versions.ts'
import { shapeOf } from './table/table-shape.ts'
import { alreadyChanged } from './table/table-triggers.ts'
import { TableWriter } from './table/table-writer.ts'

export function buildChange(node: NodeOf<'update' | 'delete'>, builder: Builder): Operator {
  const source = builder.operator(node.input)
  const layout = node.input.columns
  const recheck = node.recheck && builder.expression(node.recheck, layout)
  const assign =
    node.kind === 'update'
      ? programOf(node.set.map(({ position, value }) => assignTo(position, builder.expression(value, layout))))
      : undefined
  const operations: TriggerOperation[] = [node.kind === 'update' ? 'UPDATE' : 'DELETE']
  const assigned = node.kind === 'update' ? node.set.map(({ position }) => position) : []
  return {
    open(run: Run): RowSource {
      const writer = new TableWriter(shapeOf(node.target.table, run.execution), run, operations, assigned)
      const rows = new Changes(source.open(run), writer, recheck, assign, run)
      return writer.triggers?.around(rows) ?? rows
    },
  }
}

/** Its rows start with the table's columns and the row's key. Without `assign` it deletes. */
class Changes extends RowFeed {
  readonly #writer: TableWriter
  readonly #recheck: Evaluator | undefined
  readonly #assign: RowProgram | undefined
  readonly #run: Run

  constructor(
    input: RowSource,
    writer: TableWriter,
    recheck: Evaluator | undefined,
    assign: RowProgram | undefined,
    run: Run,
  ) {
    super(input)
    this.#writer = writer
    this.#recheck = recheck
    this.#assign = assign
    this.#run = run
  }

  protected *process(rows: Row[]): Task<Row[]> {
    const { execution } = this.#run
    const { shape, triggers } = this.#writer
    const changed: Row[] = []
    let step = 0
    for (const input of rows) {
      if (isBreak(step++) && execution.shouldPause()) yield PAUSE
      const key = input[shape.width]
      invariant(typeof key === 'string', 'a row key')
      if (execution.writes.changedSince(execution.startPosition, shape.space, key)) {
        if (execution.wasChangedByRoutine(shape.space, key)) throw alreadyChanged()
        continue
      }
      // The new values decide the lock's strength, and asking for a stronger one later would invite deadlocks.
      const next = this.#assign && input.slice(0, shape.width)
      const assigning = next && this.#assign?.(input, next, this.#run)
      if (assigning !== undefined) yield* assigning
      const mode = next === undefined || shape.differ(shape.keyColumns, input, next) ? 'update' : 'no key update'
      const mark = execution.lockMark
      const wait = lockRow(execution, shape, key, mode)
      if (wait !== undefined) yield* wait
      const version = laterVersion(execution, shape, key, mode)
      if (version === 'deleted') execution.unlockTo(mark)
      else if (version === 'unchanged' || (yield* this.#moveTo(version, input, next))) {
        // A function in SET may just have changed the row itself.
        if (execution.wasChangedByRoutine(shape.space, key)) throw alreadyChanged()
        if (triggers !== undefined && !(yield* triggers.beforeRow({ key, row: input }, next))) continue
        const writing = this.#write(key, input, next)
        if (writing !== undefined) yield* writing
        if (next !== undefined) this.#copyColumns(next, input)
        changed.push(input)
      }
    }
    return changed
  }

  /** Starts again from a newer version of the row. False if that one no longer qualifies. */
  *#moveTo(version: Row, input: Row, next: Row | undefined): Task<boolean> {
    this.#copyColumns(version, input)
    if (this.#recheck !== undefined && (yield* evaluate(this.#recheck, input, this.#run)) !== true) return false
    if (next !== undefined) {
      this.#copyColumns(version, next)
      yield* this.#assign?.(input, next, this.#run) ?? []
    }
    return true
  }

  #write(key: Key, input: Row, next: Row | undefined): Task<void> | undefined {
    const old = { key, row: input.slice(0, this.#writer.shape.width) }
    return next === undefined ? this.#writer.delete(old) : this.#writer.update(old, next)
  }

  #copyColumns(from: Row, to: Row): void {
    const { width } = this.#writer.shape
    for (let position = 0; position < width; position++) to[position] = from[position] ?? null
  }
}
