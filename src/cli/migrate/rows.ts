/** Moves a table's rows, and sums them up on either side. Nothing here holds more than a batch in memory. */
import { createHash } from 'node:crypto'
import type { SqlBlob, SqlClob, Transaction } from '../../index.ts'
import type { ColumnDefinition, TableDefinition } from '../../sql/catalog/objects.ts'
import { quoteIdentifier } from '../../sql/types/identifier.ts'
import { type Definitions, LOB_STAND_INS } from '../dump/definitions.ts'
import { counted } from '../progress.ts'

type Cell = string | SqlBlob | SqlClob | null

const LINE_FEED = 0x0a

function isLob({ typeOid }: ColumnDefinition, { catalog }: Definitions): boolean {
  return Object.hasOwn(LOB_STAND_INS, catalog.typeByOid(typeOid).name)
}

/** Large objects as handles, which last until the next row, and everything else as text. */
async function* cellsOf(
  table: TableDefinition,
  columns: readonly ColumnDefinition[],
  definitions: Definitions,
  tx: Transaction,
): AsyncIterable<Cell[]> {
  const list = columns.map((column) => quoteIdentifier(column.name) + (isLob(column, definitions) ? '' : '::text'))
  for await (const cells of tx.stream<Cell[]>(`SELECT ${list} FROM ${definitions.name(table)}`, [], {
    rowMode: 'array',
  })) {
    yield cells
    for (const cell of cells) if (typeof cell === 'object') await cell?.free()
  }
}

export async function copyRows(
  table: TableDefinition,
  definitions: Definitions,
  from: Transaction,
  to: Transaction,
  moved: (rowCount: number) => void,
): Promise<void> {
  const name = definitions.name(table)
  const columns = table.columns.filter(({ generated }) => generated === undefined)
  const list = columns.map((column) => quoteIdentifier(column.name)).join(', ')
  if (columns.some((column) => isLob(column, definitions))) {
    const values = columns.map(
      (column, index) =>
        `$${index + 1}${isLob(column, definitions) ? '' : `::text::${definitions.type(column.typeOid, column.modifier)}`}`,
    )
    const insert = `INSERT INTO ${name} (${list}) OVERRIDING SYSTEM VALUE VALUES (${values})`
    for await (const cells of cellsOf(table, columns, definitions, from)) {
      await to.query(
        insert,
        cells.map((cell) => (typeof cell === 'object' && cell !== null ? cell.readable() : cell)),
      )
      moved(1)
    }
    return
  }
  async function* lines(): AsyncIterable<Buffer> {
    const output: AsyncIterable<Buffer> = from.copyTo(`COPY ${name} TO STDOUT`)
    for await (const bytes of output) {
      yield bytes
      for (let at = bytes.indexOf(LINE_FEED); at >= 0; at = bytes.indexOf(LINE_FEED, at + 1)) moved(1)
    }
  }
  await to.copyFrom(`COPY ${name}${list && ` (${list})`} FROM STDIN`, lines())
}

/** The count, and a checksum of every value that does not depend on the order of the rows. */
export async function summarize(table: TableDefinition, definitions: Definitions, tx: Transaction): Promise<string> {
  let rowCount = 0
  let sum = 0n
  for await (const cells of cellsOf(table, table.columns, definitions, tx)) {
    const hash = createHash('sha256')
    for (const cell of cells) {
      if (typeof cell === 'string' || cell === null) hash.update(JSON.stringify(cell))
      else {
        hash.update(`${await cell.length()}:`)
        for await (const bytes of cell.readable()) hash.update(bytes)
      }
    }
    sum = BigInt.asUintN(64, sum + hash.digest().readBigUInt64BE())
    rowCount++
  }
  return `${counted(rowCount, 'row')}, checksum ${sum.toString(16).padStart(16, '0')}`
}
