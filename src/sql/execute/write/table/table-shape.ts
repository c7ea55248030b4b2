/**
 * A table's definition, compiled for writing. While a row is being written it is extended: after
 * its columns come the values of the table's index expressions and predicates.
 */

import { required } from '../../../../context/invariant.ts'
import type { Slice } from '../../../../store/bytes.ts'
import type { Key, Reader, Space } from '../../../../store/contract.ts'
import type { RowLockMode } from '../../../bind/algebra.ts'
import type { Catalog } from '../../../catalog/catalog.ts'
import { plainColumnIds, positionsOfIds, slotsOf } from '../../../catalog/columns.ts'
import { isExclusion } from '../../../catalog/exclusion.ts'
import type { ColumnNumber } from '../../../catalog/ids.ts'
import type { IndexDefinition, ObjectId, TableDefinition } from '../../../catalog/objects.ts'
import type { SessionServices } from '../../../system/session-services.ts'
import { int8Type } from '../../../types/integer.ts'
import { encodeKeyPart } from '../../../types/key-encoding.ts'
import { isLobType } from '../../../types/lob/lob.ts'
import { RowCodec } from '../../../types/row-codec.ts'
import type { Row, SqlType } from '../../../types/type.ts'
import { checkViolation, notNullViolation } from '../constraints/violations.ts'
import { programOf, type RowProgram } from '../row-program.ts'
import type { IndexShape } from './index-shape.ts'
import { compileRules, constraintSteps, type TableRules } from './table-rules.ts'

export interface StoredRow {
  readonly key: Key
  readonly row: Row
}

export class TableShape {
  readonly table: TableDefinition
  readonly space: Space
  readonly width: number
  readonly types: readonly SqlType[]
  readonly lobColumns: readonly number[]
  readonly codec: RowCodec
  /** Gives the large objects that a stored row still has in dropped columns. They go when the row is next written. */
  readonly decodeDroppedLobs: ((stored: Slice) => Row) | undefined
  readonly rules: TableRules
  /** The clustered one comes first. */
  readonly indexes: readonly IndexShape[]
  /** The columns that a foreign key could refer to. Changing one takes the strongest row lock. */
  readonly keyColumns: readonly number[]
  readonly hasExclusions: boolean
  /** Extends a stored row. */
  readonly extend: RowProgram
  /** Computes a new row's generated columns, enforces NOT NULL and CHECK, and extends it. */
  readonly admit: RowProgram
  readonly #clustered: IndexShape | undefined

  constructor(table: TableDefinition, session: SessionServices) {
    this.table = table
    this.space = table.space
    this.width = table.columns.length
    this.types = table.columns.map((column) => session.catalog.typeByOid(column.typeOid))
    this.lobColumns = this.types.flatMap((type, position) => (isLobType(type) ? position : []))
    this.codec = session.catalog.codecOf(table)
    this.decodeDroppedLobs = droppedLobDecoder(table, session.catalog)
    this.rules = compileRules(table, session)
    this.indexes = this.rules.indexes.toSorted((left, right) => Number(right.isClustered) - Number(left.isClustered))
    this.#clustered = this.indexes.find((index) => index.isClustered)
    this.hasExclusions = table.indexes.some(isExclusion)
    this.keyColumns = positionsOfIds(table, [...new Set(table.indexes.flatMap(referableColumns))])
    const { generated, checks, extensions } = this.rules
    const constraints = constraintSteps(
      table,
      checks,
      (position, row, environment) => notNullViolation(this, position, row, environment),
      (name, row, environment) => checkViolation(this, name, row, environment),
    )
    this.extend = programOf(extensions)
    this.admit = programOf([...generated, ...constraints, ...extensions])
  }

  index(id: ObjectId): IndexShape {
    return required(
      this.indexes.find((index) => index.definition.id === id),
      'index',
    )
  }

  read(reader: Reader, key: Key): Row | undefined {
    const stored = reader.find(this.space, key)
    return stored === undefined ? undefined : this.codec.decode(stored)
  }

  /** Where a row belongs: under its primary key, or else under the number it has or draws. */
  keyFor(row: Row, old: StoredRow | undefined, session: SessionServices): Key {
    const clustered = this.#clustered
    if (old !== undefined && (clustered === undefined || clustered.isUnchanged(old.row, row))) return old.key
    if (clustered !== undefined) return clustered.encode(row)
    const rowNumber = Number(session.counters.get(this.space) ?? 0) + 1
    session.counters.set(this.space, rowNumber)
    return encodeRowNumber(rowNumber)
  }

  /** The lock that changing `row` into `next` takes; without `next`, deleting it. */
  lockModeFor(row: Row, next: Row | undefined): RowLockMode {
    return next === undefined || this.differ(this.keyColumns, row, next) ? 'update' : 'no key update'
  }

  differ(positions: readonly number[], before: Row, after: Row): boolean {
    for (const position of positions) {
      const left = before[position] ?? null
      const right = after[position] ?? null
      if (left === right) continue
      if (left === null || right === null || this.types[position]?.ordering?.compare(left, right) !== 0) return true
    }
    return false
  }
}

export function encodeRowNumber(rowNumber: number | bigint): Key {
  return encodeKeyPart(int8Type, rowNumber, false, false)
}

function referableColumns(index: IndexDefinition): ColumnNumber[] {
  const ids = plainColumnIds(index)
  return index.unique && index.predicate === undefined && ids.length === index.parts.length ? ids : []
}

function droppedLobDecoder(table: TableDefinition, catalog: Catalog): TableShape['decodeDroppedLobs'] {
  if (!table.droppedSlots?.some(({ typeOid }) => isLobType(catalog.typeByOid(typeOid)))) return undefined
  const slots = slotsOf(table)
  const types = slots.map(({ typeOid }) => catalog.typeByOid(typeOid))
  return new RowCodec(types).decoder(
    types.flatMap((type, slot) => (isLobType(type) && !('name' in required(slots[slot], 'a slot')) ? slot : [])),
  )
}

/** By catalog too, since a table's expressions rest on types and functions that can change without it. */
const shapes = new WeakMap<Catalog, WeakMap<TableDefinition, TableShape>>()

export function shapeOf(table: TableDefinition, session: SessionServices): TableShape {
  let known = shapes.get(session.catalog)
  if (known === undefined) {
    known = new WeakMap()
    shapes.set(session.catalog, known)
  }
  let shape = known.get(table)
  if (shape === undefined) {
    shape = new TableShape(table, session)
    known.set(table, shape)
  }
  return shape
}
