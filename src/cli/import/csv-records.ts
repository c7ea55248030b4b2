/** The records of delimited text, each with its line. */
import { CsvError, Parser } from 'csv-parse'
import { MAX_COPY_LINE_LENGTH } from '../../context/limits.ts'
import { occurrences, type TextFile } from '../text/text-file.ts'
import { faultAt } from './sheet.ts'

/** How a quote is written inside quotes. With `none`, a quote is a character like any other. */
export const QUOTINGS = ['doubled', 'backslash', 'none'] as const
export type Quoting = (typeof QUOTINGS)[number]

export interface CsvRecord {
  readonly line: number
  readonly fields: string[]
  /** As it is written, with its quotes and without its line end. */
  readonly raw: string
  /** The first field that goes on after its closing quote. It is kept as it is written. */
  readonly misquoted: string | undefined
}

export interface Dialect {
  readonly delimiter: string
  /** Spaces follow each delimiter. */
  readonly isPadded: boolean
  readonly quoting: Quoting
}

/** A field as it is written: the part in quotes, if it opens with one, and then the rest. */
interface WrittenField {
  readonly quoted: string
  readonly rest: string
}

const QUOTED = { doubled: /"[^"]*(?:""[^"]*)*"/y, backslash: /"[^"\\]*(?:\\.[^"\\]*)*"/sy, none: undefined }

export async function* csvRecords(file: TextFile, dialect: Dialect): AsyncGenerator<CsvRecord[]> {
  const { delimiter, isPadded, quoting } = dialect
  const parser = new Parser({
    delimiter,
    ltrim: isPadded,
    quote: quoting === 'none' ? false : '"',
    escape: quoting === 'backslash' ? '\\' : '"',
    record_delimiter: ['\r\n', '\n', '\r'],
    raw: true,
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_COPY_LINE_LENGTH,
  }).on('error', () => {})
  const lineBreak = file.lineEnd.slice(-1)
  let line = 1
  const numbered = (parsed: { record: string[]; raw: string }): CsvRecord => {
    const raw = parsed.raw.endsWith('\n') || parsed.raw.endsWith('\r') ? parsed.raw.slice(0, -1) : parsed.raw
    const record = recordOf(line, parsed.record, raw, dialect)
    line += 1 + occurrences(raw, lineBreak)
    return record
  }
  try {
    for await (const piece of file.verbatimPieces()) {
      parser.write(piece)
      const records: CsvRecord[] = []
      for (let parsed = parser.read(); parsed !== null; parsed = parser.read()) records.push(numbered(parsed))
      if (parser.errored) throw parser.errored
      yield records
    }
    for await (const parsed of parser.end()) yield [numbered(parsed)]
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    throw faultAt(file, line, `a quote opens in this row and is never closed; ${quotingRemedy(String(error.raw))}`)
  }
}

/** The option that would mend a row whose quotes do not pair up. */
export function quotingRemedy(raw: string): string {
  return raw.includes('\\"')
    ? 'if \\" stands for a quote, use --quotes backslash'
    : 'if quotes are ordinary characters in this file, use --quotes none'
}

/**
 * The parser's fields are read again in two rare cases. It drops a backslash before any character, where COPY drops one
 * only before a quote or a backslash. And it does not say when a field went on after its closing quote.
 */
function recordOf(line: number, fields: string[], raw: string, dialect: Dialect): CsvRecord {
  const isBackslashed = dialect.quoting === 'backslash' && raw.includes('\\')
  if (!isBackslashed && !fields.some((field) => field.startsWith('"')))
    return { line, fields, raw, misquoted: undefined }
  let misquoted: string | undefined
  const values = writtenFields(raw, dialect).map(({ quoted, rest }) => {
    if (quoted === '') return rest
    if (isBlank(rest)) return quoted.slice(1, -1).replace(dialect.quoting === 'doubled' ? /"(")/g : /\\(["\\])/g, '$1')
    misquoted ??= quoted + rest
    return quoted + rest
  })
  return { line, fields: values, raw, misquoted }
}

function writtenFields(raw: string, { delimiter, isPadded, quoting }: Dialect): WrittenField[] {
  const pattern = QUOTED[quoting]
  const fields: WrittenField[] = []
  for (let at = 0; at <= raw.length; ) {
    while (isPadded && raw[at] !== delimiter && (raw[at] === ' ' || raw[at] === '\t')) at++
    if (pattern) pattern.lastIndex = at
    const quoted = pattern?.exec(raw)?.[0] ?? ''
    const next = raw.indexOf(delimiter, at + quoted.length)
    const end = next < 0 ? raw.length : next
    fields.push({ quoted, rest: raw.slice(at + quoted.length, end) })
    at = end + delimiter.length
  }
  return fields
}

export function isBlank(field: string): boolean {
  return field.trim() === ''
}

/** For each field, whether it is written in quotes. */
export function quotedFields({ raw }: CsvRecord, dialect: Dialect): boolean[] {
  return writtenFields(raw, dialect).map(({ quoted, rest }) => quoted !== '' && isBlank(rest))
}
