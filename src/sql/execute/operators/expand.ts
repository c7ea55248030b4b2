/** Set-returning functions, run in step and only as far as their rows are wanted. */

import { PAUSE, type Wait } from '../../../context/task.ts'
import type { NodeOf } from '../../plan/plan.ts'
import { recordType } from '../../types/record.ts'
import type { Row, Value } from '../../types/type.ts'
import { partOf } from '../compile/calls.ts'
import { evaluateAll } from '../compile/evaluate.ts'
import type { Builder, Operator, Run } from '../operator.ts'
import { Batch, bulkOf } from '../rows/batch.ts'
import { Pacer } from '../rows/pacer.ts'
import { type Demand, type Producer, ProducerSource } from '../rows/sources.ts'

interface Stream {
  readonly width: number
  /** Its first argument, which its values may be cut from. */
  readonly whole: Value
  rows: Iterator<Row | Wait> | undefined
  /** Its next row, once fetched. */
  ready: Row | undefined
}

export function buildExpand(node: NodeOf<'expand'>, builder: Builder): Operator {
  const input = builder.operator(node.input)
  const calls = node.calls.map(({ routine, args, columns }) => {
    const returns = typeof routine.returns === 'string' ? columns[0]?.type : routine.returns
    return {
      strict: routine.strict,
      width: columns.length,
      args: args.map((argument) => builder.expression(argument, node.input.columns)),
      implementation: routine.implement({ args: args.map(({ type }) => type), returns: returns ?? recordType }),
    }
  })
  const bulk = bulkOf(node.columns)
  function* produce(run: Run, demand: Demand): Producer {
    const { execution } = run
    const source = input.open(run)
    const output = new Batch(bulk, execution)
    const pacer = new Pacer(execution)
    for (let rows = yield* source.next(demand.wanted); rows !== undefined; rows = yield* source.next(demand.wanted)) {
      for (const row of rows) {
        const streams: Stream[] = []
        for (const { strict, width, args, implementation } of calls) {
          const values = yield* evaluateAll(args, row, run)
          const isEmpty = strict && values.includes(null)
          streams.push({
            width,
            whole: values[0] ?? null,
            ready: undefined,
            rows: isEmpty ? undefined : implementation.rows(execution, ...values)[Symbol.iterator](),
          })
        }
        if (pacer.isDue()) yield PAUSE
        let ordinal = 0
        for (;;) {
          while (!streams.every(fetch)) if (execution.shouldPause()) yield PAUSE
          const next = advance(row, streams)
          if (next === undefined) break
          if (node.numbered) next.push(++ordinal)
          if (!output.add(next, demand.wanted)) continue
          yield output.take()
          yield* execution.memory.admit() ?? []
          if (execution.shouldPause()) yield PAUSE
        }
      }
      yield output.take()
    }
  }
  return { open: (run) => new ProducerSource((demand) => produce(run, demand)) }
}

/** False if the stream asks for a pause first. */
function fetch(stream: Stream): boolean {
  if (stream.ready !== undefined || stream.rows === undefined) return true
  const step = stream.rows.next()
  if (step.done) stream.rows = undefined
  else if (Array.isArray(step.value)) stream.ready = step.value
  else return false
  return true
}

/** The row with each stream's next values after it, until all have ended. */
function advance(row: Row, streams: readonly Stream[]): Row | undefined {
  const extended = row.slice()
  let isLive = false
  for (const stream of streams) {
    const values = stream.ready
    stream.ready = undefined
    isLive ||= values !== undefined
    for (let i = 0; i < stream.width; i++) extended.push(partOf(stream.whole, values?.[i] ?? null))
  }
  return isLive ? extended : undefined
}
