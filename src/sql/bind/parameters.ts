/**
 * Infers the types of `$1`, `$2` … from their uses. Every use of a parameter is the same object, so the first use that
 * demands a type also settles the uses before it, as in `$1 is null or id = $1`.
 */

import { required } from '../../context/invariant.ts'
import { textType, unknownType } from '../types/text.ts'
import type { SqlType } from '../types/type.ts'
import { baseOf } from '../types/type.ts'
import type { Expression } from './algebra.ts'

interface Parameter {
  readonly kind: 'parameter'
  readonly index: number
  type: SqlType
  /** Set while it is text only for want of a better idea. */
  isPresumed?: boolean
}

export class Parameters {
  readonly #parameters: (Parameter | undefined)[]

  readonly #declared: readonly (SqlType | undefined)[]

  constructor(declared: readonly (SqlType | undefined)[]) {
    this.#declared = declared
    this.#parameters = declared.map((type, index) => type && { kind: 'parameter', index, type: baseOf(type) })
  }

  use(index: number): Expression {
    this.#parameters[index] ??= { kind: 'parameter', index, type: unknownType }
    this.#parameters[index].isPresumed = false
    return this.#parameters[index]
  }

  /** For an entry of a ROW, which is text unless the row is then converted to a named type. */
  presumeText(index: number): void {
    Object.assign(required(this.#parameters[index], 'parameter'), { type: textType, isPresumed: true })
  }

  /** Takes `presumeText` back, unless another use has come to rely on it. */
  reconsider(index: number): void {
    const parameter = this.#parameters[index]
    if (parameter?.isPresumed) Object.assign(parameter, { type: unknownType, isPresumed: false })
  }

  settle(index: number, type: SqlType): void {
    required(this.#parameters[index], 'parameter').type = type
  }

  /** Whatever no use has settled is text. One that the statement skips stays unknown. */
  finish(): SqlType[] {
    return Array.from(this.#parameters, (parameter, index) => {
      if (!parameter) return unknownType
      if (parameter.type === unknownType) parameter.type = textType
      return this.#declared[index]?.base ? this.#declared[index] : parameter.type
    })
  }
}
