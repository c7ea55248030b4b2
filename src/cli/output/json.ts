/** An array with one object to a line. It is put together from the values' text, so numbers keep every digit. */
import { type Column, isNumber, type TextRows } from './rows.ts'

export function* formatJson({ fields, rows }: TextRows): Iterable<string> {
  if (rows.length === 0) return yield '[]'
  yield '['
  for (const [index, row] of rows.entries()) {
    const members = fields.map(
      (field, column) => `${JSON.stringify(field.name)}: ${jsonValue(row[column] ?? null, field)}`,
    )
    yield `  {${members.join(', ')}}${index + 1 < rows.length ? ',' : ''}`
  }
  yield ']'
}

function jsonValue(value: string | null, column: Column): string {
  if (value === null) return 'null'
  if (column.type === 'boolean') return String(value === 't')
  if (column.type === 'json' || column.type === 'jsonb') return value.replace(/[\r\n]+/g, ' ')
  // NaN and the infinities are not JSON numbers.
  return isNumber(column) && /^-?\d/.test(value) ? value : JSON.stringify(value)
}
