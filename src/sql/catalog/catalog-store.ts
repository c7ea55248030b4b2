/**
 * The catalog in the store: one JSON entry for each object, under its id, so that DDL commits like any other write.
 * An entry is `[2, object]`, or the bare object if format 1 wrote it. So a half-upgraded catalog is as good as any.
 */

import type { SqlError } from '../../context/sql-error.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { PAUSE } from '../../context/task.ts'
import type { Key } from '../../store/bytes.ts'
import { sliceOf } from '../../store/bytes.ts'
import type { Reader, WriteSet } from '../../store/contract.ts'
import { ALL_KEYS } from '../../store/contract.ts'
import { requireFeature } from '../../store/durability/features.ts'
import type { Builtins } from './builtins.ts'
import { Catalog } from './catalog.ts'
import { plainColumnIds, slotsOf } from './columns.ts'
import { featuresOf } from './format/features.ts'
import { catalogObject } from './format/object-shapes.ts'
import type { Version1Object } from './format/version-1.ts'
import { fromVersion1 } from './format/version-1.ts'
import type { ObjectId } from './ids.ts'
import type { CatalogChanges, CatalogObject } from './objects.ts'
import { CATALOG_SPACE, FIRST_OBJECT_ID } from './objects.ts'

const ENTRY_VERSION = 2

function keyOf(id: ObjectId): Key {
  return String.fromCharCode(id >>> 24, (id >>> 16) & 0xff, (id >>> 8) & 0xff, id & 0xff)
}

export function writeCatalogChanges(writes: WriteSet, changes: CatalogChanges): void {
  for (const [id, object] of changes) {
    // An object that every new database starts with is not stored, so its absence has to be.
    if (object === undefined && id >= FIRST_OBJECT_ID) {
      writes.delete(CATALOG_SPACE, keyOf(id))
      continue
    }
    const json = JSON.stringify(object ? [ENTRY_VERSION, object] : null)
    // What would be refused at the next open must never be stored.
    decode(id, json)
    writes.put(CATALOG_SPACE, keyOf(id), sliceOf(Buffer.from(json)))
    for (const feature of object ? featuresOf(object) : []) requireFeature(writes, feature)
  }
}

export interface LoadedCatalog {
  readonly catalog: Catalog
  /** The objects whose entries are in format 1. */
  readonly outdatedIds: readonly ObjectId[]
}

/** Nothing may commit meanwhile. */
export function* loadCatalog(builtins: Builtins, reader: Reader, shouldPause: () => boolean): Task<LoadedCatalog> {
  const changes = new Map<ObjectId, CatalogObject | undefined>()
  const outdatedIds: ObjectId[] = []
  for (const cursor = reader.scan(CATALOG_SPACE, ALL_KEYS, false); cursor.next(); ) {
    const id = Buffer.from(cursor.key(), 'latin1').readUInt32BE()
    const json = cursor.bytes.toString('utf8', cursor.start, cursor.end)
    changes.set(id, decode(id, json))
    if (json.startsWith('{')) outdatedIds.push(id)
    if (shouldPause()) yield PAUSE
  }
  const catalog = yield* Catalog.load(builtins, changes, shouldPause)
  for (const [id, object] of changes) {
    const missing = object && findMissing(object, catalog)
    if (missing) throw damaged(id, `It refers to ${missing}, which does not exist.`)
    if (shouldPause()) yield PAUSE
  }
  return { catalog, outdatedIds }
}

function damaged(id: ObjectId, detail: string, cause?: unknown): SqlError {
  return sqlError('data_corrupted', `the catalog's entry for object ${id} is not valid`, { detail, cause })
}

function decode(id: ObjectId, json: string): CatalogObject | undefined {
  let object: unknown
  try {
    const entry: Version1Object | [version: unknown, object: unknown] | null = JSON.parse(json)
    if (entry === null) return undefined
    object = !Array.isArray(entry) ? fromVersion1(entry) : entry[0] === ENTRY_VERSION ? entry[1] : undefined
  } catch (cause) {
    throw damaged(id, 'It cannot be read.', cause)
  }
  const trail: PropertyKey[] = []
  if (!catalogObject(object, trail))
    throw damaged(id, `The field "${trail.reverse().join('.')}" is unknown, missing or wrong.`)
  if (object.id !== id) throw damaged(id, `It describes object ${object.id}.`)
  return object
}

/** Names something that the object cannot be used without, and that is not there. */
function findMissing(object: CatalogObject, catalog: Catalog): string | undefined {
  if (object.kind === 'schema') return undefined
  if (catalog.get(object.schemaId)?.kind !== 'schema') return `schema ${object.schemaId}`
  const columns = object.kind === 'table' ? slotsOf(object) : object.kind === 'view' ? object.columns : []
  const untyped = columns.find(({ typeOid }) => catalog.findTypeByOid(typeOid) === undefined)
  if (untyped) return `type ${untyped.typeOid}`
  if (object.kind !== 'table') return undefined
  const references = [
    ...object.indexes.map((index) => ({ tableId: object.id, ids: plainColumnIds(index) })),
    ...object.foreignKeys.flatMap((key) => [
      { tableId: object.id, ids: key.columnIds },
      { tableId: key.parentId, ids: key.parentColumnIds },
    ]),
  ]
  for (const { tableId, ids } of references) {
    const table = catalog.get(tableId)
    const stray = ids.find((id) => table?.kind !== 'table' || table.columns.every((column) => column.id !== id))
    if (stray !== undefined) return `column ${stray} of table ${tableId}`
  }
  return undefined
}
