/** What a whole column of a file holds, from which follow its type and how to read each cell. */
import { Convention } from './convention.ts'
import { DATE_ORDERS, type DateOrder, readDate } from './dates.ts'
import { DECIMAL_MARKS, type DecimalMark, fitsBigint, isCode, readNumber } from './numbers.ts'
import type { Cell, JsonCell } from './sheet.ts'

export interface Conventions {
  readonly decimalMark: DecimalMark | undefined
  readonly dateOrder: DateOrder | undefined
}

type ColumnType = 'boolean' | 'numeric' | 'date' | 'timestamp' | 'timestamptz' | 'uuid' | 'jsonb' | 'text'
/** A `code` is digits that must stay as they are written. */
type Kind = ColumnType | 'code' | 'not finite'

const BOOLEAN = /^(?:[tf]|[Tt]rue|[Ff]alse|TRUE|FALSE)$/
const NOT_FINITE = /^(?:nan|[-+]?inf(?:inity)?)$/i
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i
const LONGEST_VALUE = 200

/** Narrowest first, each with the other kinds that it holds. */
const TYPES: readonly (readonly [ColumnType, readonly Kind[]])[] = [
  ['boolean', []],
  ['uuid', []],
  ['numeric', ['not finite']],
  ['date', []],
  ['timestamp', ['date']],
  ['timestamptz', ['date', 'timestamp']],
]

export class Profile {
  readonly decimalMark: Convention<DecimalMark>
  readonly dateOrder: Convention<DateOrder>
  /** Whether all its numbers fit a bigint, under each decimal mark. */
  readonly isWhole = { point: true, comma: true }
  lacksCentury = false
  readonly #kinds = new Set<Kind>()
  /** In JSON, a string is never a number or a boolean. */
  readonly #isJson: boolean
  #firstText: { readonly line: number; readonly text: string } | undefined
  #textCount = 0
  #valueCount = 0

  constructor({ decimalMark, dateOrder }: Conventions, isJson: boolean) {
    this.decimalMark = new Convention(decimalMark ? [decimalMark] : DECIMAL_MARKS)
    this.dateOrder = new Convention(dateOrder ? [dateOrder] : DATE_ORDERS)
    this.#isJson = isJson
  }

  get isEmpty(): boolean {
    return this.#kinds.size === 0
  }

  /** The narrowest type that holds every cell. Text holds anything, as it is written. */
  get type(): ColumnType {
    const kinds = [...this.#kinds]
    if (kinds.includes('jsonb')) return 'jsonb'
    const fitting = TYPES.find(
      ([type, held]) => kinds.includes(type) && kinds.every((kind) => kind === type || held.includes(kind)),
    )
    return fitting === undefined || this.decimalMark.misfit ? 'text' : fitting[0]
  }

  /** The first of the few cells, such as `n/a` or `Total`, that keep a column of values from having their type. */
  get stray(): { readonly line: number; readonly text: string } | undefined {
    if (this.#kinds.has('code') || this.#textCount >= this.#valueCount) return undefined
    return this.#firstText ?? this.decimalMark.misfit
  }

  note(cell: Cell, line: number): void {
    const value = typeof cell === 'string' ? cell.trim() : cell
    if (!value) return
    const kind = typeof value === 'string' ? this.#kindOf(value, line) : this.#kindOfJson(value)
    this.#kinds.add(kind)
    if (kind !== 'text') this.#valueCount++
    else if (this.#textCount++ === 0 && typeof value === 'string') this.#firstText = { line, text: value }
  }

  #kindOf(text: string, line: number): Kind {
    if (text.length > LONGEST_VALUE) return 'text'
    const number = readNumber(text)
    if (number !== undefined) {
      this.decimalMark.note(line, text, number)
      this.#noteSize(number.point ?? '', number.comma ?? '')
      return this.#isJson || isCode(text) ? 'code' : 'numeric'
    }
    const date = readDate(text)
    if (date !== undefined) {
      this.dateOrder.note(line, text, date.readings)
      this.lacksCentury ||= date.lacksCentury
      return date.type ?? 'text'
    }
    if (!this.#isJson && BOOLEAN.test(text)) return 'boolean'
    if (!NOT_FINITE.test(text)) return UUID.test(text) ? 'uuid' : 'text'
    this.#noteSize(text, text)
    return 'not finite'
  }

  #kindOfJson({ kind, text }: JsonCell): Kind {
    if (kind !== 'number') return kind === 'boolean' ? kind : 'jsonb'
    this.#noteSize(text, text)
    return 'numeric'
  }

  #noteSize(withPoint: string, withComma: string): void {
    this.isWhole.point &&= fitsBigint(withPoint)
    this.isWhole.comma &&= fitsBigint(withComma)
  }
}
