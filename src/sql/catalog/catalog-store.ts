/** The catalog in the store: one JSON entry for each object, under its id, so that DDL commits like any other write. */
import { ALL_KEYS, type Key, type Reader, type WriteSet } from '../../store/contract.ts'
import { CATALOG_SPACE, type CatalogChanges, type CatalogObject, FIRST_OBJECT_ID, type ObjectId } from './objects.ts'

function keyOf(id: ObjectId): Key {
  return String.fromCharCode(id >>> 24, (id >>> 16) & 0xff, (id >>> 8) & 0xff, id & 0xff)
}

export function writeCatalogChanges(writes: WriteSet, changes: CatalogChanges): void {
  for (const [id, object] of changes) {
    // An object that every new database starts with is not stored, so its absence has to be.
    if (object === undefined && id >= FIRST_OBJECT_ID) {
      writes.delete(CATALOG_SPACE, keyOf(id))
    } else {
      const bytes = Buffer.from(JSON.stringify(object ?? null))
      writes.put(CATALOG_SPACE, keyOf(id), { bytes, start: 0, end: bytes.length })
    }
  }
}

/** How the stored catalog differs from a new database's. */
export function readCatalogChanges(reader: Reader): CatalogChanges {
  const changes = new Map<ObjectId, CatalogObject | undefined>()
  const cursor = reader.scan(CATALOG_SPACE, ALL_KEYS, false)
  while (cursor.next()) {
    const object: CatalogObject | null = JSON.parse(cursor.bytes.toString('utf8', cursor.start, cursor.end))
    changes.set(Buffer.from(cursor.key(), 'latin1').readUInt32BE(), object ?? undefined)
  }
  return changes
}
