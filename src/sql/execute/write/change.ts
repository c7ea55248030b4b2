/**
 * UPDATE and DELETE. Each row is found in the snapshot and then locked; if another transaction got
 * there first, read committed tests its conditions again on the newest version and works from that.
 */

import { invariant } from '../../../context/invariant.ts'
import { andThen, asTask, type Eventual, isTask, PAUSE, type Task } from '../../../context/task.ts'
import type { Key } from '../../../store/contract.ts'
import type { RowLockMode } from '../../bind/algebra.ts'
import type { TriggerOperation } from '../../catalog/objects.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import { evaluate } from '../compile/evaluate.ts'
import type { Execution } from '../execution.ts'
import type { Builder, Evaluator, Operator, RowSource, Run } from '../operator.ts'
import { isBreak, RowFeed } from './row-feed.ts'
import { assignTo, programOf, type RowProgram } from './row-program.ts'
import { laterVersion, lockRow } from './table/row-versions.ts'
import { shapeOf } from './table/table-shape.ts'
import { alreadyChanged, hasStatementTriggers, type TableTriggers } from './table/table-triggers.ts'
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
  const changerFor = (run: Run): RowChanger => {
    const writer = new TableWriter(shapeOf(node.target.table, run.execution), run, operations, assigned)
    return new RowChanger(writer, recheck, assign, run)
  }
  const single = hasStatementTriggers(node.target.table) ? undefined : source.single
  return {
    singleWrite:
      single &&
      ((run) => {
        const row = single(run)
        return row && changerFor(run).change(row)
      }),
    open(run: Run): RowSource {
      const changer = changerFor(run)
      const rows = new Changes(source.open(run), changer, run.execution)
      return changer.triggers?.around(rows) ?? rows
    },
  }
}

class Changes extends RowFeed {
  readonly #changer: RowChanger
  readonly #execution: Execution

  constructor(input: RowSource, changer: RowChanger, execution: Execution) {
    super(input)
    this.#changer = changer
    this.#execution = execution
  }

  protected *process(rows: Row[]): Task<Row[]> {
    const changed: Row[] = []
    let step = 0
    for (const input of rows) {
      if (isBreak(step++) && this.#execution.shouldPause()) yield PAUSE
      const eventual = this.#changer.change(input)
      const row = isTask(eventual) ? yield* eventual : eventual
      if (row !== undefined) changed.push(row)
    }
    return changed
  }
}

/** A row on its way to being changed. `input` starts with the table's columns and the row's key. */
interface Target {
  readonly key: Key
  readonly input: Row
  /** Its new values; undefined for a deletion. */
  readonly next: Row | undefined
}

/** Without `assign` it deletes. Each step gives the input as changed, or undefined if the row is passed over. */
class RowChanger {
  readonly #writer: TableWriter
  readonly #recheck: Evaluator | undefined
  readonly #assign: RowProgram | undefined
  readonly #run: Run

  constructor(writer: TableWriter, recheck: Evaluator | undefined, assign: RowProgram | undefined, run: Run) {
    this.#writer = writer
    this.#recheck = recheck
    this.#assign = assign
    this.#run = run
  }

  get triggers(): TableTriggers | undefined {
    return this.#writer.triggers
  }

  change(input: Row): Eventual<Row | undefined> {
    const { execution } = this.#run
    const { space, width } = this.#writer.shape
    const key = input[width]
    invariant(typeof key === 'string', 'a row key')
    if (execution.writes.changedSince(execution.startPosition, space, key)) {
      if (execution.conflicts.wasChangedByRoutine(space, key)) throw alreadyChanged()
      return undefined
    }
    // The new values decide the lock's strength, and asking for a stronger one later would invite deadlocks.
    const next = this.#assign && input.slice(0, width)
    const target = { key, input, next }
    const assigning = next && this.#assign?.(input, next, this.#run)
    return assigning === undefined ? this.#lock(target) : andThen(assigning, this.#lock.bind(this, target))
  }

  #lock(target: Target): Eventual<Row | undefined> {
    const { execution } = this.#run
    const { shape } = this.#writer
    const mode = shape.lockModeFor(target.input, target.next)
    const { mark } = execution.rowLocks
    const wait = lockRow(execution, shape, target.key, mode)
    return wait === undefined
      ? this.#findVersion(target, mode, mark)
      : andThen(wait, this.#findVersion.bind(this, target, mode, mark))
  }

  #findVersion(target: Target, mode: RowLockMode, lockMark: number): Eventual<Row | undefined> {
    const { execution } = this.#run
    const version = laterVersion(execution, this.#writer.shape, target.key, mode)
    if (version === 'unchanged') return this.#fireTriggers(target)
    if (version !== 'deleted') return this.#moveTo(version, target)
    execution.rowLocks.releaseTo(lockMark)
    return undefined
  }

  /** Starts again from a newer version of the row, if that one still qualifies. */
  *#moveTo(version: Row, target: Target): Task<Row | undefined> {
    const { input, next } = target
    this.#copyColumns(version, input)
    if (this.#recheck !== undefined && (yield* evaluate(this.#recheck, input, this.#run)) !== true) return undefined
    if (next !== undefined) {
      this.#copyColumns(version, next)
      yield* this.#assign?.(input, next, this.#run) ?? []
    }
    return yield* asTask(this.#fireTriggers(target))
  }

  #fireTriggers(target: Target): Eventual<Row | undefined> {
    // A function in SET may just have changed the row itself.
    if (this.#run.execution.conflicts.wasChangedByRoutine(this.#writer.shape.space, target.key)) throw alreadyChanged()
    return this.triggers === undefined ? this.#write(target) : this.#writeIfKept(this.triggers, target)
  }

  #writeIfKept(triggers: TableTriggers, target: Target): Eventual<Row | undefined> {
    const isKept = triggers.beforeChange({ key: target.key, row: target.input }, target.next)
    return isTask(isKept) ? andThen(isKept, this.#writeIf.bind(this, target)) : this.#writeIf(target, isKept)
  }

  #writeIf(target: Target, isKept: boolean): Eventual<Row | undefined> {
    return isKept ? this.#write(target) : undefined
  }

  #write({ key, input, next }: Target): Eventual<Row> {
    const old = { key, row: input.slice(0, this.#writer.shape.width) }
    const writing = next === undefined ? this.#writer.delete(old) : this.#writer.update(old, next)
    const from = next ?? input
    return writing === undefined
      ? this.#copyColumns(from, input)
      : andThen(writing, this.#copyColumns.bind(this, from, input))
  }

  #copyColumns(from: Row, to: Row): Row {
    const { width } = this.#writer.shape
    for (let position = 0; position < width; position++) to[position] = from[position] ?? null
    return to
  }
}
