/**
 * The statements of one seed of the test of stored SQL: tables with generated checks, defaults, indexes and views, and
 * then random DDL. After each change, every view's rows and every printed definition are read again.
 */
import { Dice } from './dice.ts'
import { expression, predicate, type Scope } from './expressions.ts'
import { columnList, QueryBuilder, type Relation, relationOf } from './queries.ts'
import { createTable, newColumn, newTable, type Table } from './schema.ts'
import { anyType, CREATE_TYPES, TYPES, type TypeName } from './types.ts'
import type { Statement } from './workload.ts'
import { insertRow } from './writes.ts'

const ROUNDS = 14
const SCHEMAS = "('public', 'other')"
/** Few, so that renamed and added columns run into the names that stored queries use. */
const NAMES = ['c0', 'c1', 'c2', 'c3', 'id', 'r0', 'r1', '"camelCase"', '"select"']
const RELATION_NAMES = ['r0', 'r1', 'w', 't0', 't1', '"Orders"']
/** PostgreSQL calls these immutable less often than Furlong does, which is the subject of other tests. */
const INDEXABLE: readonly TypeName[] = ['int', 'bigint', 'numeric']

const change = (sql: string): Statement => ({ kind: 'change', sql })
const query = (sql: string): Statement => ({ kind: 'query', sql })

const DEFINITIONS = [
  `select c.relname, pg_get_viewdef(c.oid), pg_get_viewdef(c.oid, true)
   from pg_class c join pg_namespace n on n.oid = relnamespace where relkind = 'v' and nspname in ${SCHEMAS}`,
  `select conname, pg_get_constraintdef(c.oid), pg_get_constraintdef(c.oid, true), conkey::text
   from pg_constraint c join pg_namespace n on n.oid = connamespace where nspname in ${SCHEMAS}`,
  `select indexname, indexdef, pg_get_indexdef(format('%I.%I', schemaname, indexname)::regclass, 0, true)
   from pg_indexes where schemaname in ${SCHEMAS}`,
  `select relname, attnum, attname, attisdropped, pg_get_expr(adbin, adrelid), pg_get_expr(adbin, adrelid, true)
   from pg_class c join pg_namespace n on n.oid = relnamespace join pg_attribute on attrelid = c.oid
   left join pg_attrdef on adrelid = attrelid and adnum = attnum
   where relkind = 'r' and attnum > 0 and nspname in ${SCHEMAS}`,
].map(query)

export function* definitionWorkload(seed: number): Iterable<Statement> {
  const dice = new Dice(seed)
  const tables: Table[] = []
  const views: Relation[] = []
  yield change(`set time zone '${dice.pick(['UTC', 'America/New_York'])}'`)
  yield* [change(CREATE_TYPES), change('create schema other')]
  for (let count = dice.between(2, 3); count > 0; count--) {
    const table = newTable(dice, tables)
    tables.push(table)
    yield change(createTable(table))
    yield* dice.several(4, 12, (id) => change(insertRow(dice, table, id)))
  }
  for (const table of tables) yield* dice.several(2, 5, () => change(storedExpression(dice, table)))
  for (let count = 0; count < 6; count++) {
    const { sql, types } = new QueryBuilder(dice, tables, dice.chance(0.2) ? views : []).statement()
    const view = relationOf(`v${count}`, types)
    yield change(`create view ${view.name} (${columnList(view)}) as ${sql}`)
    views.push(view)
  }
  // These may be ambiguous, and so refused, so nothing builds on them.
  const joins = dice.several(3, 3, (index) => `j${index}`)
  yield* joins.map((name) => change(`create view ${name} as ${joinOfStars(dice, tables)}`))
  const readAll = (): Statement[] => [
    ...DEFINITIONS,
    ...[...views.map(({ name }) => name), ...joins].map(
      (name): Statement => ({ kind: 'probe', sql: `table public.${name}` }),
    ),
  ]
  yield* readAll()
  for (let round = 0; round < ROUNDS; round++) {
    // With both its table and its type gone, a statement has two errors to choose from.
    yield change(alteration(dice, tables).replace(/^(alter table .*) mood\b.*/, '$1 text'))
    yield* readAll()
  }
}

function scopeOf(dice: Dice, { columns }: Table): Scope {
  return { dice, terms: columns.map(({ name, type }) => ({ sql: name, type })) }
}

function storedExpression(dice: Dice, table: Table): string {
  const scope = scopeOf(dice, table)
  const { name, type } = dice.pick(table.columns)
  const simple = (): string => `id ${dice.pick(['+', '*', '%'])} ${dice.pick(['2', '3::bigint', '1.5'])}`
  return dice.pick([
    () => `alter table ${table.name} add check (${predicate(scope)}) not valid`,
    () => `alter table ${table.name} add check (${predicate(scope)}) not valid`,
    () => `alter table ${table.name} alter ${name} set default ${expression({ dice, terms: [] }, type, 2)}`,
    () => `create index on ${table.name} ((${simple()}), ${name} desc) include (id) where ${name} is not null`,
    () => `alter table ${table.name} add g ${dice.pick(INDEXABLE)} generated always as (${simple()}) stored`,
  ])()
}

/** The kinds of query whose meaning depends most on the names and positions of columns. */
function joinOfStars(dice: Dice, tables: readonly Table[]): string {
  const narrow = (alias: string): string =>
    dice.chance(0.7)
      ? `${dice.pick(tables).name} ${alias}${dice.maybe(0.3, () => `(id, ${alias}1)`)}`
      : `(select id, id as ${alias}1 from ${dice.pick(tables).name}) ${alias}`
  const kind = dice.pick(['join', 'left join', 'right join', 'full join'])
  const pair = `${narrow('a')} ${kind} ${narrow('b')} using (id)`
  return dice.pick([
    () => `select id, a.id as left_id from ${pair}`,
    () => `select id from ${pair} ${kind} ${narrow('c')} using (id)`,
    () => `select j.p, j.q::text from (${pair}) j (p, q)`,
    () => `select j.p, j.q::text from (${narrow('a')} cross join ${narrow('b')}) j (p, q)`,
    () => `select * from ${narrow('a')} natural ${kind} (select 1 as id, 2 as extra) b`,
    () => `select a.*, (select count(*) from ${dice.pick(tables).name} where id < a.id) from ${narrow('a')}`,
  ])()
}

/** It is not told what came of the last one, so many name what is no longer there, and both engines must refuse those. */
function alteration(dice: Dice, tables: readonly Table[]): string {
  const table = dice.pick(tables)
  const { name: column, type } = dice.pick(table.columns)
  const alter = `alter table ${table.name}`
  return dice.pick([
    () => `${alter} add ${newColumn(dice, dice.pick([...NAMES, 'p', 'q', 'extra'])).definition.replace(' unique', '')}`,
    () => `${alter} add ${dice.pick(NAMES)} ${anyType(dice)}`,
    () => `${alter} rename ${column} to ${dice.pick([...NAMES, 'renamed'])}`,
    () => `${alter} rename ${column} to ${dice.pick([...NAMES, 'renamed'])}`,
    () => `${alter} drop ${column}${dice.maybe(0.3, () => ' cascade')}`,
    () => `${alter} drop ${column}`,
    () => `${alter} alter ${column} type ${dice.pick([type, ...(TYPES[type].narrow ?? [])])}`,
    () => `${alter} rename to ${dice.pick(RELATION_NAMES)}`,
    () => `${alter} set schema other`,
    () => `set search_path = ${dice.pick(['public', 'other, public', 'public, other'])}`,
    () => `alter type mood ${dice.pick(["rename value 'sad' to 'blue'", 'rename to feeling', 'set schema other'])}`,
    () => `alter view v${dice.between(0, 5)} rename c0 to ${dice.pick(NAMES)}`,
  ])()
}
