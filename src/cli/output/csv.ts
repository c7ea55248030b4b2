/** CSV as PostgreSQL writes it: NULL is an empty field, and the empty string a quoted one. */
import { isNumber, type TextRows } from './rows.ts'

export function* formatCsv({ fields, rows }: TextRows, exact: boolean): Iterable<string> {
  const guarded = fields.map((field) => !exact && !isNumber(field) && !/^(interval|date|time|json)/.test(field.type))
  yield fields.map(({ name }) => csvField(name, !exact)).join(',')
  for (const row of rows) yield row.map((value, column) => csvField(value, guarded[column] === true)).join(',')
}

/** A spreadsheet would run text that starts like a formula; an apostrophe in front keeps it text. */
function csvField(value: string | null, isGuarded: boolean): string {
  if (value === null) return ''
  const text = isGuarded && /^[=+\-@\t\r]/.test(value) ? `'${value}` : value
  return text === '' || /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}
