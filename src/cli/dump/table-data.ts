/** A table's rows as a COPY block. A row with a large object too long for one line is put together from pieces. */
import type { SqlBlob, SqlClob, Transaction } from '../../index.ts'
import type { ColumnDefinition, TableDefinition } from '../../sql/catalog/objects.ts'
import { quoteIdentifier, quoteLiteral } from '../../sql/types/identifier.ts'
import { type Definitions, LOB_STAND_INS } from './definitions.ts'

/** In bytes or characters. */
const PIECE_LENGTH = 4 * 1024 * 1024
const PIECES = 'pg_temp.large_object'

export async function* tableData(
  tx: Transaction,
  table: TableDefinition,
  definitions: Definitions,
): AsyncIterable<string> {
  const name = definitions.name(table)
  const columns = table.columns.filter(({ generated }) => generated === undefined)
  const lobs = columns.filter(({ typeOid }) =>
    Object.hasOwn(LOB_STAND_INS, definitions.catalog.typeByOid(typeOid).name),
  )
  const isLong =
    lobs.map((column) => `coalesce(length(${nameOf(column)}), 0) > ${PIECE_LENGTH}`).join(' OR ') || 'false'
  const list = columns.map(nameOf).join(', ')
  yield `\nCOPY ${name}${list && ` (${list})`} FROM stdin;\n`
  yield* tx.copyTo(`COPY (SELECT ${list} FROM ${name} WHERE NOT (${isLong})) TO STDOUT`).setEncoding('utf8')
  yield '\\.\n'
  if (lobs.length === 0) return

  const selected = columns.map((column) => (lobs.includes(column) ? nameOf(column) : `${nameOf(column)}::text`))
  const values = columns.map((column) =>
    lobs.includes(column) ? nameOf(column) : `${nameOf(column)}::${definitions.type(column.typeOid)}`,
  )
  const slots = columns.map(
    (column) => `${nameOf(column)} ${lobs.includes(column) ? definitions.type(column.typeOid) : 'text'}`,
  )
  const query = `SELECT ${selected.join(', ')} FROM ${name} WHERE ${isLong}`
  for await (const row of tx.stream<(string | SqlBlob | SqlClob | null)[]>(query, [], { rowMode: 'array' })) {
    const starts = row.map((value) => (value === null ? 'NULL' : quoteLiteral(typeof value === 'string' ? value : '')))
    yield `CREATE TABLE ${PIECES} (${slots.join(', ')});\nINSERT INTO ${PIECES} VALUES (${starts.join(', ')});\n`
    for (const [position, column] of columns.entries()) {
      const value = row[position]
      if (value && typeof value !== 'string') yield* appendPieces(nameOf(column), value)
    }
    yield `INSERT INTO ${name} (${list}) OVERRIDING SYSTEM VALUE SELECT ${values.join(', ')} FROM ${PIECES};\n`
    yield `DROP TABLE ${PIECES};\n`
  }
}

function nameOf({ name }: ColumnDefinition): string {
  return quoteIdentifier(name)
}

async function* appendPieces(column: string, lob: SqlBlob | SqlClob): AsyncIterable<string> {
  const length = await lob.length()
  for (let position = 1; position <= length; position += PIECE_LENGTH) {
    const piece =
      'getBytes' in lob
        ? `'\\x${Buffer.from(await lob.getBytes(position, PIECE_LENGTH)).toString('hex')}'::bytea`
        : `${quoteLiteral(await lob.getSubString(position, PIECE_LENGTH))}::text`
    yield `UPDATE ${PIECES} SET ${column} = ${column} || ${piece};\n`
  }
  await lob.free()
}
