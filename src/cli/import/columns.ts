/** Pairs the columns of a file with those of a table, which it makes up if there is none. */
import { sqlError } from '../../context/sql-error.ts'
import type { Queryable } from '../../index.ts'
import { UsageError } from '../errors.ts'
import { decimalMarkOf } from './cell-readers.ts'
import { type ColumnName, distinctNames, matchKey, nameFor } from './names.ts'
import type { Pairing, TableColumn } from './pairing.ts'
import type { Profile } from './profile.ts'
import type { Sheet } from './sheet.ts'

interface FileColumn extends ColumnName {
  readonly heading: string
  readonly position: number
  readonly profile: Profile
}

/** Undefined if there is no such table. */
export async function tableColumns(handle: Queryable, table: string): Promise<TableColumn[] | undefined> {
  const found = await handle.query('select from pg_class where oid = to_regclass($1)', [table])
  if (found.rowCount === 0) return undefined
  const { rows } = await handle.query<TableColumn>(
    `select attname as name, format_type(atttypid, atttypmod) as type, attgenerated <> '' as "isGenerated",
       attnotnull and (atthasdef or attidentity <> '') as "fillsItself"
     from pg_attribute where attrelid = to_regclass($1) and attnum > 0 order by attnum`,
    [table],
  )
  return rows
}

/** `types` are the user's own choices, by column. */
export function newColumns(sheet: Sheet, profiles: readonly Profile[], types: ReadonlyMap<string, string>): Pairing[] {
  const columns = usedColumns(sheet, profiles)
  const chosenTypes = new Map<FileColumn, string>()
  for (const [name, type] of types) {
    const column = columns.find(({ heading }) => heading === name) ?? columnNamed(name, nameFor(name), columns)
    if (column === undefined) throw new UsageError(`--type names "${name}", which is no column of ${sheet.name}`)
    chosenTypes.set(column, type)
  }
  const pairings = columns.map((source): Pairing => {
    const { name, position, profile, isNumbered } = source
    const chosen = chosenTypes.get(source)
    const column = { name, type: chosen ?? profile.type, fillsItself: false, isGenerated: false }
    return { position, profile, column, isInferred: chosen === undefined, isNumbered }
  })
  // Whether 1,200 is whole depends on its decimal mark, which the other columns may be needed to settle.
  return pairings.map((pairing) => {
    const { profile, column, isInferred } = pairing
    const isWhole = isInferred && column.type === 'numeric' && profile.isWhole[decimalMarkOf(sheet, pairing, pairings)]
    return isWhole ? { ...pairing, column: { ...column, type: 'bigint' } } : pairing
  })
}

/** By name; or in order, for a file without a header. */
export function matchColumns(sheet: Sheet, profiles: readonly Profile[], columns: readonly TableColumn[]): Pairing[] {
  const isPositional = sheet.headings.every((heading) => heading === '')
  const writable = columns.filter(({ isGenerated }) => !isGenerated)
  const taken = new Set<string>()
  const pairings = usedColumns(sheet, profiles).map(({ heading, name, isNumbered, position, profile }): Pairing => {
    // Of two headings that are the very same, the second can only be matched by its number.
    const spelling = taken.has(heading) ? name : heading
    taken.add(heading)
    const column = isPositional ? writable[position] : columnNamed(spelling, name, columns)
    if (column !== undefined) {
      return { position, profile, column, isInferred: false, isNumbered: isNumbered && column.name === name }
    }
    const subject = heading === '' ? `column ${position + 1}` : `column "${heading}"`
    throw sqlError('undefined_column', `${subject} of ${sheet.name} matches no column of the table`, {
      detail: `The table has ${columns.map(({ name }) => name).join(', ')}.`,
      hint: sheet.delimiter && !isPositional ? 'If the file has no header, use --no-header.' : undefined,
    })
  })
  return distinct(sheet, pairings).filter(({ column }) => !column.isGenerated)
}

/** `given` is the name that a new table would have for the heading. */
function columnNamed<Column extends { readonly name: string }>(
  heading: string,
  given: string,
  columns: readonly Column[],
): Column | undefined {
  const exact = columns.find(({ name }) => name === heading) ?? columns.find(({ name }) => name === given)
  if (exact !== undefined) return exact
  const key = matchKey(nameFor(heading))
  const [alike, another] = columns.filter(({ name }) => key !== '' && matchKey(name) === key)
  return another === undefined ? alike : undefined
}

/** Spreadsheets save columns that have neither a heading nor a value. */
function usedColumns({ name, headings }: Sheet, profiles: readonly Profile[]): FileColumn[] {
  const columns = distinctNames(headings).flatMap((columnName, position) => {
    const heading = headings[position] ?? ''
    const profile = profiles[position]
    return !profile || (heading === '' && profile.isEmpty) ? [] : [{ ...columnName, heading, position, profile }]
  })
  if (columns.length === 0) throw new UsageError(`${name} holds no rows`)
  return columns
}

function distinct({ name, headings }: Sheet, pairings: Pairing[]): Pairing[] {
  for (const { position, column } of pairings) {
    const first = pairings.find((other) => other.column.name === column.name)?.position ?? position
    if (first === position) continue
    const both = `columns ${first + 1} ("${headings[first]}") and ${position + 1} ("${headings[position]}")`
    throw new UsageError(`${name}: ${both} would both be "${column.name}"; rename one`)
  }
  return pairings
}
