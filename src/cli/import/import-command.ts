/**
 * `furlong import`. The file is read once to learn what each whole column holds, since its last row may settle how
 * to read its first, and once more into a COPY. The table and its rows are one transaction.
 */
import { type Database, SqlError } from '../../index.ts'
import { escapeText } from '../../sql/execute/copy/fields.ts'
import { quoteIdentifier } from '../../sql/types/identifier.ts'
import { quoteInput } from '../../sql/types/input.ts'
import { holdsDatabase, openDatabase } from '../directory.ts'
import { EXIT_FAILURE, UsageError } from '../errors.ts'
import { type Io, writeLines } from '../io.ts'
import { describeDataError } from '../output/diagnostics.ts'
import { printable } from '../output/display.ts'
import { counted, Progress, percentage } from '../progress.ts'
import { openText, type TextFile } from '../text/text-file.ts'
import { type CellReader, cellReader, familyOf } from './cell-readers.ts'
import { matchColumns, newColumns, tableColumns } from './columns.ts'
import { CsvSheet } from './csv-sheet.ts'
import { type ImportOptions, parseImportOptions } from './import-options.ts'
import { JsonSheet } from './json-sheet.ts'
import type { Pairing, TableColumn } from './pairing.ts'
import { Profile } from './profile.ts'
import { advanceSequences } from './sequences.ts'
import type { Cell, Sheet, SheetRow } from './sheet.ts'

const NULL = '\\N'
const DEFAULT = '\\D'

interface Plan {
  /** Undefined if the table exists. */
  readonly creation: string | undefined
  readonly columns: readonly (Pairing & { readonly read: CellReader })[]
}

export async function runImport(args: readonly string[], io: Io): Promise<number> {
  const options = parseImportOptions(args)
  await using progress = new Progress(io, options.isQuiet, `reading ${options.path}`)
  await using file = await openText(options.path, options.encoding, io)
  const isJson = options.isJson ?? /^\s*(\[\s*)?\{/.test(file.opening)
  const job = new Import(file, isJson ? new JsonSheet(file) : await CsvSheet.open(file, options), options, progress)
  await job.survey()
  // A file that is refused must not leave even an empty database behind.
  if (!(await holdsDatabase(options.directory))) job.plan(undefined)
  await using db = await openDatabase(options.directory)
  const existing = await tableColumns(db, options.table)
  await job.survey(existing)
  const plan = job.plan(existing)
  try {
    const rowCount = await job.load(db, plan, io.stop)
    progress.erase()
    if (options.isQuiet) return 0
    await writeLines(
      io.stderr,
      job.notices(plan).map((notice) => printable(`${file.name}: NOTICE: ${notice}`)),
    )
    await writeLines(
      io.stdout,
      [plan.creation ?? [], `Imported ${counted(rowCount, 'row')} into ${options.table}.`].flat(),
    )
    return 0
  } catch (error) {
    if (!(error instanceof SqlError) || error.line === undefined) throw error
    progress.erase()
    await writeLines(io.stderr, describeDataError(error, file.name, await job.lineOfRow(error.line)))
    return EXIT_FAILURE
  }
}

class Import {
  readonly #file: TextFile
  readonly #sheet: Sheet
  readonly #options: ImportOptions
  readonly #progress: Progress
  #profiles: readonly Profile[] = []
  #sequenceNotices: readonly string[] = []

  constructor(file: TextFile, sheet: Sheet, options: ImportOptions, progress: Progress) {
    this.#file = file
    this.#sheet = sheet
    this.#options = options
    this.#progress = progress
  }

  /** Learns what each column holds, unless that is known already. */
  async survey(existing: readonly TableColumn[] = []): Promise<void> {
    this.#sheet.keepApart?.(existing.map(({ name }) => name))
    while (!this.#sheet.isSettled) this.#profiles = await this.#profileColumns()
  }

  async #profileColumns(): Promise<Profile[]> {
    const profiles: Profile[] = []
    const { headings, delimiter } = this.#sheet
    for await (const rows of this.#batches('reading')) {
      while (profiles.length < headings.length) profiles.push(new Profile(this.#options, delimiter === undefined))
      for (const { line, cells } of rows) {
        let position = 0
        for (const profile of profiles) profile.note(cells[position++], line)
      }
    }
    return profiles
  }

  plan(existing: readonly TableColumn[] | undefined): Plan {
    const sheet = this.#sheet
    const { table, types } = this.#options
    if (existing && types.size > 0) throw new UsageError(`--type is for a new table, and ${table} exists`)
    const pairings = existing ? matchColumns(sheet, this.#profiles, existing) : newColumns(sheet, this.#profiles, types)
    const definitions = pairings.map(({ column }) => `  ${quoteIdentifier(column.name)} ${column.type}`)
    return {
      creation: existing ? undefined : `CREATE TABLE ${table} (\n${definitions.join(',\n')}\n);`,
      columns: pairings.map((pairing) => ({ ...pairing, read: cellReader(sheet, pairing, pairings) })),
    }
  }

  /** Gives the number of rows. */
  load(db: Database, plan: Plan, signal: AbortSignal): Promise<number> {
    const { table } = this.#options
    const names = plan.columns.map(({ column }) => column.name)
    const statement = `COPY ${table} (${names.map(quoteIdentifier).join(', ')}) FROM STDIN (DEFAULT '${DEFAULT}')`
    return db.transaction(
      async (tx) => {
        if (plan.creation !== undefined) await tx.query(plan.creation)
        const { rowCount } = await tx.copyFrom(statement, this.#copyData(plan))
        this.#sequenceNotices = await advanceSequences(tx, table, names)
        this.#progress.describe = () => `committing ${counted(rowCount, 'row')}`
        return rowCount
      },
      { signal },
    )
  }

  notices({ columns }: Plan): string[] {
    const { headings, notices } = this.#sheet
    const renamings = columns
      .filter(({ isNumbered }) => isNumbered)
      .map(
        ({ position, column }) =>
          `column ${position + 1} ("${headings[position]}") is named "${column.name}", since another has the same name`,
      )
    return [
      ...notices,
      ...renamings,
      ...columns.flatMap((pairing) => noticeOf(pairing) ?? []),
      ...this.#sequenceNotices,
    ]
  }

  /** The file is read again, which costs an import that succeeds nothing. Rows count from 1. */
  async lineOfRow(number: number): Promise<number> {
    let passed = 0
    for await (const rows of this.#sheet.batches()) {
      const row = rows[number - 1 - passed]
      if (row !== undefined) return row.line
      passed += rows.length
    }
    return this.#file.lineCount
  }

  async *#batches(activity: string): AsyncIterable<SheetRow[]> {
    const { name, lineCount } = this.#file
    let line = 0
    this.#progress.describe = () => `${activity} ${name}: ${percentage(line, lineCount)}`
    for await (const rows of this.#sheet.batches()) {
      line = rows.at(-1)?.line ?? line
      yield rows
    }
  }

  async *#copyData({ columns }: Plan): AsyncIterable<string> {
    for await (const rows of this.#batches('loading')) {
      let text = ''
      for (const { cells } of rows)
        text += `${columns.map((column) => fieldOf(cells[column.position], column)).join('\t')}\n`
      yield text
    }
  }
}

function noticeOf(pairing: Pairing): string | undefined {
  const { column, profile, isInferred } = pairing
  if (familyOf(pairing) === 'date' && profile.lacksCentury)
    return `column "${column.name}": two-digit years were read as 1970 to 2069`
  const stray = isInferred && column.type === 'text' ? profile.stray : undefined
  return stray && `column "${column.name}" is text because line ${stray.line} holds ${quoteInput(stray.text)}`
}

function fieldOf(cell: Cell, { read, column }: Plan['columns'][number]): string {
  if (cell === undefined) return DEFAULT
  const text = cell === null ? null : read(cell)
  return text !== null ? escapeText(text) : column.fillsItself ? DEFAULT : NULL
}
