/** The columns that the FROM items of a stored query had when it was stored. */
import type { ColumnSource, FromItem, JoinItem, LeafItem } from './stored-sql.ts'

/** A join column's index in each side that it comes from. */
export interface JoinColumn {
  readonly left?: number
  readonly right?: number
}

export function sourcesOf(item: LeafItem): ColumnSource[] {
  if (item.kind === 'relation') return [item.columns]
  if (item.kind !== 'function') return [{ names: item.names }]
  return [...item.calls.map(({ columns }) => columns), ...(item.hasOrdinality ? [{ names: ['ordinality'] }] : [])]
}

export function widthOfSource(source: ColumnSource): number {
  return 'names' in source ? source.names.length : source.columnIds.length
}

function widthOf(item: FromItem): number {
  if (item.kind === 'join') return widthOf(item.left) + widthOf(item.right) - item.using.length
  return sourcesOf(item).reduce((width, source) => width + widthOfSource(source), 0)
}

export function joinColumns(join: JoinItem): JoinColumn[] {
  const unmerged = (side: 'left' | 'right'): number[] =>
    Array.from({ length: widthOf(join[side]) }, (_, index) => index).filter((index) =>
      join.using.every((merged) => merged[side] !== index),
    )
  return [
    ...join.using,
    ...unmerged('left').map((left) => ({ left })),
    ...unmerged('right').map((right) => ({ right })),
  ]
}

/** The item and all that it joins, each join after its sides. */
export function itemsWithin(item: FromItem): FromItem[] {
  return item.kind === 'join' ? [...itemsWithin(item.left), ...itemsWithin(item.right), item] : [item]
}
