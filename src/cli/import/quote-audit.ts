/**
 * Watches for signs that a file does not quote as CSV does. This one is valid CSV, with a single row:
 *
 *     1,"Odd tale,3
 *     2,plain,4
 *     3,pipe 12",5
 *
 * But each of its lines would be a whole row by itself, so the user is asked which was meant.
 */
import { quoteInput } from '../../sql/types/input.ts'
import type { UsageError } from '../errors.ts'
import { isValue, type Layout } from './csv-layout.ts'
import { type CsvRecord, isBlank, quotingRemedy } from './csv-records.ts'
import { faultAt, type Sheet } from './sheet.ts'

const LINE_END = /\r\n?|\n/

export class QuoteAudit {
  readonly #sheet: Sheet
  readonly #layout: Layout
  /** The first record whose lines look like rows. */
  #suspect: CsvRecord | undefined
  /** Some value surely spans lines, so whatever wrote the file knows how to quote one. */
  #quotesLineBreaks = false
  #misquoted: { readonly line: number; readonly text: string } | undefined

  constructor(sheet: Sheet, layout: Layout) {
    this.#sheet = sheet
    this.#layout = layout
  }

  check(record: CsvRecord): void {
    const { line, raw, misquoted } = record
    if (!raw.includes('"')) return
    const fits = this.#fits(record.fields)
    if (raw.includes('\\"') && (misquoted !== undefined || !fits)) {
      throw faultAt(this.#sheet, line, `the quotes of this row do not pair up; ${quotingRemedy(raw)}`)
    }
    if (misquoted !== undefined) {
      if (LINE_END.test(misquoted)) throw this.#doubt(record)
      this.#misquoted ??= { line, text: misquoted }
    }
    if (!LINE_END.test(raw)) return
    if (!this.#looksLikeRows(raw)) this.#quotesLineBreaks = true
    else if (fits) this.#suspect ??= record
    else throw this.#doubt(record)
  }

  /** Called after the last record. Gives notices about what was taken on trust. */
  finish(): string[] {
    const suspect = this.#suspect
    const misquoted = this.#misquoted
    if (suspect && !this.#quotesLineBreaks) throw this.#doubt(suspect)
    return [
      suspect && `lines ${suspect.line} to ${lastLineOf(suspect)} look like rows, but quotes make them one`,
      misquoted && `line ${misquoted.line} holds ${quoteInput(misquoted.text)}, which was kept with its quotes`,
    ].filter((notice) => notice !== undefined)
  }

  /** Spreadsheets differ in whether they write the empty fields at the end of a row. */
  #fits(fields: readonly string[]): boolean {
    const header = this.#layout.first.fields
    return header.slice(fields.length).every(isBlank) && fields.slice(header.length).every(isBlank)
  }

  /** Whether most of a record's lines would be rows if its quotes meant nothing. */
  #looksLikeRows(raw: string): boolean {
    const { delimiter, isPadded, first } = this.#layout
    const lines = raw.split(LINE_END).filter((line) => !isBlank(line))
    const [opening = [], ...others] = lines.map((line) => line.split(delimiter))
    const isRow = (cells: readonly string[]): boolean => {
      if (cells.length === 1 || !this.#fits(cells)) return false
      if (delimiter === '\t') return true
      // Prose has commas too, but puts spaces after them, and does not start with a number just because the row did.
      const isProse = !isPadded && cells.slice(1).every((cell) => cell.startsWith(' '))
      return !isProse && isValue(cells[0]?.trim() ?? '') === isValue(opening[0]?.trim() ?? '')
    }
    return first.fields.length > 1 && 2 * [opening, ...others].filter(isRow).length > Math.max(2, lines.length)
  }

  #doubt(record: CsvRecord): UsageError {
    const { line, raw } = record
    const problem = `a quote opens in this row and closes on line ${lastLineOf(record)}, which makes one row of them all`
    return faultAt(this.#sheet, line, `${problem}; ${quotingRemedy(raw)}, and if the row is right, --quotes doubled`)
  }
}

function lastLineOf({ line, raw }: CsvRecord): number {
  return line + raw.split(LINE_END).length - 1
}
