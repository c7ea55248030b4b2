/** CSV as PostgreSQL writes it: NULL is an empty field, and the empty string a quoted one. */
import { type Column, isNumber, type TextRow } from './rows.ts'

export class CsvFormatter {
  /** How many fields have been given an apostrophe. */
  guardedCount = 0
  readonly #columns: readonly Column[]
  readonly #isExact: boolean
  readonly #delimiter: string
  readonly #holdsText: readonly boolean[]

  constructor(columns: readonly Column[], isExact: boolean, delimiter: string) {
    this.#columns = columns
    this.#isExact = isExact
    this.#delimiter = delimiter
    this.#holdsText = columns.map(
      (column) => !isNumber(column) && !/^(interval|date|time|jsonb?)( |$|stamp)/.test(column.type),
    )
  }

  header(): string {
    return this.#columns.map(({ name }) => this.#field(name, true)).join(this.#delimiter)
  }

  line(row: TextRow): string {
    return row.map((value, column) => this.#field(value, this.#holdsText[column] === true)).join(this.#delimiter)
  }

  /** A spreadsheet would run text that starts like a formula; an apostrophe in front keeps it text. */
  #field(value: string | null, isText: boolean): string {
    if (value === null) return ''
    const isGuarded = isText && !this.#isExact && /^[=+\-@\t\r]/.test(value)
    if (isGuarded) this.guardedCount++
    const text = isGuarded ? `'${value}` : value
    const needsQuotes = text === '' || text.includes(this.#delimiter) || /["\r\n]/.test(text)
    return needsQuotes ? `"${text.replaceAll('"', '""')}"` : text
  }
}
