import { andThen, isTask, PAUSE, type Task } from '../../../context/task.ts'
import type { TriggerOperation } from '../../catalog/objects.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import type { Builder, Operator, RowSource, Run } from '../operator.ts'
import { compileOnConflict, Upserts } from './on-conflict.ts'
import { isBreak, RowFeed } from './row-feed.ts'
import { shapeOf } from './table/table-shape.ts'
import type { TableTriggers } from './table/table-triggers.ts'
import { TableWriter } from './table/table-writer.ts'

export function buildInsert(
  { input, target, onConflict, isRowByRow, columns }: NodeOf<'insert'>,
  builder: Builder,
): Operator {
  const batches = builder.operator(input)
  const source = isRowByRow ? oneAtATime(batches) : batches
  const clause = onConflict && compileOnConflict(onConflict, target, columns.length > target.columns.length, builder)
  const operations: TriggerOperation[] = clause?.update ? ['INSERT', 'UPDATE'] : ['INSERT']
  const writerFor = (run: Run): TableWriter =>
    new TableWriter(shapeOf(target.table, run.execution), run, operations, clause?.update?.positions)
  const single = clause === undefined && target.table.triggers.length === 0 ? batches.single : undefined
  return {
    singleWrite:
      single &&
      ((run) => {
        const row = single(run)
        return row && andThen(writerFor(run).insert(row), () => row)
      }),
    open(run: Run): RowSource {
      const writer = writerFor(run)
      const rows =
        clause === undefined
          ? new Inserts(source.open(run), writer, run.execution)
          : new Upserts(source.open(run), writer, clause, run)
      return writer.triggers?.around(rows) ?? rows
    },
  }
}

function oneAtATime(input: Operator): Operator {
  return {
    open(run: Run): RowSource {
      const source = input.open(run)
      return { next: () => source.next(1) }
    },
  }
}

class Inserts extends RowFeed {
  readonly #writer: TableWriter
  readonly #execution: Execution

  constructor(input: RowSource, writer: TableWriter, execution: Execution) {
    super(input)
    this.#writer = writer
    this.#execution = execution
  }

  protected *process(rows: Row[]): Task<Row[]> {
    const { triggers } = this.#writer
    if (triggers !== undefined) return yield* this.#processWithTriggers(rows, triggers)
    let step = 0
    for (const row of rows) {
      const writing = this.#writer.insert(row)
      if (writing !== undefined) yield* writing
      if (isBreak(step++) && this.#execution.shouldPause()) yield PAUSE
    }
    return rows
  }

  *#processWithTriggers(rows: Row[], triggers: TableTriggers): Task<Row[]> {
    const inserted: Row[] = []
    for (const row of rows) {
      if (this.#execution.shouldPause()) yield PAUSE
      const isKept = triggers.beforeRow(undefined, row)
      if (!(isTask(isKept) ? yield* isKept : isKept)) continue
      yield* this.#writer.insert(row) ?? []
      inserted.push(row)
    }
    return inserted
  }
}
