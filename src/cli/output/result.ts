import type { OutputOptions } from '../arguments.ts'
import { CsvFormatter } from './csv.ts'
import { formatJson } from './json.ts'
import type { TextRows } from './rows.ts'
import { formatExpanded, formatTable } from './table.ts'

interface Result extends TextRows {
  readonly command: string
  readonly rowCount: number
}

const WRITES = new Set(['INSERT', 'UPDATE', 'DELETE', 'MERGE', 'COPY'])

/** The lines that a statement prints. CSV and JSON are for programs, so they carry no command tags. */
export function* formatResult(result: Result, { format, exact, quiet }: OutputOptions): Iterable<string> {
  const { command, rowCount } = result
  const hasRows = result.fields.length > 0
  if (hasRows && format === 'csv') {
    const csv = new CsvFormatter(result.fields, exact, ',')
    yield csv.header()
    for (const row of result.rows) yield csv.line(row)
  }
  if (hasRows && format === 'json') yield* formatJson(result)
  if (hasRows && format === 'table') yield* formatTable(result)
  if (hasRows && format === 'expanded') yield* formatExpanded(result)
  if (format === 'csv' || format === 'json' || quiet) return
  if (WRITES.has(command)) yield `${command} ${rowCount}`
  else if (!hasRows) yield command === 'SELECT' ? `${command} ${rowCount}` : command
}
