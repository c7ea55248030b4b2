/** A file that brings its own ids must not leave the table's next insert to collide with them. */
import type { Queryable } from '../../index.ts'
import { quoteIdentifier } from '../../sql/types/identifier.ts'

/** Moves the sequence of each serial or identity column past its values, and never back. Gives the notices. */
export async function advanceSequences(tx: Queryable, table: string, columns: readonly string[]): Promise<string[]> {
  const notices: string[] = []
  for (const column of columns) {
    const { rows } = await tx.query<{ sequence: string; isRising: boolean }>(
      `select seqrelid::regclass::text as sequence, seqincrement > 0 as "isRising"
       from pg_sequence, pg_attribute
       where seqrelid = pg_get_serial_sequence($1::text, $2::text)::regclass and attrelid = to_regclass($1::text)
         and attname = $2::text and atttypid::regtype::text in ('smallint', 'integer', 'bigint', 'numeric')`,
      [table, column],
    )
    for (const { sequence, isRising } of rows) {
      const name = quoteIdentifier(column)
      const moved = await tx.query<{ furthest: string }>(
        `select setval(seqrelid::regclass, furthest)::text as furthest
         from pg_sequence, ${sequence}, lateral (
           select ${isRising ? 'max' : 'min'}(loaded.${name})::bigint as furthest
           from ${table} as loaded where loaded.${name} between seqmin and seqmax) as extreme
         where seqrelid = $1::text::regclass
           and (furthest ${isRising ? '>' : '<'} last_value or furthest = last_value and not is_called)`,
        [sequence],
      )
      for (const { furthest } of moved.rows)
        notices.push(`column "${column}": its sequence now goes on after ${furthest}`)
    }
  }
  return notices
}
