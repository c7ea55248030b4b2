/** A query, planned and compiled once, for any session to run. */
import { asTask, type Eventual, isTask, type Task } from '../../context/task.ts'
import type { Reader } from '../../store/contract.ts'
import type { BoundQuery } from '../bind/algebra.ts'
import type { Plan } from '../plan/plan.ts'
import { planQuery } from '../plan/plan-query.ts'
import { type AssumedSize, differsInSize } from '../plan/statistics.ts'
import type { Environment, Row } from '../types/type.ts'
import { buildOperator } from './build-operator.ts'
import type { Execution } from './execution.ts'
import { Meters } from './explain/meters.ts'
import type { Operator, RowSource, Run } from './operator.ts'
import { createRun } from './run.ts'
import { explainLines, type OperatorStatistics, statisticsOf } from './statistics.ts'

/** A run that counts and times its operators. Ask for the figures once its source has ended. */
export interface AnalyzedRun {
  readonly source: RowSource
  statistics(): OperatorStatistics
  explain(): string[]
}

export function prepareQuery(query: BoundQuery, execution: Execution): PreparedQuery {
  const { plan, assumed } = planQuery(query, execution)
  return new PreparedQuery(plan, assumed, buildOperator(plan, execution.catalog))
}

export class PreparedQuery {
  /** Set when the query gives at most one row and seldom waits: runs all of it, at once if it can. */
  readonly single: ((execution: Execution) => Eventual<Row | undefined>) | undefined
  readonly #plan: Plan
  readonly #assumed: readonly AssumedSize[]
  readonly #operator: Operator

  constructor(plan: Plan, assumed: readonly AssumedSize[], operator: Operator) {
    const single = operator.single ?? operator.singleWrite
    this.single =
      single &&
      ((execution) => {
        const run = createRun(execution)
        const row = single(run)
        return isTask(row) || run.atEnd.length > 0 ? finishWith(row, run) : row
      })
    this.#plan = plan
    this.#assumed = assumed
    this.#operator = operator
  }

  /** The rows hold exactly the query's columns. The statement's work is complete when the source gives undefined. */
  start(execution: Execution): RowSource {
    return new StatementSource(this.#operator, execution)
  }

  /** Whether the tables have changed size enough to plan again. */
  isOutdated(reader: Reader): boolean {
    for (const { space, rows } of this.#assumed) if (differsInSize(rows, reader.estimateCount(space))) return true
    return false
  }

  explain(environment: Environment): string[] {
    return explainLines(statisticsOf(this.#plan, environment, new Meters(() => 0)), false)
  }

  analyze(execution: Execution, nowMs: () => number): AnalyzedRun {
    // The meters tell the time of day, but by a clock that never goes back.
    const originMs = execution.nowMs() - nowMs()
    const meters = new Meters(() => originMs + nowMs())
    const source = new StatementSource(buildOperator(this.#plan, execution.catalog, meters), execution)
    const statistics = (): OperatorStatistics => statisticsOf(this.#plan, execution, meters)
    return { source, statistics, explain: () => explainLines(statistics(), true) }
  }
}

class StatementSource implements RowSource {
  readonly #run: Run
  readonly #source: RowSource

  constructor(operator: Operator, execution: Execution) {
    this.#run = createRun(execution)
    this.#source = operator.open(this.#run)
  }

  *next(wanted: number): Task<Row[] | undefined> {
    const rows = yield* this.#source.next(wanted)
    return rows === undefined && this.#run.atEnd.length > 0 ? yield* finishWith(undefined, this.#run) : rows
  }
}

function* finishWith<T>(last: Eventual<T>, { atEnd }: Run): Task<T> {
  const value = yield* asTask(last)
  for (const work of atEnd) yield* work()
  atEnd.length = 0
  return value
}
