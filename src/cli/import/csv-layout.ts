/** Finds a file's delimiter and its header from its first rows. Where those leave a doubt, it asks. */
import { UsageError } from '../errors.ts'
import type { TextFile } from '../text/text-file.ts'
import { type CsvRecord, csvRecords, type Dialect, isBlank, type Quoting } from './csv-records.ts'
import { readDate } from './dates.ts'
import { readNumber } from './numbers.ts'
import { faultAt } from './sheet.ts'

export interface LayoutOptions {
  readonly delimiter: string | undefined
  /** For a file of one column, and against a tie. */
  readonly usualDelimiter: string
  readonly quoting: Quoting | undefined
  /** The number of lines above the header. */
  readonly skip: number | undefined
  readonly hasHeader: boolean
}

export interface Layout extends Dialect {
  /** The header, or else the first row. */
  readonly first: CsvRecord
  /** The lines above it that hold something, unless the user asked for them to be skipped. */
  readonly titleLines: number
}

/** A comma comes last, since numbers and titles hold commas too. */
const DELIMITERS = ['\t', ';', '|', ',']
const SAMPLE_RECORDS = 100
const SAMPLE_PIECES = 16
const DECLARED_DELIMITER = /^"?sep=(.)"?\s*$/i

export async function findLayout(file: TextFile, options: LayoutOptions): Promise<Layout> {
  const { quoting = 'doubled', skip = 0 } = options
  const sample = (delimiter: string, isPadded = false): Promise<CsvRecord[]> =>
    sampleOf(file, { delimiter, isPadded, quoting }, skip)
  const delimiter = options.delimiter ?? (await findDelimiter(file, options.usualDelimiter, sample))
  const records = await sample(delimiter)
  const isPlaced = options.skip !== undefined || !options.hasHeader
  const index = isPlaced ? 0 : headerIndex(records)
  const found = records[index]
  if (found === undefined) throw new UsageError(`${file.name} holds no rows`)
  const isPadded = found.fields.length > 1 && found.fields.slice(1).every((field) => field.startsWith(' '))
  const first = (isPadded && (await sample(delimiter, true)).find(({ line }) => line === found.line)) || found
  if (!isPlaced) requireHeadings(file, first, index > 0)
  return { delimiter, isPadded, quoting, first, titleLines: index }
}

/** Its first records that are not blank. */
async function sampleOf(file: TextFile, dialect: Dialect, skip: number): Promise<CsvRecord[]> {
  const sample: CsvRecord[] = []
  let pieces = 0
  try {
    for await (const records of csvRecords(file, dialect)) {
      for (const record of records) {
        if (record.line > skip && filledCount(record) > 0 && !DECLARED_DELIMITER.test(record.raw)) sample.push(record)
      }
      if (sample.length >= SAMPLE_RECORDS || (sample.length > 0 && ++pieces >= SAMPLE_PIECES)) break
    }
  } catch (error) {
    // Under the wrong delimiter quotes need not pair up. Under the right one, reading the rows reports it.
    if (!(error instanceof UsageError)) throw error
  }
  return sample.slice(0, SAMPLE_RECORDS)
}

async function findDelimiter(
  file: TextFile,
  usual: string,
  sample: (delimiter: string) => Promise<CsvRecord[]>,
): Promise<string> {
  const declared = DECLARED_DELIMITER.exec(file.opening.split('\n', 1).join())?.[1]
  if (declared !== undefined) return declared
  let best = { delimiter: usual, score: 0 }
  for (const delimiter of DELIMITERS) {
    const score = regularity(await sample(delimiter))
    if (score > best.score) best = { delimiter, score }
  }
  return best.delimiter
}

/** How many records have the commonest number of fields, above one. It is 0 if they are only strays in one column. */
function regularity(records: readonly CsvRecord[]): number {
  const widths = records.map(({ fields }) => fields.length)
  const start = widths.findIndex((width) => width > 1)
  if (start < 0) return 0
  const divided = widths.filter((width) => width > 1)
  const followsGap = (records[start]?.line ?? 0) > (records[start - 1]?.line ?? 0) + 1
  if (start > 0 && 2 * divided.length <= widths.length - (followsGap ? start : 0)) return 0
  return Math.max(...divided.map((width) => divided.filter((other) => other === width).length))
}

function filledCount({ fields }: CsvRecord): number {
  return fields.filter((field) => !isBlank(field)).length
}

/** A title, or a note such as `Exported,2024-03-05`, leaves empty some of the columns that the rows use. */
function headerIndex(records: readonly CsvRecord[]): number {
  const width = Math.max(...records.map(filledCount))
  const index = records.findIndex((record, at) => {
    if (record.fields.findLastIndex((field) => !isBlank(field)) + 1 >= width) return true
    const standsApart = (records[at + 1]?.line ?? 0) > record.line + 1
    return filledCount(record) > Math.max(1, width / 2) && !standsApart && !record.fields.some(isValue)
  })
  return Math.max(0, index)
}

export function isValue(field: string): boolean {
  return (readNumber(field.trim()) ?? readDate(field.trim())) !== undefined
}

/** Taking a row for the header would lose it. Years are common enough as headings to pass. */
function requireHeadings(file: TextFile, { line, fields }: CsvRecord, followsTitle: boolean): void {
  const value = fields.find((field, index) => isValue(field) && (index === 0 || !/^\s*(19|20)\d\d\s*$/.test(field)))
  if (value === undefined) return
  const otherwise = followsTitle ? 'name its line with --skip, or the delimiter with --delimiter' : 'use --no-header'
  throw faultAt(
    file,
    line,
    `this line holds "${value}", so it may not be the header. If it is, use --skip ${line - 1}; if not, ${otherwise}`,
  )
}
