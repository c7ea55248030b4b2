/**
 * The shapes of functions. Operators are functions named by their symbol, and a prefix operator
 * has one argument. `E` is what a function may ask of its session.
 */
import type { Task, Wait } from '../../context/task.ts'
import type { Environment, Row, SqlType, Value } from '../types/type.ts'

/** PostgreSQL's pseudo-types, resolved for each call. `any` takes each argument as it comes. */
export type Polymorphic =
  'any' | 'anyelement' | 'anynonarray' | 'anyarray' | 'anyenum' | 'anyrange' | 'anycompatible' | 'anycompatiblearray'

export type DeclaredType = SqlType | Polymorphic
export type Volatility = 'immutable' | 'stable' | 'volatile'

export interface Signature {
  readonly name: string
  readonly args: readonly DeclaredType[]
  /** The last argument repeats, one or more times; the implementation gets each on its own. */
  readonly variadic?: boolean
  /** For calls in named notation. */
  readonly argumentNames?: readonly string[]
  /** The text of the last arguments' default values. */
  readonly defaults?: readonly string[]
  readonly returns: DeclaredType
}

/** The types of one call, with nothing polymorphic left. */
export interface CallTypes {
  readonly args: readonly SqlType[]
  readonly returns: SqlType
}

export type Implementation<E> =
  | { readonly kind: 'pure'; call(...args: Value[]): Value }
  | { readonly kind: 'contextual'; call(environment: E, ...args: Value[]): Value }
  | { readonly kind: 'suspending'; call(environment: E, ...args: Value[]): Task<Value> }

export interface Patient {
  call(...args: (Value | undefined)[]): Task<Value>
}

/** No error, and never seen by a user. */
export const TAKES_LONG: Error = new Error('the call must be made again as a task')

/** The result, or undefined if `compute` throws `TAKES_LONG`. */
export function unlessLong(compute: () => Value): Value | undefined {
  try {
    return compute()
  } catch (thrown) {
    if (thrown === TAKES_LONG) return undefined
    throw thrown
  }
}

export interface ScalarFunction<E = Environment> extends Signature {
  readonly kind: 'scalar'
  readonly volatility: Volatility
  /** A null argument gives null without a call. */
  readonly strict: boolean
  /** Set on the function that fits a large object to a declared length. */
  readonly lengthLimit?: number
  /** Set if its result can far outweigh its arguments: about how many bytes that will take. */
  resultBytes?(...args: Value[]): number
  readonly implement: (types: CallTypes) => Implementation<E>
  /** Set on a pure function that throws `TAKES_LONG` rather than hold the event loop: the same, with pauses. */
  readonly patiently?: Patient['call'] | undefined
}

export interface SetFunction<E = Environment> extends Signature {
  readonly kind: 'set'
  /** A null argument gives no rows without a call. */
  readonly strict: boolean
  /** Named output columns. Without them each row has one value, of type `returns`. */
  readonly columns?: readonly { readonly name: string; readonly type: DeclaredType }[]
  /** A function that can take long over one row yields `PAUSE` meanwhile. */
  readonly implement: (types: CallTypes) => { rows(environment: E, ...args: Value[]): Iterable<Row | Wait> }
}

export interface Accumulator {
  add(...args: Value[]): void
  /** Undoes the oldest `add`, exactly, so that a window's frame can slide. */
  remove?(...args: Value[]): void
  /** May be asked again after more rows, as a window does. */
  result(): Value
  /** The same with pauses, if it could take long. */
  resultInSteps?(): Task<Value> | undefined
}

export interface AggregateFunction<E = Environment> extends Signature {
  readonly kind: 'aggregate'
  /** Rows whose first argument is null are skipped. */
  readonly strict: boolean
  /** Set when its state grows with every row, as that of `array_agg` does. */
  readonly keepsInput?: boolean
  readonly implement: (types: CallTypes) => (environment: E) => Accumulator
}

export type WindowFunctionName =
  | 'row_number'
  | 'rank'
  | 'dense_rank'
  | 'percent_rank'
  | 'cume_dist'
  | 'ntile'
  | 'lag'
  | 'lead'
  | 'first_value'
  | 'last_value'
  | 'nth_value'

/** Computed by the window operator, which alone knows partitions and frames. */
export interface WindowFunction extends Signature {
  readonly kind: 'window'
  readonly name: WindowFunctionName
}

export type Routine<E = Environment> = ScalarFunction<E> | SetFunction<E> | AggregateFunction<E> | WindowFunction

/** Where a cast may be applied without being written. Each context allows those before it. */
export type CastContext = 'implicit' | 'assignment' | 'explicit'

export interface Cast<E = Environment> {
  readonly from: SqlType
  readonly to: SqlType
  readonly context: CastContext
  /** Absent when the value is already in the target's form, as from integer to bigint. */
  readonly convert: ScalarFunction<E> | undefined
}
