/** Runs the right side once for each left row: index lookups and LATERAL. */

import { PAUSE } from '../../../context/task.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { PlanBuilder } from '../builder.ts'
import type { Operator, Run } from '../operator.ts'
import { Batch, bulkOf } from '../rows/batch.ts'
import { Pacer } from '../rows/pacer.ts'
import { type Demand, type Producer, ProducerSource } from '../rows/sources.ts'
import { Pairing } from './join.ts'

export function buildLoopJoin(node: NodeOf<'loopJoin'>, builder: PlanBuilder): Operator {
  const left = builder.operator(node.left)
  const { operator: right, correlation } = builder.correlated(node.right, node.left.columns)
  const pairing = new Pairing(node)
  const { givesMatches, givesUnmatchedLeft, stopsAtMatch } = pairing
  const bulk = bulkOf(node.columns)
  const findMatch = right.single
  const lookUp =
    findMatch &&
    ((row: Row, run: Run): Row | undefined => {
      correlation.bind(row, run)
      const match = findMatch(run)
      return (match === undefined ? givesUnmatchedLeft : givesMatches) ? pairing.result(row, match, 0) : undefined
    })

  function* produce(run: Run, demand: Demand): Producer {
    const source = left.open(run)
    const output = new Batch(bulk, run.execution)
    const pacer = new Pacer(run.execution)
    for (let rows = yield* source.next(demand.wanted); rows !== undefined; rows = yield* source.next(demand.wanted)) {
      for (const row of rows) {
        if (lookUp !== undefined) {
          const result = lookUp(row, run)
          if (result !== undefined && output.add(result)) yield output.take()
          if (pacer.isDue()) yield PAUSE
          continue
        }
        correlation.bind(row, run)
        const inner = right.open(run)
        let isMatched = false
        while (!(isMatched && stopsAtMatch)) {
          const matches = yield* inner.next(stopsAtMatch ? 1 : Math.max(1, demand.wanted - output.length))
          if (matches === undefined) break
          isMatched = true
          if (!givesMatches) continue
          for (const match of matches) if (output.add(pairing.result(row, match, 0), demand.wanted)) yield output.take()
        }
        if (!isMatched && givesUnmatchedLeft && output.add(pairing.result(row, undefined, 0))) yield output.take()
      }
      yield output.take()
      if (run.execution.shouldPause()) yield PAUSE
    }
  }

  const { single } = left
  return {
    open: (run) => new ProducerSource((demand) => produce(run, demand)),
    single:
      single &&
      lookUp &&
      ((run) => {
        const row = single(run)
        return row && lookUp(row, run)
      }),
  }
}
