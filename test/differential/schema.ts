/** Tables and indexes. A column has at most one way to refuse a value, so a write's error is the same in any row order. */
import { direction } from './aggregates.ts'
import type { Dice } from './dice.ts'
import type { Relation } from './queries.ts'
import { anyType, TYPES, type TypeName, untypedLiteral } from './types.ts'

export interface Column {
  readonly name: string
  readonly type: TypeName
  readonly definition: string
  /** Whether changing several rows at once could succeed in one order and fail in another. */
  readonly isUnique: boolean
}

export interface Table extends Relation {
  readonly columns: Column[]
}

export function newTable(dice: Dice, earlier: readonly Table[]): Table {
  const columns: Column[] = [{ name: 'id', type: 'int', definition: 'id int primary key', isUnique: true }]
  if (earlier.length > 0 && dice.chance(0.6)) {
    const action = (): string => dice.pick(['cascade', 'cascade', 'set null', 'no action'])
    const definition = `parent int references ${dice.pick(earlier).name} on delete ${action()} on update ${action()}`
    columns.push({ name: 'parent', type: 'int', definition, isUnique: false })
  }
  columns.push(...dice.several(2, 6, (index) => newColumn(dice, `c${index}`)))
  return { name: `t${earlier.length}`, columns }
}

export function newColumn(dice: Dice, name: string): Column {
  const type = anyType(dice)
  const { narrow } = TYPES[type]
  if (narrow && dice.chance(0.25)) return { name, type, definition: `${name} ${dice.pick(narrow)}`, isUnique: false }
  const fallback = `default ${untypedLiteral(dice, type)}`
  const constraint = dice.maybe(0.35, () =>
    dice.pick([fallback, `not null ${fallback}`, `check (${name} <> ${untypedLiteral(dice, type)})`, 'unique']),
  )
  return { name, type, definition: `${name} ${type} ${constraint}`.trim(), isUnique: constraint === 'unique' }
}

export function createTable({ name, columns }: Table): string {
  return `create table ${name} (${columns.map(({ definition }) => definition).join(', ')})`
}

export function createIndex(dice: Dice, { name, columns }: Table): string {
  const parts = dice.several(1, 3, () => {
    const column = dice.pick(columns)
    return (column.type === 'text' && dice.chance(0.2) ? `lower(${column.name})` : column.name) + direction({ dice })
  })
  const where = dice.maybe(0.2, () => ` where ${dice.pick(columns).name} is not null`)
  return `create index on ${name} (${parts.join(', ')})${where}`
}
