/** From the values that a caller passes to the values that a plan reads. */
import { SqlError, sqlError } from '../../context/sql-error.ts'
import { type Task, waitFor } from '../../context/task.ts'
import type { Environment, SqlType, Value } from '../../sql/types/type.ts'

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && 'then' in value && typeof value.then === 'function'
}

/** A statement's parameters as they were when it was asked for. Any of them may be a promise. */
export class Parameters {
  static readonly NONE: Parameters = new Parameters([])

  #values: readonly unknown[]
  #promised: Promise<unknown[]> | undefined

  constructor(values: readonly unknown[]) {
    this.#values = values.slice()
    if (!values.some(isThenable)) return
    this.#promised = Promise.all(values.map((value, index) => (isThenable(value) ? blame(value, index) : value)))
    // The statement reports a rejection when its turn comes, which may be never.
    this.#promised.catch(() => {})
  }

  get arePending(): boolean {
    return this.#promised !== undefined
  }

  *resolve(): Task<void> {
    if (this.#promised !== undefined) this.#values = yield* waitFor(this.#promised, 'a promised parameter', true)
    this.#promised = undefined
  }

  convert(types: readonly SqlType[], environment: Environment): Value[] {
    const values = this.#values
    if (values.length !== types.length) {
      const count = values.length === 1 ? '1 parameter was' : `${values.length} parameters were`
      throw sqlError('protocol_violation', `${count} given, but the statement takes ${types.length}`)
    }
    return types.map((type, index) => convertParameter(values[index], index, type, environment))
  }
}

function blame(promise: PromiseLike<unknown>, index: number): PromiseLike<unknown> {
  return promise.then(undefined, (cause: unknown) => {
    throw sqlError('invalid_parameter_value', `the promise for parameter $${index + 1} was rejected`, { cause })
  })
}

function convertParameter(value: unknown, index: number, type: SqlType, environment: Environment): Value {
  if (value === null) return null
  if (value === undefined) {
    throw sqlError('invalid_parameter_value', `parameter $${index + 1} is undefined`, { hint: 'Pass null for NULL.' })
  }
  try {
    return type.fromJs(value, environment)
  } catch (thrown) {
    // Getters and toJSON are the caller's code, so what they throw is no fault of the engine's.
    const error =
      thrown instanceof SqlError
        ? thrown
        : sqlError('invalid_parameter_value', `parameter $${index + 1} could not be read`, { cause: thrown })
    error.detail ??= `Parameter $${index + 1} has type ${type.name}.`
    throw error
  }
}
