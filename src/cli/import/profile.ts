/** What a whole column of a file holds, from which follow its type and how to read each cell. */
import { Convention } from './convention.ts'
import { DATE_ORDERS, type DateOrder, readDate } from './dates.ts'
import { DECIMAL_MARKS, type DecimalMark, fitsBigint, isCode, readNumber } from './numbers.ts'
import type { Cell, JsonCell } from './sheet.ts'

export interface Conventions {
  readonly decimalMark: DecimalMark | undefined
  readonly dateOrder: DateOrder | undefined
}

type Kind = 'boolean' | 'bigint' | 'numeric' | 'date' | 'timestamp' | 'timestamptz' | 'uuid' | 'jsonb' | 'text'

const BOOLEAN = /^(?:[tf]|[Tt]rue|[Ff]alse|TRUE|FALSE)$/
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i
const LONGEST_VALUE = 200

/** Each of these holds any of the kinds that it is listed with. */
const WIDER_KINDS: readonly (readonly [Kind, readonly Kind[]])[] = [
  ['numeric', ['bigint', 'numeric']],
  ['timestamp', ['date', 'timestamp']],
  ['timestamptz', ['date', 'timestamp', 'timestamptz']],
]

export class Profile {
  readonly decimalMark: Convention<DecimalMark>
  readonly dateOrder: Convention<DateOrder>
  lacksCentury = false
  readonly #kinds = new Set<Kind>()
  /** In JSON, a string is never a number or a boolean. */
  readonly #isJson: boolean

  constructor({ decimalMark, dateOrder }: Conventions, isJson: boolean) {
    this.decimalMark = new Convention(decimalMark ? [decimalMark] : DECIMAL_MARKS)
    this.dateOrder = new Convention(dateOrder ? [dateOrder] : DATE_ORDERS)
    this.#isJson = isJson
  }

  get isEmpty(): boolean {
    return this.#kinds.size === 0
  }

  /** The narrowest type that holds every cell. Text holds anything, as it is written. */
  get type(): Kind {
    const kinds = [...this.#kinds]
    if (this.#kinds.has('jsonb')) return 'jsonb'
    const type =
      kinds.length > 1 ? WIDER_KINDS.find(([, held]) => kinds.every((kind) => held.includes(kind)))?.[0] : kinds[0]
    return type === undefined || (this.decimalMark.misfit && (type === 'numeric' || type === 'bigint')) ? 'text' : type
  }

  note(cell: Cell, line: number): void {
    if (cell === null || cell === undefined) return
    if (typeof cell !== 'string') this.#kinds.add(kindOfJson(cell))
    else if (cell.trim() !== '') this.#kinds.add(this.#kindOf(cell.trim(), line))
  }

  #kindOf(text: string, line: number): Kind {
    if (text.length > LONGEST_VALUE) return 'text'
    const number = readNumber(text)
    if (number !== undefined) {
      this.decimalMark.note(line, text, number)
      if (this.#isJson || isCode(text)) return 'text'
      return fitsBigint(number.point ?? '0') && fitsBigint(number.comma ?? '0') ? 'bigint' : 'numeric'
    }
    const date = readDate(text)
    if (date !== undefined) {
      this.dateOrder.note(line, text, date.readings)
      this.lacksCentury ||= date.lacksCentury
      return date.type ?? 'text'
    }
    if (!this.#isJson && BOOLEAN.test(text)) return 'boolean'
    return UUID.test(text) ? 'uuid' : 'text'
  }
}

function kindOfJson({ kind, text }: JsonCell): Kind {
  if (kind === 'number') return fitsBigint(text) ? 'bigint' : 'numeric'
  return kind === 'boolean' ? kind : 'jsonb'
}
