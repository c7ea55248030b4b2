/** Aligned tables in the layout of psql. A `+` ends each line of a value that goes on below. */
import { displayWidth, printable } from './display.ts'
import { isNumber, type TextRow, type TextRows } from './rows.ts'

interface Layout {
  readonly width: number
  /** How much of the spare room goes before the text: 0 aligns it left, and 1 right. */
  readonly indent: number
}

export function* formatTable(result: TextRows): Iterable<string> {
  yield* formatGrid(result)
  yield footer(result)
}

/** Each row as a list of its columns, for rows too wide for the terminal. */
export function* formatExpanded(result: TextRows): Iterable<string> {
  const width = Math.max(...result.fields.map(({ name }) => cellWidth(name)))
  for (const [index, row] of result.rows.entries()) {
    yield `-[ RECORD ${index + 1} ]-`
    for (const [column, { name }] of result.fields.entries()) {
      const value = row[column] ?? null
      yield* formatRow(
        [name, value],
        [
          { width, indent: 0 },
          { width: cellWidth(value), indent: 0 },
        ],
      )
    }
  }
  yield footer(result)
}

function footer({ rows }: TextRows): string {
  return `(${rows.length} ${rows.length === 1 ? 'row' : 'rows'})\n`
}

export function* formatGrid({ fields, rows }: TextRows): Iterable<string> {
  const layouts = fields.map((field, column) => ({
    width: rows.reduce((width, row) => Math.max(width, cellWidth(row[column])), cellWidth(field.name)),
    indent: isNumber(field) ? 1 : 0,
  }))
  const names = fields.map(({ name }) => name)
  const centred = layouts.map(({ width }) => ({ width, indent: 0.5 }))
  yield* formatRow(names, centred)
  yield layouts.map(({ width }) => '-'.repeat(width + 2)).join('+')
  for (const row of rows) yield* formatRow(row, layouts)
}

function* formatRow(row: TextRow, layouts: readonly Layout[]): Iterable<string> {
  const cells = row.map(cellLines)
  const height = Math.max(...cells.map((lines) => lines.length))
  for (let index = 0; index < height; index++) {
    const parts = layouts.map((layout, column) => {
      const lines = cells[column] ?? []
      return ` ${align(lines[index] ?? '', layout)}${index + 1 < lines.length ? '+' : ' '}`
    })
    yield parts.join('|').trimEnd()
  }
}

function align(text: string, { width, indent }: Layout): string {
  const spare = width - displayWidth(text)
  const before = Math.floor(spare * indent)
  return ' '.repeat(before) + text + ' '.repeat(spare - before)
}

function cellLines(value: string | null | undefined): string[] {
  return (value ?? '').split('\n').map(printable)
}

function cellWidth(value: string | null | undefined): number {
  return cellLines(value).reduce((width, line) => Math.max(width, displayWidth(line)), 0)
}
