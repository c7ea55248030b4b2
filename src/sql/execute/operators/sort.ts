import type { NodeOf } from '../../plan/plan.ts'
import { evaluateAll } from '../compile/evaluate.ts'
import { BATCH_ROWS, type Builder, type Operator, type Run } from '../operator.ts'
import { bulkOf } from '../rows/batch.ts'
import { rowOrder } from '../rows/comparator.ts'
import { Sorter } from '../rows/sorter.ts'
import { type Demand, forward, type Producer, ProducerSource, sourceOf } from '../rows/sources.ts'

export function buildSort(node: NodeOf<'sort'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const order = rowOrder(node.columns, node.keys)
  const boundTerms = node.bound.map((term) => builder.expression(term, []))
  const bulk = bulkOf(node.columns)
  const holder = { name: 'a sort' }
  function* produce(run: Run, demand: Demand): Producer {
    const terms = yield* evaluateAll(boundTerms, [], run)
    const isBounded = terms.length > 0 && !terms.includes(null)
    const bound = isBounded ? terms.reduce<number>((sum, term) => sum + Number(term), 0) : undefined
    const sorter = new Sorter(run.execution, node.columns, order, run.execution.memory.grantTo(holder), bound)
    const source = input.open(run)
    for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
      yield* sorter.add(rows)
    }
    yield* forward(sourceOf(yield* sorter.finish(), sorter.hasOnlyLightRows ? undefined : bulk, run.execution), demand)
    sorter.release()
  }
  return { open: (run) => new ProducerSource((demand) => produce(run, demand)) }
}
