/** Adapters that let an operator be written as a plain loop or a plain function. */

import { PAUSE, type Task, type Wait } from '../../../context/task.ts'
import type { Row } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { BATCH_ROWS, type RowSource, type Run } from '../operator.ts'
import { Batch, type Bulk } from './batch.ts'

/** Gives the next row at once, or undefined at the end. */
export type RowReader = () => Row | undefined

/**
 * A source made of a generator function and what it works on. A generator written as a closure or
 * an object's literal method would get a prototype of its own each time, which takes V8 microseconds.
 */
export class StepSource<State> implements RowSource {
  readonly #step: (state: State, wanted: number) => Task<Row[] | undefined>
  readonly #state: State

  constructor(step: (state: State, wanted: number) => Task<Row[] | undefined>, state: State) {
    this.#step = step
    this.#state = state
  }

  next(wanted: number): Task<Row[] | undefined> {
    return this.#step(this.#state, wanted)
  }
}

export function sourceOf(read: RowReader, bulk: Bulk | undefined, execution: Execution): RowSource {
  return new StepSource(readBatch, { read, batch: new Batch(bulk, execution), execution, isDone: false })
}

function* readBatch(
  state: { read: RowReader; batch: Batch; execution: Execution; isDone: boolean },
  wanted: number,
): Task<Row[] | undefined> {
  if (state.isDone) return undefined
  if (state.execution.shouldPause()) yield PAUSE
  const { read, batch } = state
  const count = Math.min(wanted, BATCH_ROWS)
  let row = read()
  while (row !== undefined && !batch.add(row, count)) row = read()
  state.isDone = row === undefined
  return batch.length === 0 ? undefined : batch.take()
}

/** The source of an operator that has `single`. */
export function singleRowSource(single: (run: Run) => Row | undefined, run: Run): RowSource {
  return new StepSource(readSingle, { single, run, isDone: false })
}

function* readSingle(state: {
  single: (run: Run) => Row | undefined
  run: Run
  isDone: boolean
}): Task<Row[] | undefined> {
  if (state.isDone) return undefined
  state.isDone = true
  if (state.run.execution.shouldPause()) yield PAUSE
  const row = state.single(state.run)
  return row && [row]
}

/** An operator's whole life as one generator, which yields batches of any size as well as waits. */
export type Producer<T = void> = Generator<Wait | Row[], T, void>

/** How many rows the consumer asked for last. */
export interface Demand {
  readonly wanted: number
}

export class ProducerSource implements RowSource, Demand {
  wanted: number = BATCH_ROWS
  readonly #producer: Producer
  #batch: Row[] = []
  #taken = 0

  constructor(produce: (demand: Demand) => Producer) {
    this.#producer = produce(this)
  }

  *next(wanted: number): Task<Row[] | undefined> {
    this.wanted = Math.min(wanted, BATCH_ROWS)
    while (this.#taken === this.#batch.length) {
      let step = this.#producer.next()
      while (!step.done && !Array.isArray(step.value)) step = yield* this.#wait(step.value)
      if (!Array.isArray(step.value)) return undefined
      if (step.value.length > 0 && step.value.length <= wanted) return step.value
      this.#batch = step.value
      this.#taken = 0
    }
    const rows = this.#batch.slice(this.#taken, this.#taken + this.wanted)
    this.#taken += rows.length
    return rows
  }

  /** Passes a cancellation on to the producer, as `yield*` would. */
  *#wait(wait: Wait): Task<IteratorResult<Wait | Row[], void>> {
    try {
      yield wait
    } catch (error) {
      return this.#producer.throw(error)
    }
    return this.#producer.next()
  }
}

export function* forward(source: RowSource, demand: Demand): Producer {
  for (let rows = yield* source.next(demand.wanted); rows !== undefined; rows = yield* source.next(demand.wanted)) {
    yield rows
  }
}
