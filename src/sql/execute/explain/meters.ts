/** Counts and times the operators of one run, by wrapping them. A plan that is not measured is built without. */
import type { Task } from '../../../context/task.ts'
import type { PlanNode } from '../../plan/plan.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Instruments } from '../builder.ts'
import { direct, suspending } from '../compile/evaluate.ts'
import type { Evaluator, Operator, RowSource, Run } from '../operator.ts'

export interface Meter {
  opens: number
  rowsFiltered: number
  rowsReturned: number
  openMs: number
  nextMs: number
  /** When it was first opened and when it last worked, by the meters' clock. */
  span?: { readonly beginMs: number; endMs: number }
}

export class Meters implements Instruments {
  readonly #nowMs: () => number
  readonly #meters = new Map<PlanNode, Meter>()

  constructor(nowMs: () => number) {
    this.#nowMs = nowMs
  }

  of(node: PlanNode): Meter {
    const meter = this.#meters.get(node) ?? { opens: 0, rowsFiltered: 0, rowsReturned: 0, openMs: 0, nextMs: 0 }
    this.#meters.set(node, meter)
    return meter
  }

  operator(node: PlanNode, operator: Operator): Operator {
    const meter = this.of(node)
    const nowMs = this.#nowMs
    return {
      open(run: Run): RowSource {
        const openedMs = nowMs()
        const source = operator.open(run)
        meter.opens++
        const span = meter.span ?? { beginMs: openedMs, endMs: openedMs }
        meter.span = span
        span.endMs = nowMs()
        meter.openMs += span.endMs - openedMs
        return {
          *next(wanted: number): Task<Row[] | undefined> {
            const askedMs = nowMs()
            const rows = yield* source.next(wanted)
            span.endMs = nowMs()
            meter.nextMs += span.endMs - askedMs
            meter.rowsReturned += rows?.length ?? 0
            return rows
          },
        }
      },
    }
  }

  condition(node: PlanNode, condition: Evaluator): Evaluator {
    const meter = this.of(node)
    const count = (verdict: Value): Value => {
      if (verdict !== true) meter.rowsFiltered++
      return verdict
    }
    if (!condition.suspends) return direct((row, run) => count(condition.evaluate(row, run)))
    return suspending(function* (row, run) {
      return count(yield* condition.evaluate(row, run))
    })
  }
}
