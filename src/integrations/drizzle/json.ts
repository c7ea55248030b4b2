/**
 * JSON reaches Drizzle parsed already, and its `json` and `jsonb` columns parse a string a second time, so that "10.5"
 * would become a number. Rows are therefore decoded by stand-ins for those columns. The user's tables are not changed.
 */
import { type BuildRelationalQueryResult, Column, entityKind, is, SQL, sql } from 'drizzle-orm'
import { PgArray, type PgColumn, PgDialect, PgJson, PgJsonb, type PgTable } from 'drizzle-orm/pg-core'

/** For the relational queries of `db.query`, whose decoders a session never sees. It calls itself for each relation. */
export class FurlongDialect extends PgDialect {
  static override readonly [entityKind]: string = 'FurlongDialect'

  override buildRelationalQueryWithoutPK(
    query: Parameters<PgDialect['buildRelationalQueryWithoutPK']>[0],
  ): BuildRelationalQueryResult<PgTable, PgColumn> {
    const built = super.buildRelationalQueryWithoutPK(query)
    return { ...built, selection: built.selection.map(withoutSecondParse) }
  }
}

const unchanged = (value: unknown): unknown => value

/** `selected` is one item of a select list. What comes back serves only to decode it. */
export function withoutSecondParse<Selected extends { readonly field: unknown }>(selected: Selected): Selected {
  const { field } = selected
  if (is(field, Column)) {
    // An outer join finds its missing rows by the table of each column, so this must still be one.
    const standIn = (): unknown => Object.create(field, { mapFromDriverValue: { value: unchanged } })
    return holdsJson(field) ? { ...selected, field: standIn() } : selected
  }
  const expression = is(field, SQL.Aliased) ? field.sql : field
  const isJson = is(expression, SQL) && holdsJson(Reflect.get(expression, 'decoder'))
  return isJson ? { ...selected, field: sql``.mapWith(unchanged) } : selected
}

function holdsJson(decoder: unknown): boolean {
  return is(decoder, PgArray) ? holdsJson(decoder.baseColumn) : is(decoder, PgJson) || is(decoder, PgJsonb)
}
