/** The statements of one seed: a schema, its rows, and then a mix of queries, writes and single operations. */
import { Dice } from './dice.ts'
import { expand, GENERIC, PARTIAL, TOTAL } from './operations.ts'
import { columnList, QueryBuilder, type Relation, relationOf } from './queries.ts'
import { createIndex, createTable, newColumn, newTable, type Table } from './schema.ts'
import { CREATE_TYPES, literal, quote, TYPE_NAMES, TYPES, type TypeName } from './types.ts'
import { insertRow, readAll, write } from './writes.ts'

export interface Statement {
  readonly sql: string
  /** A `query` must succeed. A `change` may break a constraint, and a `probe` may fail in any way. */
  readonly kind: 'change' | 'query' | 'probe'
  readonly parameters?: string[]
  readonly isOrdered?: boolean
}

export function statementText({ sql, parameters }: Pick<Statement, 'sql' | 'parameters'>): string {
  return parameters?.length ? `${sql}; -- ${JSON.stringify(parameters)}` : `${sql};`
}

const ROUNDS = 100

/** What PostgreSQL has changed since version 15, which Furlong follows. PGlite is newer. */
const DEPENDS_ON_VERSION = [
  // Infinite intervals.
  /infinity'.*::interval$/i,
  /^select age.*infinity/,
  /^(?=.*infinity).*::timestamp\w* - .*::(timestamp|date)/,
  // Casts between bytea and integers or uuids.
  /::bytea::(int|uuid)$/,
  // JSON null cast to an SQL type.
  /^select 'null'::jsonb::/,
]

const change = (sql: string): Statement => ({ kind: 'change', sql })

export function* workload(seed: number): Iterable<Statement> {
  const dice = new Dice(seed)
  const tables: Table[] = []
  const views: Relation[] = []
  yield change(`set time zone '${dice.pick(['UTC', 'UTC', 'America/New_York', 'Asia/Kolkata'])}'`)
  yield change(CREATE_TYPES)
  for (let count = dice.between(2, 4); count > 0; count--) {
    const table = newTable(dice, tables)
    tables.push(table)
    yield change(createTable(table))
    yield* dice.several(0, 3, () => change(createIndex(dice, table)))
    yield* dice.several(0, 24, (id) => change(insertRow(dice, table, id)))
  }
  const { sql, types } = new QueryBuilder(dice, tables, []).query([])
  const view = relationOf('v', types)
  yield change(`create view v (${columnList(view)}) as ${sql}`)
  views.push(view)
  for (let round = 0; round < ROUNDS; round++) {
    const query = new QueryBuilder(dice, tables, dice.chance(0.2) ? views : []).statement()
    yield { kind: 'query', ...query, ...(dice.chance(0.3) ? withParameters(query.sql) : {}) }
    const operation = probe(dice)
    if (!DEPENDS_ON_VERSION.some((pattern) => pattern.test(operation))) yield { kind: 'probe', sql: operation }
    if (dice.chance(0.25)) yield* changes(dice, tables)
  }
}

/** A literal that has a cast or is compared becomes a parameter. Like ones share it, so GROUP BY still matches them. */
function withParameters(text: string): { sql: string; parameters: string[] } {
  const parameters: string[] = []
  const numbers = new Map<string, number>()
  const sql = text.replace(
    /( [=<>]{1,2} )?'((?:[^']|'')*)'(::[\w]+(?:\[\])?)?/g,
    (whole, operator = '', value, cast = '') => {
      if (operator === '' && cast === '') return whole
      const number = (cast && numbers.get(value + cast)) || parameters.push(value.replaceAll("''", "'"))
      numbers.set(value + cast, number)
      return `${operator}$${number}${cast}`
    },
  )
  return { sql, parameters }
}

function* changes(dice: Dice, tables: readonly Table[]): Iterable<Statement> {
  const table = dice.pick(tables)
  const someWrite = (): Statement => change(write(dice, table, tables))
  const roll = dice.between(1, 20)
  if (roll === 1) {
    yield change(createIndex(dice, table))
  } else if (roll === 2) {
    const column = newColumn(dice, `c${table.columns.length + 10}`)
    table.columns.push(column)
    yield change(`alter table ${table.name} add ${column.definition}`)
  } else if (roll <= 6) {
    yield* [change('begin'), someWrite(), change('savepoint s'), someWrite(), change(readAll(table))]
    if (dice.chance(0.6)) yield change('rollback to s')
    yield* [someWrite(), change(dice.pick(['commit', 'commit', 'rollback']))]
  } else {
    yield someWrite()
  }
  // Foreign keys carry a write to other tables. These count as changes, since nothing after a difference can be trusted.
  yield* tables.map((each) => change(readAll(each)))
}

const OPERATIONS = [...GENERIC, ...Object.values(TOTAL).flat()]

/** One operation on extreme values, or one type's input function on text that may be meant for another. */
function probe(dice: Dice): string {
  const values = (type: TypeName): readonly string[] => [...TYPES[type].values, ...TYPES[type].extremes]
  const type = dice.pick(TYPE_NAMES)
  if (dice.chance(0.15)) return `select ${quote(dice.pick(values(dice.pick(TYPE_NAMES))))}::${type}`
  const template = dice.pick(dice.chance(0.5) ? PARTIAL : OPERATIONS)
  return `select ${expand(dice, template, type, (operand) => literal(dice, operand, values(operand)))}`
}
