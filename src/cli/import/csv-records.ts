/** The records of delimited text, each with its line. */
import { CsvError, Parser } from 'csv-parse'
import { MAX_COPY_LINE_LENGTH } from '../../context/limits.ts'
import { occurrences, type TextFile } from '../text/text-file.ts'
import { faultAt } from './sheet.ts'

export interface CsvRecord {
  readonly line: number
  readonly fields: string[]
  /** As it is written, with its quotes. */
  readonly raw: string
}

export interface Dialect {
  readonly delimiter: string
  /** Spaces follow each delimiter. */
  readonly isPadded: boolean
}

export async function* csvRecords(file: TextFile, { delimiter, isPadded }: Dialect): AsyncGenerator<CsvRecord[]> {
  const parser = new Parser({
    delimiter,
    ltrim: isPadded,
    record_delimiter: ['\r\n', '\n', '\r'],
    raw: true,
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_COPY_LINE_LENGTH,
  }).on('error', () => {})
  let line = 1
  const numbered = ({ record, raw }: { record: string[]; raw: string }): CsvRecord => {
    const start = line
    line += 1 + occurrences(raw, '\n') - (raw.endsWith('\n') ? 1 : 0)
    return { line: start, fields: record, raw }
  }
  try {
    for await (const piece of file.pieces()) {
      parser.write(piece)
      const records: CsvRecord[] = []
      for (let parsed = parser.read(); parsed !== null; parsed = parser.read()) records.push(numbered(parsed))
      if (parser.errored) throw parser.errored
      yield records
    }
    for await (const parsed of parser.end()) yield [numbered(parsed)]
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    throw faultAt(file, line, 'a quote opens in this row and is never closed')
  }
}

export function isBlank(field: string): boolean {
  return field.trim() === ''
}

/** For each field, whether it is written in quotes. */
export function quotedFields({ fields, raw }: CsvRecord): boolean[] {
  let at = 0
  return fields.map((field) => {
    while (raw[at] === ' ' && !field.startsWith(' ')) at++
    const isQuoted = raw[at] === '"' && !(field.startsWith('"') && raw[at + 1] !== '"')
    at += field.length + 1 + (isQuoted ? 2 + occurrences(field, '"') : 0)
    return isQuoted
  })
}
