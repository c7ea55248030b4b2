import type { Task } from '../../../context/task.ts'
import type { Row } from '../../types/type.ts'
import type { RowSource } from '../operator.ts'

/** A source that works on each batch of its input and keeps some of the rows. */
export abstract class RowFeed implements RowSource {
  readonly #input: RowSource

  constructor(input: RowSource) {
    this.#input = input
  }

  protected abstract process(rows: Row[]): Task<Row[]>

  *next(wanted: number): Task<Row[] | undefined> {
    for (;;) {
      const rows = yield* this.#input.next(wanted)
      if (rows === undefined) return undefined
      const kept = yield* this.process(rows)
      if (kept.length > 0) return kept
    }
  }
}

/** Asking the clock costs more than a small row does, so loops ask only now and then. */
export function isBreak(step: number): boolean {
  return step % 16 === 15
}
