/** `furlong export`: a table or a query as a file, in constant memory. */
import { extname } from 'node:path'
import type { Transaction } from '../index.ts'
import { parseDottedName } from '../sql/catalog/names.ts'
import { openExisting } from './directory.ts'
import { type Io, writeLines } from './io.ts'
import { CsvFormatter } from './output/csv.ts'
import { jsonObject } from './output/json.ts'
import type { Column, TextRow } from './output/rows.ts'
import { writeOutput } from './output-file.ts'
import { counted, Progress } from './progress.ts'
import { sqlName } from './sql-name.ts'
import { DIRECTORY, Syntax } from './syntax.ts'

const HELP = `Write a table, a view or the rows of a query to a file.

Usage: furlong export DIR TABLE [options]
       furlong export DIR -c QUERY [options]

Options:
  -c, --command QUERY  export this query's rows
  -o, --output FILE    write here, and not to standard output
      --format FORMAT  csv, tsv, jsonl or json; by default FILE's extension, or csv
      --exact          do not put an apostrophe before text that looks like a formula
      --bom            start with a byte-order mark, which Excel needs to see UTF-8
  -q, --quiet          print no summary or progress

Example:
  furlong export ./data account -o account.csv`

const FORMATS = ['csv', 'tsv', 'jsonl', 'json'] as const

const syntax = new Syntax('furlong export', HELP, {
  command: { type: 'string', short: 'c' },
  output: { type: 'string', short: 'o' },
  format: { type: 'string' },
  exact: { type: 'boolean', default: false },
  bom: { type: 'boolean', default: false },
  quiet: { type: 'boolean', short: 'q', default: false },
})

export async function runExport(args: readonly string[], io: Io): Promise<number> {
  const { values, positionals } = syntax.parse(args, [DIRECTORY, 'the table'], 1)
  const [directory = '', table] = positionals
  const { command, output, exact, bom, quiet } = values
  if ((table === undefined) === (command === undefined)) throw syntax.misuse('name a table, or give a query after -c')
  const extension = extname(output ?? '')
    .slice(1)
    .toLowerCase()
    .replace('ndjson', 'jsonl')
  const format = syntax.choice('format', values.format ?? FORMATS.find((name) => name === extension) ?? 'csv', FORMATS)
  const query = command ?? `TABLE ${sqlName(parseDottedName(table ?? ''))}`
  const exporter = new Exporter(format, exact, bom)
  await using db = await openExisting(directory)
  await using progress = new Progress(io, quiet || (output === undefined && io.stdout.isTTY === true), 'exporting')
  progress.describe = () => `exporting: ${counted(exporter.rowCount, 'row')}`
  await db.transaction((tx) => writeOutput(output, exporter.pieces(tx, query), io), { readOnly: true, signal: io.stop })
  progress.erase()
  const { rowCount, guardedCount } = exporter
  if (quiet) return 0
  if (output !== undefined) await writeLines(io.stderr, [`Exported ${counted(rowCount, 'row')} to ${output}.`])
  if (guardedCount > 0) {
    const notice = `${counted(guardedCount, 'cell')} got an apostrophe, so as not to run as a formula; --exact leaves it out`
    await writeLines(io.stderr, [`NOTICE: ${notice}`])
  }
  return 0
}

class Exporter {
  rowCount = 0
  readonly #format: (typeof FORMATS)[number]
  readonly #isExact: boolean
  readonly #hasMark: boolean
  #csv: CsvFormatter | undefined

  constructor(format: (typeof FORMATS)[number], isExact: boolean, hasMark: boolean) {
    this.#format = format
    this.#isExact = isExact
    this.#hasMark = hasMark
  }

  get guardedCount(): number {
    return this.#csv?.guardedCount ?? 0
  }

  async *pieces(tx: Transaction, query: string): AsyncIterable<string> {
    const fields = await fieldsOf(tx, query)
    const isArray = this.#format === 'json'
    if (this.#format === 'csv' || this.#format === 'tsv') {
      this.#csv = new CsvFormatter(fields, this.#isExact, this.#format === 'csv' ? ',' : '\t')
    }
    if (this.#hasMark) yield '\ufeff'
    yield this.#csv ? `${this.#csv.header()}\n` : isArray ? '[' : ''
    for await (const row of tx.stream<TextRow>(query, [], { raw: true, rowMode: 'array' })) {
      const text = this.#csv?.line(row) ?? jsonObject(fields, row)
      yield isArray ? `${this.rowCount === 0 ? '' : ','}\n  ${text}` : `${text}\n`
      this.rowCount++
    }
    if (isArray) yield this.rowCount === 0 ? ']\n' : '\n]\n'
  }
}

/** A cursor knows its columns before it has read a row. */
async function fieldsOf(tx: Transaction, query: string): Promise<readonly Column[]> {
  await using cursor = await tx.cursor(query)
  return cursor.fields
}
