/** A write to a view that has INSTEAD OF triggers. Its input has each row's new values, whatever else RETURNING may read, and the old values. */
import { asTask, PAUSE, type Task } from '../../../context/task.ts'
import type { Instead } from '../../bind/algebra.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { Builder, Operator, RowSource, Run } from '../operator.ts'
import { RowFeed } from './row-feed.ts'
import { TableTriggers } from './table/table-triggers.ts'

export function buildInstead({ input, target }: NodeOf<'insert'>, instead: Instead, builder: Builder): Operator {
  const source = builder.operator(input)
  const types = target.columns.slice(0, target.table.columns.length).map(({ type }) => type)
  const host = { table: target.table, types, width: types.length }
  return {
    open(run: Run): RowSource {
      const triggers = new TableTriggers(host, run, [instead.operation], instead.assigned)
      return triggers.around(new InsteadRows(source.open(run), triggers, instead, host.width, run))
    },
  }
}

class InsteadRows extends RowFeed {
  readonly #triggers: TableTriggers
  readonly #instead: Instead
  readonly #width: number
  readonly #run: Run

  constructor(input: RowSource, triggers: TableTriggers, instead: Instead, width: number, run: Run) {
    super(input)
    this.#triggers = triggers
    this.#instead = instead
    this.#width = width
    this.#run = run
  }

  protected *process(rows: Row[]): Task<Row[]> {
    const { operation } = this.#instead
    const done: Row[] = []
    for (const row of rows) {
      const next = operation === 'DELETE' ? undefined : row.slice(0, this.#width)
      const old = operation === 'INSERT' ? undefined : row.slice(-this.#width)
      if (yield* asTask(this.#triggers.beforeRow(old, next)))
        done.push([...(next ?? old ?? []), ...row.slice(this.#width, -this.#width)])
      if (this.#run.execution.shouldPause()) yield PAUSE
    }
    return done
  }
}
