import { basename, extname } from 'node:path'
import { parseDottedName } from '../../sql/catalog/names.ts'
import { sqlName } from '../sql-name.ts'
import { DIRECTORY, Syntax } from '../syntax.ts'
import { QUOTINGS } from './csv-records.ts'
import type { CsvOptions } from './csv-sheet.ts'
import { DATE_ORDERS } from './dates.ts'
import { nameFor } from './names.ts'
import { DECIMAL_MARKS } from './numbers.ts'
import type { Conventions } from './profile.ts'

const HELP = `Load a CSV, TSV or JSON Lines file into a table, wholly or not at all.

Usage: furlong import DIR FILE [options]

FILE may be gzipped, or - for standard input. A table that does not exist is
created, with types that fit the file. The delimiter, the header and the spelling
of numbers and dates are found from the file; where it leaves a doubt, the import
stops and names the option that settles it.

Options:
  -t, --table NAME        the table; by default it is named after FILE
      --type COLUMN=TYPE  the type of a column of a new table; may be repeated
      --format FORMAT     csv, tsv or jsonl
      --encoding NAME     the encoding, if neither UTF-8 nor UTF-16
      --date-order ORDER  dmy, mdy or ymd, for dates such as 03/04/2024
      --decimal MARK      point or comma, for numbers such as 1,234
      --delimiter CHAR    what separates the fields
      --quotes STYLE      how a quote is written inside quotes: doubled or
                          backslash; none if quotes are ordinary characters
      --skip N            the number of lines above the header
      --no-header         the first line is a row; columns go in order
      --null TEXT         a field that means NULL, such as NA; may be repeated
      --ragged            a row may end before its last columns
  -q, --quiet             print no summary, notices or progress

Example:
  furlong import ./data sales.csv --table sale --date-order dmy`

const FORMATS = ['csv', 'tsv', 'jsonl'] as const
const CSV_ONLY = ['delimiter', 'quotes', 'skip', 'no-header', 'null', 'ragged'] as const

const syntax = new Syntax('furlong import', HELP, {
  table: { type: 'string', short: 't' },
  type: { type: 'string', multiple: true },
  format: { type: 'string' },
  encoding: { type: 'string' },
  'date-order': { type: 'string' },
  decimal: { type: 'string' },
  delimiter: { type: 'string' },
  quotes: { type: 'string' },
  skip: { type: 'string' },
  'no-header': { type: 'boolean' },
  null: { type: 'string', multiple: true },
  ragged: { type: 'boolean' },
  quiet: { type: 'boolean', short: 'q', default: false },
})

export interface ImportOptions extends CsvOptions, Conventions {
  readonly directory: string
  readonly path: string
  /** As SQL text. */
  readonly table: string
  readonly types: ReadonlyMap<string, string>
  /** Undefined if only the file's contents can tell. */
  readonly isJson: boolean | undefined
  readonly encoding: string | undefined
  readonly isQuiet: boolean
}

export function parseImportOptions(args: readonly string[]): ImportOptions {
  const { values, positionals } = syntax.parse(args, [DIRECTORY, 'the file to import'])
  const [directory = '', path = ''] = positionals
  const choice = <T extends string>(
    option: 'format' | 'decimal' | 'date-order' | 'quotes',
    choices: readonly T[],
  ): T | undefined => (values[option] === undefined ? undefined : syntax.choice(option, values[option], choices))
  const fileName = basename(path).replace(/\.gz$/i, '')
  const extension = extname(fileName)
    .slice(1)
    .toLowerCase()
    .replace(/^(nd)?json$/, 'jsonl')
  const format = choice('format', FORMATS) ?? FORMATS.find((name) => name === extension)
  const csvOption = CSV_ONLY.find((option) => values[option] !== undefined)
  if (format === 'jsonl' && csvOption) throw syntax.misuse(`--${csvOption} does not apply to JSON`)
  if (values.skip !== undefined && !/^\d+$/.test(values.skip)) throw syntax.misuse('--skip takes a number of lines')
  return {
    directory,
    path,
    table: tableOf(values.table, fileName),
    types: new Map(values.type?.map(typeOf)),
    isJson: format === undefined && !csvOption ? undefined : format === 'jsonl',
    encoding: values.encoding,
    isQuiet: values.quiet,
    dateOrder: choice('date-order', DATE_ORDERS),
    decimalMark: choice('decimal', DECIMAL_MARKS),
    delimiter:
      values.delimiter === undefined ? (values.format === 'tsv' ? '\t' : undefined) : delimiterOf(values.delimiter),
    quoting: choice('quotes', QUOTINGS),
    usualDelimiter: format === 'tsv' ? '\t' : ',',
    skip: values.skip === undefined ? undefined : Number(values.skip),
    hasHeader: !values['no-header'],
    nullTexts: values.null ?? [],
    isRagged: values.ragged ?? false,
  }
}

function tableOf(named: string | undefined, fileName: string): string {
  if (named !== undefined) return sqlName(parseDottedName(named))
  const name = nameFor(basename(fileName, extname(fileName)))
  if (name === '') throw syntax.misuse('name the table with --table')
  return sqlName([undefined, name])
}

function typeOf(text: string): [column: string, type: string] {
  const [, column, type] = /^(.+)=(.+)$/.exec(text) ?? []
  if (column === undefined || type === undefined) throw syntax.misuse('--type takes COLUMN=TYPE, as in zip=text')
  return [column, type.trim()]
}

function delimiterOf(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t'
  if (/^[^"\r\n]$/.test(text)) return text
  throw syntax.misuse('--delimiter takes one character, or the word tab')
}
