/** `\d` and its kin. They query the system views on the shell's session, and so see its uncommitted definitions. */
import { sqlError } from '../../context/sql-error.ts'
import type { QueryResult, Session } from '../../index.ts'
import type { OutputOptions } from '../arguments.ts'
import { printable } from '../output/display.ts'
import { formatResult } from '../output/result.ts'
import type { TextRow } from '../output/rows.ts'
import { formatGrid } from '../output/table.ts'

const KIND = `case relkind when 'r' then 'table' when 'v' then 'view' when 'm' then 'materialized view'
  when 'S' then 'sequence' else 'index' end`

function relations(kinds: string): string {
  return `select nspname as "Schema", relname as "Name", ${KIND} as "Type"
    from pg_class join pg_namespace n on n.oid = relnamespace where relkind in (${kinds})`
}

/** Each query has the columns `Schema` and `Name`. */
export const LISTINGS: ReadonlyMap<string, string> = new Map([
  ['\\d', relations("'r', 'v', 'm', 'S'")],
  ['\\dt', relations("'r'")],
  ['\\dv', relations("'v', 'm'")],
  ['\\ds', relations("'S'")],
  ['\\di', 'select schemaname as "Schema", indexname as "Name", tablename as "Table" from pg_indexes'],
  [
    '\\df',
    `select nspname as "Schema", proname as "Name", pg_get_function_arguments(p.oid) as "Arguments",
       pg_get_function_result(p.oid) as "Result"
     from pg_proc p join pg_namespace n on n.oid = pronamespace`,
  ],
  [
    '\\dT',
    `select nspname as "Schema", typname as "Name",
       (select string_agg(enumlabel, ', ' order by enumsortorder) from pg_enum where enumtypid = t.oid) as "Labels"
     from pg_type t join pg_namespace n on n.oid = typnamespace where typtype = 'e'`,
  ],
  [
    '\\dn',
    `select nspname as "Name", (select count(*) from pg_tables where schemaname = nspname) as "Tables" from pg_namespace`,
  ],
])

const COLUMNS = `select attname as "Column", format_type(atttypid, atttypmod) as "Type",
    case when attnotnull then 'not null' end as "Nullable",
    case when attidentity <> '' then 'generated ' || case attidentity when 'a' then 'always' else 'by default' end || ' as identity'
      when attgenerated <> '' then 'generated always as (' || pg_get_expr(adbin, adrelid) || ') stored'
      else pg_get_expr(adbin, adrelid) end as "Default"
  from pg_attribute left join pg_attrdef on (adrelid, adnum) = (attrelid, attnum)
  where attrelid = $1 and attnum > 0 order by attnum`

function constraints(kinds: string): string {
  return `select conname || ' ' || pg_get_constraintdef(oid, true) from pg_constraint
    where conrelid = $1 and contype in (${kinds}) order by contype, conname`
}

const SECTIONS = {
  Keys: constraints("'p', 'u'"),
  Indexes: `select pg_get_indexdef(indexrelid) from pg_index
    where indrelid = $1 and indexrelid not in (select conindid from pg_constraint where contype in ('p', 'u')) order by 1`,
  Checks: constraints("'c'"),
  'Foreign keys': constraints("'f'"),
  'Referenced by': `select conrelid::regclass || ': ' || conname || ' ' || pg_get_constraintdef(oid, true)
    from pg_constraint where confrelid = $1 order by 1`,
  Triggers: 'select pg_get_triggerdef(oid, true) from pg_trigger where tgrelid = $1 order by tgname',
  Query: "select pg_get_viewdef(oid) from pg_class where oid = $1 and relkind in ('v', 'm')",
  Index: 'select pg_get_indexdef(indexrelid) from pg_index where indexrelid = $1',
}

const SEQUENCE = `select data_type as "Type", start_value as "Start", increment_by as "Increment", min_value as "Minimum",
    max_value as "Maximum", cycle as "Cycles", last_value as "Last value"
  from pg_sequences where to_regclass(format('%I.%I', schemaname, sequencename))::oid = $1`

function textOf(session: Session, query: string, params: readonly unknown[]): Promise<QueryResult<TextRow>> {
  return session.query<TextRow>(query, params, { raw: true, rowMode: 'array' })
}

export async function list(
  session: Session,
  listing: string,
  pattern: string,
  output: OutputOptions,
): Promise<string[]> {
  const [name, schema] = pattern.split('.').map(likePattern).reverse()
  const place = listing.includes('"Schema"') ? '"Schema"' : '"Name"'
  const query = `select * from (${listing}) listed
    where "Name" like $1 and coalesce(${place} like $2, ${place} not in ('pg_catalog', 'information_schema', 'sysibm'))
    order by 1, 2`
  return [...formatResult(await textOf(session, query, [name || '%', schema ?? null]), output)]
}

function likePattern(pattern: string): string {
  const name = pattern.startsWith('"') ? pattern.replaceAll('"', '') : pattern.toLowerCase()
  return name
    .replace(/[\\%_]/g, '\\$&')
    .replaceAll('*', '%')
    .replaceAll('?', '_')
}

export async function describeRelation(session: Session, name: string): Promise<string[]> {
  const identity = `select c.oid, initcap(${KIND}), nspname || '.' || relname, obj_description(c.oid, 'pg_class')
    from pg_class c join pg_namespace n on n.oid = relnamespace where c.oid = to_regclass($1)`
  const [oid, kind, qualified, comment] = (await textOf(session, identity, [name])).rows[0] ?? []
  if (oid === undefined) throw sqlError('undefined_table', `there is no table, view, sequence or index named ${name}`)
  const grid = formatGrid(await textOf(session, kind === 'Sequence' ? SEQUENCE : COLUMNS, [oid]))
  const lines = [`${kind} ${qualified}${comment ? `: ${comment}` : ''}`, ...grid]
  for (const [heading, query] of Object.entries(SECTIONS)) {
    const { rows } = await textOf(session, query, [oid])
    if (rows.length > 0)
      lines.push(`${heading}:`, ...rows.flatMap(([text]) => `${text}`.split('\n')).map((line) => `    ${line}`))
  }
  return [...lines.map(printable), '']
}
