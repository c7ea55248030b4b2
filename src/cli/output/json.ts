/** An array with one object to a line. It is put together from the values' text, so numbers keep every digit. */
import { type Column, isNumber, type TextRow, type TextRows } from './rows.ts'

export function* formatJson({ fields, rows }: TextRows): Iterable<string> {
  if (rows.length === 0) return yield '[]'
  yield '['
  for (const [index, row] of rows.entries()) {
    yield `  ${jsonObject(fields, row)}${index + 1 < rows.length ? ',' : ''}`
  }
  yield ']'
}

export function jsonObject(fields: readonly Column[], row: TextRow): string {
  const members = fields.map(
    (field, column) => `${JSON.stringify(field.name)}: ${jsonValue(row[column] ?? null, field)}`,
  )
  return `{${members.join(', ')}}`
}

function jsonValue(value: string | null, column: Column): string {
  if (value === null) return 'null'
  if (column.type === 'boolean') return String(value === 't')
  if (column.type === 'json' || column.type === 'jsonb') return value.replace(/[\r\n]+/g, ' ')
  // NaN and the infinities are not JSON numbers.
  return isNumber(column) && /^-?\d/.test(value) ? value : JSON.stringify(value)
}
