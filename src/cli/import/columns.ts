/** Pairs the columns of a file with those of a table, which it makes up if there is none. */
import { sqlError } from '../../context/sql-error.ts'
import type { Queryable } from '../../index.ts'
import { UsageError } from '../errors.ts'
import { decimalMarkOf } from './cell-readers.ts'
import type { Profile } from './profile.ts'
import { matchKey, nameFor, type Sheet } from './sheet.ts'

export interface TableColumn {
  readonly name: string
  readonly type: string
  /** It cannot be null but has a default, which is what an empty cell then asks for. */
  readonly fillsItself: boolean
  readonly isGenerated: boolean
}

export interface Pairing {
  /** In the file. */
  readonly position: number
  readonly profile: Profile
  readonly column: TableColumn
  /** The column's type comes from the file's cells. */
  readonly isInferred: boolean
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
  const unclaimed = new Map([...types].map(([name, type]) => [matchKey(name), { name, type }]))
  const pairings = usedColumns(sheet, profiles).map(({ heading, position, profile }): Pairing => {
    const name = nameFor(heading) || `column_${position + 1}`
    const chosen = unclaimed.get(matchKey(name))?.type
    unclaimed.delete(matchKey(name))
    const column = { name, type: chosen ?? profile.type, fillsItself: false, isGenerated: false }
    return { position, profile, column, isInferred: chosen === undefined }
  })
  for (const { name } of unclaimed.values())
    throw new UsageError(`--type names "${name}", which is no column of ${sheet.name}`)
  // Whether 1,200 is whole depends on its decimal mark, which the other columns may be needed to settle.
  return distinct(sheet, pairings).map((pairing) => {
    const { profile, column, isInferred } = pairing
    const isWhole = isInferred && column.type === 'numeric' && profile.isWhole[decimalMarkOf(sheet, pairing, pairings)]
    return isWhole ? { ...pairing, column: { ...column, type: 'bigint' } } : pairing
  })
}

/** By name; or in order, for a file without a header. */
export function matchColumns(sheet: Sheet, profiles: readonly Profile[], columns: readonly TableColumn[]): Pairing[] {
  const isPositional = sheet.headings.every((heading) => heading === '')
  const writable = columns.filter(({ isGenerated }) => !isGenerated)
  const pairings = usedColumns(sheet, profiles).map(({ heading, position, profile }): Pairing => {
    const column = isPositional ? writable[position] : columnNamed(heading, columns)
    if (column !== undefined) return { position, profile, column, isInferred: false }
    const subject = heading === '' ? `column ${position + 1}` : `column "${heading}"`
    throw sqlError('undefined_column', `${subject} of ${sheet.name} matches no column of the table`, {
      detail: `The table has ${columns.map(({ name }) => name).join(', ')}.`,
      hint: sheet.delimiter && !isPositional ? 'If the file has no header, use --no-header.' : undefined,
    })
  })
  return distinct(sheet, pairings).filter(({ column }) => !column.isGenerated)
}

function columnNamed(heading: string, columns: readonly TableColumn[]): TableColumn | undefined {
  const exact = columns.find(({ name }) => name === heading) ?? columns.find(({ name }) => name === nameFor(heading))
  const [alike, another] = columns.filter(
    ({ name }) => matchKey(heading) !== '' && matchKey(name) === matchKey(heading),
  )
  return exact ?? (another === undefined ? alike : undefined)
}

/** Spreadsheets save columns that have neither a heading nor a value. */
function usedColumns(
  { headings }: Sheet,
  profiles: readonly Profile[],
): { heading: string; position: number; profile: Profile }[] {
  return profiles.flatMap((profile, position) => {
    const heading = headings[position] ?? ''
    return heading === '' && profile.isEmpty ? [] : [{ heading, position, profile }]
  })
}

function distinct({ name, headings }: Sheet, pairings: Pairing[]): Pairing[] {
  if (pairings.length === 0) throw new UsageError(`${name} holds no rows`)
  for (const { position, column } of pairings) {
    const first = pairings.find((other) => other.column.name === column.name)?.position ?? position
    if (first === position) continue
    const both = `columns ${first + 1} ("${headings[first]}") and ${position + 1} ("${headings[position]}")`
    throw new UsageError(`${name}: ${both} would both be "${column.name}"; rename one`)
  }
  return pairings
}
