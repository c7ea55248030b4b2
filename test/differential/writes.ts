/** Writes whose effect and error do not depend on the order in which rows are visited. */
import type { Dice } from './dice.ts'
import { expression, predicate } from './expressions.ts'
import { columnList, QueryBuilder, termsOf } from './queries.ts'
import type { Table } from './schema.ts'
import { TYPES, untypedLiteral } from './types.ts'

export function insertRow(dice: Dice, table: Table, id: number): string {
  const values = table.columns.map(({ name, type }) => {
    if (name === 'id') return id
    return dice.chance(0.15) ? dice.pick(['null', 'default']) : untypedLiteral(dice, type)
  })
  return `insert into ${table.name} values (${values.join(', ')})`
}

export function write(dice: Dice, table: Table, tables: readonly Table[]): string {
  const scope = new QueryBuilder(dice, tables, []).scope(termsOf(table, table.name))
  const other = dice.pick(tables)
  const joined = { dice, terms: [...scope.terms, ...termsOf(other, 'o')] }
  const id = dice.between(0, 24)
  const column = dice.pick(table.columns)
  // A unique column changes in one row at a time.
  const only = column.isUnique ? `${table.name}.id = ${id} and ` : ''
  const set = `update ${table.name} set ${column.name} =`
  const match = `o.id = ${table.name}.id + ${dice.between(-1, 1)}`
  // PostgreSQL refuses a constant that does not fit its column even when no row is to be changed.
  const value = (sql: string): string =>
    TYPES[column.type].narrow ? `case when ${table.name}.id = ${table.name}.id then ${sql} end` : sql
  const assignment = `${column.name} = ${dice.pick([`excluded.${column.name}`, value(expression(scope, column.type, 0))])}`
  const statement = dice.pick([
    () => insertRow(dice, table, id),
    () => `${insertRow(dice, table, id)} on conflict do nothing`,
    () => `${insertRow(dice, table, id)} on conflict (id) do update set ${assignment}`,
    () =>
      `insert into ${table.name} (id) select id + ${id} from ${other.name} where id < 5 on conflict (id) do nothing`,
    () => `${set} ${value(expression(scope, column.type, 2))} where ${only}${predicate(scope)}`,
    () => `${set} ${value(expression(joined, column.type, 1))} from ${other.name} o where ${only}${match}`,
    () => `delete from ${table.name} where id % 3 = ${dice.between(0, 2)} and ${predicate(scope)}`,
    () => `delete from ${table.name} using ${other.name} o where ${match} and o.id % 4 = 0 and ${predicate(joined)}`,
  ])()
  const returned = dice.pick([`${table.name}.*`, expression({ dice, terms: scope.terms }, column.type, 1)])
  return statement + dice.maybe(0.4, () => ` returning ${returned}`)
}

export function readAll(table: Table): string {
  return `select ${columnList(table)} from ${table.name}`
}
