import { Parameters, type ReceivedLob } from '../actors/index.ts'
import { SqlError } from '../context/sql-error.ts'
import type { Task } from '../context/task.ts'
import { blobType, isLobType } from '../sql/types/lob/lob.ts'
import type { Environment, SqlType, Value } from '../sql/types/type.ts'
import { type BindMessage, formatAt } from './protocol/frontend.ts'
import { decodeText } from './protocol/message-reader.ts'
import { readField } from './protocol/values.ts'

/** A Bind message's values. They are decoded at once, but for large objects, which the statement takes in itself. */
export class BoundParameters extends Parameters {
  readonly #message: BindMessage
  readonly #types: readonly SqlType[]
  readonly #decoded: readonly Value[]

  constructor(message: BindMessage, types: readonly SqlType[], environment: Environment) {
    super(message.values)
    this.#message = message
    this.#types = types
    this.#decoded = types.map((type, index) => (isLobType(type) ? null : this.#decode(index, type, environment)))
  }

  override get declaredOids(): readonly number[] {
    return this.#types.map(({ oid }) => oid)
  }

  override receiveLob(
    index: number,
    type: SqlType,
    take: (given: unknown) => Task<ReceivedLob | undefined>,
  ): Task<void> {
    const isHex = type === blobType && formatAt(this.#message.parameterFormats, index) === 'text'
    return super.receiveLob(index, type, (given) => take(isHex && Buffer.isBuffer(given) ? decodeText(given) : given))
  }

  protected override convertOne(index: number, type: SqlType, environment: Environment): Value {
    const decoded = this.#types[index]?.oid === type.oid ? this.#decoded[index] : null
    return decoded ?? this.#decode(index, type, environment)
  }

  #decode(index: number, type: SqlType, environment: Environment): Value {
    const { values, parameterFormats } = this.#message
    try {
      return readField(values[index] ?? null, type, formatAt(parameterFormats, index), environment)
    } catch (error) {
      if (error instanceof SqlError) error.detail ??= `The type of parameter $${index + 1} is ${type.name}.`
      throw error
    }
  }
}
