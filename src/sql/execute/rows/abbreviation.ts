/** Numbers that stand in for values in a sort: a smaller number means a smaller value, though equal ones may hide a difference. */
import { compareText } from '../../types/code-points.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import type { Value } from '../../types/type.ts'
import type { RowOrder } from './comparator.ts'

/** A digit for the end of the text, one for each ASCII character, and one for all others. */
const BASE = 130
/** As many digits as a double holds. */
export const CHARACTERS_PER_NUMBER = 7
/** A double tells apart all decimals with fewer digits than this has. */
const EXACT_COEFFICIENT = 1e15
const EXACT_SCALE = 300

/** Abbreviates one column of some rows, and notes what equal numbers then say about the values. */
export class Abbreviator {
  /** Set once a value has lost something other than the end of its text. */
  isLossy = false
  hasLongerText = false
  readonly #sign: number
  readonly #null: number
  readonly #isText: boolean
  readonly #offset: number

  /** Texts are known to agree before `offset`. */
  constructor({ column, descending, nullsFirst }: RowOrder['keys'][number], offset: number) {
    this.#sign = descending ? -1 : 1
    this.#null = nullsFirst ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY
    this.#isText = column.type.ordering?.compare === compareText
    this.#offset = offset
  }

  of(value: Value): number {
    if (value === null) return this.#null
    if (typeof value === 'number' && Number.isFinite(value)) return this.#sign * value
    return this.#sign * (this.#isText && typeof value === 'string' ? this.#ofText(value) : this.#ofOther(value))
  }

  #ofText(text: string): number {
    const end = this.#offset + CHARACTERS_PER_NUMBER
    let number = 0
    let isAscii = true
    for (let index = this.#offset; index < end; index++) {
      const digit: number = isAscii && index < text.length ? Math.min(text.charCodeAt(index) + 1, BASE - 1) : 0
      if (digit === BASE - 1) isAscii = false
      number = number * BASE + digit
    }
    this.isLossy ||= !isAscii
    this.hasLongerText ||= text.length > end
    return number
  }

  #ofOther(value: Value): number {
    if (typeof value === 'boolean') return Number(value)
    const isDecimal = value instanceof Decimal
    const isExact = isDecimal && Math.abs(Number(value.coefficient)) < EXACT_COEFFICIENT && value.scale < EXACT_SCALE
    this.isLossy ||= !isExact
    const number = isDecimal
      ? value.toNumber()
      : typeof value === 'number' || typeof value === 'bigint'
        ? Number(value)
        : 0
    return Number.isNaN(number) ? Number.POSITIVE_INFINITY : number
  }
}
