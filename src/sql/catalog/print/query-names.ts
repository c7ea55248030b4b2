/**
 * Chooses the names that one query is printed with. Since it was stored, its tables may have been renamed, and may have
 * lost, gained or renamed columns. Each FROM item and column gets a name that nothing else in reach has, and an alias
 * is printed wherever that is not its own. If `l(a)` has gained `extra`, `(l CROSS JOIN r) j(p, q)` becomes
 * `j(p, extra, q)`. The choices are those that PostgreSQL makes.
 */

import { invariant, required } from '../../../context/invariant.ts'
import type { Catalog } from '../catalog.ts'
import { itemsWithin, joinColumns, sourcesOf, widthOfSource } from '../from-items.ts'
import type { ObjectId } from '../ids.ts'
import { clipName, MAX_NAME_BYTES } from '../names.ts'
import type { CompositeDefinition, RelationDefinition } from '../objects.ts'
import type { FromItem, ItemNumber, JoinItem, LeafItem, QueryTree } from '../stored-sql.ts'
import { isRowType } from '../user-types.ts'

interface PrintedColumn {
  /** Undefined for a column that is newer than the query. */
  readonly index: number | undefined
  readonly name: string
}

export interface ItemNames {
  /** Undefined for a join without an alias, and for VALUES. */
  readonly name: string | undefined
  /** In today's order. */
  readonly columns: readonly PrintedColumn[]
  readonly needsColumnList: boolean
  /** Set when its rows are those of a table or view. */
  readonly relationId?: ObjectId | undefined
}

/** The names that USING clauses have fixed for an item. */
interface Fixed {
  readonly names: Map<number, string>
  /** Those of the joins around it, which none of its other columns may take. */
  readonly around: readonly string[]
}

function unusedName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted
  for (let number = 1; isTaken(name); number++) {
    const suffix = `_${number}`
    name = clipName(wanted, MAX_NAME_BYTES - suffix.length) + suffix
  }
  return name
}

export function relationOf(catalog: Catalog, id: ObjectId): RelationDefinition | CompositeDefinition {
  const object = catalog.get(id)
  invariant(isRowType(object) || object?.kind === 'sequence', 'a relation in use')
  return object
}

export class QueryNames {
  readonly #catalog: Catalog
  readonly #parent: QueryNames | undefined
  readonly #commonTables: readonly string[]
  readonly #items = new Map<ItemNumber, ItemNames>()
  readonly #itemNames = new Set<string>()
  readonly #fixed = new Map<ItemNumber, Fixed>()
  /** The merged columns that can be reached only without a qualifier, and whose names so belong to them alone. */
  readonly #unqualified: Set<string>
  readonly #hasUnqualified: boolean

  constructor(query: QueryTree, catalog: Catalog, parent: QueryNames | undefined, isReadBack: boolean) {
    this.#catalog = catalog
    this.#parent = parent
    this.#commonTables = query.with?.tables.map(({ name }) => name) ?? []
    // PostgreSQL lets a subquery's column hide such a name, which would change the meaning of text that is read back.
    this.#unqualified = new Set(isReadBack && parent ? parent.#unqualified : [])
    const from = query.kind === 'select' ? query.from : []
    const items = from.flatMap(itemsWithin)
    this.#hasUnqualified = items.some(
      (item) => item.kind === 'join' && item.alias === undefined && item.using.some(({ side }) => side === undefined),
    )
    for (const item of from) this.#fixMergedNames(item, { names: new Map(), around: [] })
    for (const item of items) this.#name(item)
    if (query.kind === 'values') {
      const columns = (query.rows[0] ?? []).map((_, index) => ({ index, name: `column${index + 1}` }))
      this.#items.set(query.item, { name: undefined, columns, needsColumnList: false })
    }
  }

  of(item: ItemNumber): ItemNames {
    return this.#items.get(item) ?? required(this.#parent, 'a query with the FROM item').of(item)
  }

  columnName(item: ItemNumber, index: number): string {
    const { columns } = this.of(item)
    const column = columns[index]?.index === index ? columns[index] : columns.find((each) => each.index === index)
    return required(column, 'a column that the query reads').name
  }

  /** Whether a WITH query would take the place of a relation of this name. */
  hides(name: string): boolean {
    return this.#commonTables.includes(name) || (this.#parent?.hides(name) ?? false)
  }

  #hasItem(name: string): boolean {
    return this.#itemNames.has(name) || (this.#parent ? this.#parent.#hasItem(name) : false)
  }

  #claimItemName(wanted: string): string {
    const name = unusedName(wanted, (candidate) => this.#hasItem(candidate))
    this.#itemNames.add(name)
    return name
  }

  /** From the top down, since both sides of a join must call a merged column what the join does. */
  #fixMergedNames(item: FromItem, fixed: Fixed): void {
    this.#fixed.set(item.item, fixed)
    if (item.kind !== 'join') return
    const claim = this.#columnNamer(fixed)
    for (const [index, merged] of item.using.entries()) {
      const name = claim(index, item.columnAliases[index] ?? merged.name)
      fixed.names.set(index, name)
      if (this.#hasUnqualified) this.#unqualified.add(name)
    }
    const columns = joinColumns(item)
    const around = [...fixed.around, ...item.using.flatMap((_, index) => fixed.names.get(index) ?? [])]
    for (const side of ['left', 'right'] as const) {
      const names = new Map<number, string>()
      for (const [index, name] of fixed.names) {
        const inSide = columns[index]?.[side]
        if (inSide !== undefined && (item.alias === undefined || index < item.using.length)) names.set(inSide, name)
      }
      this.#fixMergedNames(item[side], { names, around })
    }
  }

  #columnNamer({ names, around }: Fixed): (index: number | undefined, wanted: string) => string {
    const taken = new Set([...names.values(), ...around])
    return (index, wanted) => {
      const name =
        names.get(index ?? -1) ?? unusedName(wanted, (each) => taken.has(each) || this.#unqualified.has(each))
      taken.add(name)
      return name
    }
  }

  #name(item: FromItem): void {
    const own = item.kind === 'join' ? this.#joinedColumns(item) : this.#leafColumns(item)
    if (item.kind === 'join' && item.usingAlias) {
      const { item: number, name } = item.usingAlias
      this.#items.set(number, { name: this.#claimItemName(name), columns: [], needsColumnList: false })
    }
    const wanted = item.alias ?? this.#ownName(item)
    if (wanted === undefined) {
      this.#items.set(item.item, { name: undefined, columns: own, needsColumnList: false })
      return
    }
    const claim = this.#columnNamer(required(this.#fixed.get(item.item), 'a FROM item'))
    const oldNames = own.map(({ index, name }) =>
      index === undefined ? undefined : claim(index, item.columnAliases[index] ?? name),
    )
    const columns = own.map(({ index, name }, position) => ({ index, name: oldNames[position] ?? claim(index, name) }))
    const wasListed = item.columnAliases.length > 0 && (item.kind === 'subquery' || item.kind === 'common table')
    this.#items.set(item.item, {
      name: this.#claimItemName(wanted),
      columns,
      needsColumnList:
        wasListed || item.kind === 'function' || columns.some(({ name }, position) => name !== own[position]?.name),
      relationId: item.kind === 'relation' ? item.relationId : undefined,
    })
  }

  #ownName(item: FromItem): string | undefined {
    if (item.kind === 'relation') return relationOf(this.#catalog, item.relationId).name
    return item.kind === 'join' ? undefined : item.kind === 'subquery' ? 'unnamed_subquery' : item.name
  }

  #leafColumns(item: LeafItem): PrintedColumn[] {
    const known = (index: number, offset: number): number | undefined => (index < 0 ? undefined : offset + index)
    if (item.kind === 'system view') {
      const view = required(this.#catalog.builtins.findRelation(item.schema, item.name), 'a system view')
      return view.columns.map(({ name }) => ({ index: known(item.names.indexOf(name), 0), name }))
    }
    let next = 0
    return sourcesOf(item).flatMap((source) => {
      const offset = next
      next += widthOfSource(source)
      if ('names' in source) return source.names.map((name, index) => ({ index: offset + index, name }))
      const relation = relationOf(this.#catalog, source.relationId)
      const columns = relation.kind === 'sequence' ? [] : relation.columns
      return columns.map(({ id, name }) => ({ index: known(source.columnIds.indexOf(id), offset), name }))
    })
  }

  #joinedColumns(join: JoinItem): PrintedColumn[] {
    const sources = joinColumns(join)
    const rest = (side: 'left' | 'right'): PrintedColumn[] => {
      const indexes = new Map(sources.map((source, index) => [source[side] ?? -1, index]))
      return this.of(join[side].item)
        .columns.map(({ index, name }) => ({ index: index === undefined ? undefined : indexes.get(index), name }))
        .filter(({ index }) => index === undefined || index >= join.using.length)
    }
    const merged = join.using.map(({ left }, index) => ({ index, name: this.columnName(join.left.item, left) }))
    return [...merged, ...rest('left'), ...rest('right')]
  }
}
