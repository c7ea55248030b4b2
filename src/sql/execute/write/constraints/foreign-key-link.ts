/** A foreign key, compiled: the way from a child to its parent's key, and from that key to its children. */

import { required } from '../../../../context/invariant.ts'
import type { Key } from '../../../../store/contract.ts'
import type { Catalog } from '../../../catalog/catalog.ts'
import { positionsOfIds } from '../../../catalog/columns.ts'
import type { ForeignKeyDefinition, ObjectId } from '../../../catalog/objects.ts'
import type { SessionServices } from '../../../system/session-services.ts'
import { int2Type, int4Type, int8Type } from '../../../types/integer.ts'
import { numericType } from '../../../types/numeric.ts'
import type { Environment, Row, SqlType } from '../../../types/type.ts'
import { encodePart, type IndexShape, type KeyPart } from '../table/index-shape.ts'
import { shapeOf, type TableShape } from '../table/table-shape.ts'
import { type Conversion, equalValue } from './conversions.ts'

/** One part of an index on one side, and where its value comes from on the other. */
interface LinkedPart {
  readonly part: KeyPart
  readonly source: number
  readonly convert: Conversion
}

/** An index of the child whose leading parts are columns of the foreign key. */
export interface ChildIndex {
  readonly index: IndexShape
  /** Their sources are places in the foreign key's list of columns. */
  readonly parts: readonly LinkedPart[]
  readonly hasEveryColumn: boolean
}

export class ForeignKeyLink {
  readonly foreignKey: ForeignKeyDefinition
  readonly child: TableShape
  readonly parent: TableShape
  /** The positions of the paired columns in each side's rows. */
  readonly columns: readonly number[]
  readonly parentColumns: readonly number[]
  readonly parentIndex: IndexShape
  readonly childIndex: ChildIndex | undefined
  readonly #parentParts: readonly LinkedPart[]

  constructor(child: TableShape, foreignKey: ForeignKeyDefinition, session: SessionServices) {
    const { catalog } = session
    this.foreignKey = foreignKey
    this.child = child
    this.parent = foreignKey.parentId === child.table.id ? child : shapeOf(catalog.table(foreignKey.parentId), session)
    this.columns = positionsOfIds(child.table, foreignKey.columnIds)
    this.parentColumns = positionsOfIds(this.parent.table, foreignKey.parentColumnIds)
    this.parentIndex = this.parent.index(foreignKey.parentIndexId)
    this.#parentParts = this.parentIndex.parts.map((part) => {
      const source = required(this.columns[this.parentColumns.indexOf(part.position)], 'referring column')
      return { part, source, convert: equalValue(catalog, required(child.types[source], 'type'), part.type) }
    })
    this.childIndex = child.indexes
      .flatMap((index) => this.#asChildIndex(index, catalog) ?? [])
      .sort((left, right) => right.parts.length - left.parts.length)[0]
  }

  /** Whether the child's nulls free it from having a parent. */
  exempts(child: Row): boolean {
    const { columns } = this
    let nullCount = 0
    for (const position of columns) if (child[position] === null) nullCount++
    return this.foreignKey.matchFull ? nullCount === columns.length : nullCount > 0
  }

  /** The key in the parent's index that the child refers to; undefined if no parent could match. */
  parentKeyOf(child: Row, environment: Environment): Key | undefined {
    return encodeLinked(this.#parentParts, child, environment)
  }

  #asChildIndex(index: IndexShape, catalog: Catalog): ChildIndex | undefined {
    if (index.definition.predicate !== undefined) return undefined
    const { columns, parentColumns } = this
    const parts: LinkedPart[] = []
    for (const part of index.parts) {
      const source = columns.indexOf(part.position)
      const parentType = this.parent.types[parentColumns[source] ?? -1]
      if (parentType === undefined || !hasOneEqual(part.type, parentType)) break
      parts.push({ part, source, convert: equalValue(catalog, parentType, part.type) })
    }
    const hasEveryColumn = columns.every((position) => parts.some(({ part }) => part.position === position))
    return parts.length === 0 ? undefined : { index, parts, hasEveryColumn }
  }
}

export function encodeLinked(parts: readonly LinkedPart[], values: Row, environment: Environment): Key | undefined {
  let key = ''
  for (const { part, source, convert } of parts) {
    const value = values[source] ?? null
    const converted = value === null ? null : convert(value, environment)
    if (converted === null) return undefined
    key += encodePart(part, converted)
  }
  return key
}

const EXACT_TYPES: readonly SqlType[] = [int2Type, int4Type, int8Type, numericType]

/** Whether a parent's value equals at most one key of the child's type. Many texts equal one `char(n)`. */
function hasOneEqual(childType: SqlType, parentType: SqlType): boolean {
  return (
    childType.ordering === parentType.ordering || [childType, parentType].every((type) => EXACT_TYPES.includes(type))
  )
}

const links = new WeakMap<TableShape, Map<ObjectId, ForeignKeyLink>>()

/** As the statement's catalog has it; undefined if the foreign key has been dropped. */
export function findLink(foreignKeyId: ObjectId, session: SessionServices): ForeignKeyLink | undefined {
  const table = session.catalog.ownerOf(foreignKeyId)
  if (table?.kind !== 'table') return undefined
  const child = shapeOf(table, session)
  const known = links.get(child) ?? new Map<ObjectId, ForeignKeyLink>()
  let link = known.get(foreignKeyId)
  if (link === undefined) {
    const foreignKey = table.foreignKeys.find(({ id }) => id === foreignKeyId)
    link = new ForeignKeyLink(child, required(foreignKey, 'foreign key'), session)
    links.set(child, known.set(foreignKeyId, link))
  }
  return link
}
