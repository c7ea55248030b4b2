import { sqlError } from '../../../context/sql-error.ts'
import type { Column } from '../../bind/algebra.ts'
import type { ColumnChoice } from '../../bind/copy/options.ts'

/** For each column, whether an option such as FORCE_QUOTE names it. */
export function chosenColumns(option: string, choice: ColumnChoice, columns: readonly Column[]): boolean[] {
  const stranger = choice === 'all' ? undefined : choice.find((name) => !columns.some((column) => column.name === name))
  if (stranger !== undefined) {
    throw sqlError('invalid_column_reference', `${option} column "${stranger}" not referenced by COPY`)
  }
  return columns.map(({ name }) => choice === 'all' || choice.includes(name))
}
