import type { Datum } from '../../types/type.ts'
import type { Accumulator, AggregateFunction, CallTypes, DeclaredType } from '../routine.ts'

/** An aggregate that skips the rows whose first argument is null. */
export function aggregate(
  name: string,
  args: readonly DeclaredType[],
  returns: DeclaredType,
  create: (types: CallTypes) => Accumulator,
): AggregateFunction {
  return { kind: 'aggregate', name, args, returns, strict: true, implement: (types) => () => create(types) }
}

export function keepingInput(routine: AggregateFunction): AggregateFunction {
  return { ...routine, keepsInput: true }
}

/** Starts from the first value, and combines each later one with the result so far. */
export class Fold<T extends Datum> implements Accumulator {
  readonly #combine: (result: T, value: T) => T
  #result: T | null = null

  constructor(combine: (result: T, value: T) => T) {
    this.#combine = combine
  }

  add(value: T): void {
    this.#result = this.#result === null ? value : this.#combine(this.#result, value)
  }

  result(): T | null {
    return this.#result
  }
}
