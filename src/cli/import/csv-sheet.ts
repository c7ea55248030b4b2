/** CSV and TSV as spreadsheets save them. */
import { counted } from '../progress.ts'
import type { TextFile } from '../text/text-file.ts'
import { findLayout, type Layout, type LayoutOptions } from './csv-layout.ts'
import { type CsvRecord, csvRecords, isBlank, quotedFields } from './csv-records.ts'
import { QuoteAudit } from './quote-audit.ts'
import { type Cell, faultAt, type Sheet, type SheetRow } from './sheet.ts'

export interface CsvOptions extends LayoutOptions {
  /** Besides an empty field. */
  readonly nullTexts: readonly string[]
  /** A row may end before its last columns. */
  readonly isRagged: boolean
}

export class CsvSheet implements Sheet {
  readonly name: string
  readonly delimiter: string
  readonly headings: readonly string[]
  isSettled = false
  readonly #file: TextFile
  readonly #layout: Layout
  readonly #options: CsvOptions
  /** How many fields a row must have. */
  readonly #leastFields: number
  /** Whether quotes mean something, so that `""` is the empty string. They do not in a file that quotes everything. */
  readonly #quotesSparingly: boolean
  #quoteNotices: readonly string[] = []
  #blankRows = 0
  #repeatedHeaders = 0

  private constructor(file: TextFile, layout: Layout, options: CsvOptions) {
    const { first } = layout
    this.name = file.name
    this.delimiter = layout.delimiter
    this.headings = first.fields.map((field) => (options.hasHeader ? field.trim() : ''))
    this.#file = file
    this.#layout = layout
    this.#options = options
    this.#leastFields = options.isRagged ? 0 : first.fields.findLastIndex((field) => !isBlank(field)) + 1
    this.#quotesSparingly = quotedFields(first, layout).includes(false)
  }

  static async open(file: TextFile, options: CsvOptions): Promise<CsvSheet> {
    return new CsvSheet(file, await findLayout(file, options), options)
  }

  get notices(): string[] {
    const { titleLines, first } = this.#layout
    return [
      titleLines > 0 && `skipped ${counted(titleLines, 'line')} above the header on line ${first.line}`,
      this.#blankRows > 0 && `skipped ${counted(this.#blankRows, 'blank row')}`,
      this.#repeatedHeaders > 0 && `skipped ${counted(this.#repeatedHeaders, 'repeat')} of the header`,
      ...this.#quoteNotices,
    ].filter((notice) => notice !== false)
  }

  async *batches(): AsyncIterable<SheetRow[]> {
    const firstLine = this.#layout.first.line + (this.#options.hasHeader ? 1 : 0)
    const audit = this.isSettled || this.#options.quoting ? undefined : new QuoteAudit(this, this.#layout)
    this.#blankRows = this.#repeatedHeaders = 0
    for await (const records of csvRecords(this.#file, this.#layout)) {
      const rows: SheetRow[] = []
      for (const record of records) {
        if (record.line >= this.#layout.first.line) audit?.check(record)
        if (record.line < firstLine) continue
        if (record.fields.every(isBlank) && !this.#holdsEmptyString(record)) this.#blankRows++
        else if (this.#isHeader(record)) this.#repeatedHeaders++
        else rows.push({ line: record.line, cells: this.#cellsOf(record) })
      }
      yield rows
    }
    if (audit) this.#quoteNotices = audit.finish()
    this.isSettled = true
  }

  #holdsEmptyString({ raw }: CsvRecord): boolean {
    return this.#quotesSparingly && raw.includes('""')
  }

  /** Joining files leaves their headers, and their byte-order marks, among the rows. */
  #isHeader({ fields }: CsvRecord): boolean {
    const { headings } = this
    return headings.length > 1 && headings.every((heading, index) => fields[index]?.trim() === heading)
  }

  #cellsOf(record: CsvRecord): Cell[] {
    const { line, fields } = record
    const width = this.headings.length
    if (fields.length < this.#leastFields) {
      const remedy = 'if rows may end early, use --ragged'
      throw faultAt(this, line, `this row has ${counted(fields.length, 'field')}, not ${this.#leastFields}; ${remedy}`)
    }
    if (fields.length > width && !fields.slice(width).every(isBlank)) {
      const remedy = `a value that holds ${JSON.stringify(this.delimiter)} needs quotes`
      throw faultAt(this, line, `this row has ${fields.length} fields, not ${width}; ${remedy}`)
    }
    const quoted = this.#holdsEmptyString(record) ? quotedFields(record, this.#layout) : undefined
    return this.headings.map((_, index) => {
      const field = fields[index] ?? ''
      return (field === '' && !quoted?.[index]) || this.#options.nullTexts.includes(field) ? null : field
    })
  }
}
