import { PAUSE, type Task } from '../../../context/task.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import type { Builder, Operator, RowSource, Run } from '../operator.ts'
import { compileOnConflict, Upserts } from './on-conflict.ts'
import { isBreak, RowFeed } from './row-feed.ts'
import { shapeOf } from './table/table-shape.ts'
import { TableWriter } from './table/table-writer.ts'

export function buildInsert({ input, target, onConflict }: NodeOf<'insert'>, builder: Builder): Operator {
  const source = builder.operator(input)
  const clause = onConflict && compileOnConflict(onConflict, target, builder)
  return {
    open(run: Run): RowSource {
      const writer = new TableWriter(shapeOf(target.table, run.execution), run)
      return clause === undefined
        ? new Inserts(source.open(run), writer, run.execution)
        : new Upserts(source.open(run), writer, clause, run)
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
    let step = 0
    for (const row of rows) {
      const writing = this.#writer.insert(row)
      if (writing !== undefined) yield* writing
      if (isBreak(step++) && this.#execution.shouldPause()) yield PAUSE
    }
    return rows
  }
}
