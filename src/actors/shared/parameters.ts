/** From the values that a caller passes to the values that a plan reads. */

import { Readable } from 'node:stream'
import { isPromise } from 'node:util/types'
import { SqlError, sqlError } from '../../context/sql-error.ts'
import { type Task, waitFor } from '../../context/task.ts'
import { unknownType } from '../../sql/types/text.ts'
import type { Environment, SqlType, Value } from '../../sql/types/type.ts'
import type { Lob } from '../../store/lob/node.ts'

/** A large object that has been taken in for a parameter. */
export interface ParameterLob {
  readonly parameter: { readonly type: SqlType }
  readonly value: Lob
  readonly isReleased: boolean
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function'
}

const NO_OIDS: readonly number[] = []

/** A statement's parameters as they were when it was asked for. Any of them may be a promise. */
export class Parameters {
  static readonly NONE: Parameters = new Parameters([])

  /** Whether one is, or may turn out to be, a source that runs the caller's code. */
  mayBeSources = false
  readonly #areShared: boolean
  #values: readonly unknown[]
  #declaredOids: readonly number[] = NO_OIDS
  #promised: Promise<unknown[]> | undefined
  #lobs: Map<number, ParameterLob> | undefined

  /** The statements of a script share its parameters, so each may leave some unused. */
  constructor(values: readonly unknown[], use: 'all' | 'shared' = 'all') {
    this.#areShared = use === 'shared'
    this.#values = values.slice()
    if (hasObjects(values)) this.#watch(values)
  }

  #watch(values: readonly unknown[]): void {
    for (const value of values) tolerateFailure(value)
    this.mayBeSources = values.some(mayBeSource)
    if (!values.some(isThenable)) return
    this.#promised = Promise.all(values.map((value, index) => (isThenable(value) ? blame(value, index) : value)))
    // The statement reports a rejection when its turn comes, which may be never.
    this.#promised.catch(() => {})
  }

  /** The types that the caller has fixed, where 0 is none. */
  get declaredOids(): readonly number[] {
    return this.#declaredOids
  }

  declare(oids: readonly number[]): void {
    this.#declaredOids = oids
  }

  get arePending(): boolean {
    return this.#promised !== undefined
  }

  *resolve(): Task<void> {
    if (this.#promised !== undefined) this.#values = yield* waitFor(this.#promised, 'a promised parameter', true)
    this.#promised = undefined
  }

  /** Lets `take` put a large object in a parameter's place, unless an earlier attempt at the statement has. */
  *receiveLob(index: number, type: SqlType, take: (given: unknown) => Task<ParameterLob | undefined>): Task<void> {
    const received = this.#receivedLob(index, type) ?? (yield* take(this.#values[index]))
    if (received === undefined) return
    this.#lobs ??= new Map()
    this.#lobs.set(index, received)
  }

  protected convertOne(index: number, type: SqlType, environment: Environment): Value {
    return convertParameter(this.#values[index], index, type, environment)
  }

  #receivedLob(index: number, type: SqlType): ParameterLob | undefined {
    const received = this.#lobs?.get(index)
    return received?.parameter.type === type && !received.isReleased ? received : undefined
  }

  convert(types: readonly SqlType[], environment: Environment): Value[] {
    const values = this.#values
    const skipped = this.#areShared ? -1 : types.indexOf(unknownType)
    if (skipped >= 0)
      throw sqlError('indeterminate_datatype', `could not determine data type of parameter $${skipped + 1}`)
    if (values.length !== types.length && !this.#areShared) {
      const count = values.length === 1 ? '1 parameter was' : `${values.length} parameters were`
      throw sqlError('protocol_violation', `${count} given, but the statement takes ${types.length}`)
    }
    const converted = new Array<Value>(types.length)
    for (let index = 0; index < types.length; index++) {
      const type = types[index] ?? unknownType
      const lob = this.#lobs && this.#receivedLob(index, type)
      converted[index] = lob ? environment.lobs.keep(lob.value) : this.convertOne(index, type, environment)
    }
    return converted
  }
}

function mayBeSource(value: unknown): boolean {
  return typeof value === 'object' && value !== null && (Symbol.asyncIterator in value || 'then' in value)
}

function hasObjects(values: readonly unknown[]): boolean {
  for (let index = 0; index < values.length; index++) if (typeof values[index] === 'object') return true
  return false
}

/** A stream or a promise may fail while its statement waits for its turn, and the process must live for it to report that. */
export function tolerateFailure(value: unknown): void {
  if (value instanceof Readable) value.on('error', () => {})
  else if (isPromise(value)) value.then(tolerateFailure, () => {})
}

function blame(promise: PromiseLike<unknown>, index: number): PromiseLike<unknown> {
  return Promise.resolve(promise).then(undefined, (cause: unknown) => {
    throw sqlError('invalid_parameter_value', `the promise for parameter $${index + 1} was rejected`, { cause })
  })
}

function convertParameter(value: unknown, index: number, type: SqlType, environment: Environment): Value {
  if (type === unknownType) return null
  if (value !== undefined) return readValue(value, type, environment, index)
  throw sqlError('invalid_parameter_value', `parameter $${index + 1} is undefined`, { hint: 'Pass null for NULL.' })
}

/** Takes a value from the application. `source` names it in errors; a number is a parameter's index. */
export function readValue(value: unknown, type: SqlType, environment: Environment, source: string | number): Value {
  try {
    return value === null ? null : type.fromJs(value, environment)
  } catch (thrown) {
    const name = typeof source === 'number' ? `parameter $${source + 1}` : source
    // Getters and toJSON are the caller's code, so what they throw is no fault of the engine's.
    const error =
      thrown instanceof SqlError
        ? thrown
        : sqlError('invalid_parameter_value', `${name} could not be read`, { cause: thrown })
    error.detail ??= `The type of ${name} is ${type.name}.`
    throw error
  }
}
