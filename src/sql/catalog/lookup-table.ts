/**
 * An immutable map from a key to the objects filed under it. Versions share every bucket that a
 * change leaves alone, so a change costs about the same with thousands of tables as with ten.
 */
import type { Task } from '../../context/task.ts'
import { PAUSE } from '../../context/task.ts'
import type { CatalogObject } from './objects.ts'

const BUCKET_COUNT = 512
const NONE: readonly CatalogObject[] = []

export type LookupKey = string | number
type Bucket = ReadonlyMap<LookupKey, readonly CatalogObject[]>

function bucketOf(key: LookupKey): number {
  if (typeof key === 'number') return key & (BUCKET_COUNT - 1)
  let hash = 0
  for (let index = 0; index < key.length; index++) hash = (Math.imul(hash, 31) + key.charCodeAt(index)) | 0
  return hash & (BUCKET_COUNT - 1)
}

export class LookupTable {
  /** While it is set, it gets each key that is looked up, with what was found. */
  recording: Map<LookupKey, readonly CatalogObject[]> | undefined
  readonly #keysOf: (object: CatalogObject) => ReadonlySet<LookupKey>
  readonly #buckets: readonly (Bucket | undefined)[]

  constructor(
    keysOf: (object: CatalogObject) => ReadonlySet<LookupKey>,
    buckets: readonly (Bucket | undefined)[] = new Array(BUCKET_COUNT),
  ) {
    this.#keysOf = keysOf
    this.#buckets = buckets
  }

  /** For many objects at once, which `with` would take in one long step. */
  static *of(
    keysOf: (object: CatalogObject) => ReadonlySet<LookupKey>,
    objects: readonly CatalogObject[],
    shouldPause: () => boolean,
  ): Task<LookupTable> {
    const buckets = new Array<Map<LookupKey, CatalogObject[]> | undefined>(BUCKET_COUNT)
    for (const object of objects.toSorted(byCreation)) {
      for (const key of keysOf(object)) {
        const index = bucketOf(key)
        buckets[index] ??= new Map()
        if (!buckets[index].get(key)?.push(object)) buckets[index].set(key, [object])
      }
      if (shouldPause()) yield PAUSE
    }
    return new LookupTable(keysOf, buckets)
  }

  get(key: LookupKey): readonly CatalogObject[] {
    const objects = this.#buckets[bucketOf(key)]?.get(key) ?? NONE
    this.recording?.set(key, objects)
    return objects
  }

  *entries(): Iterable<[LookupKey, readonly CatalogObject[]]> {
    for (const bucket of this.#buckets) if (bucket) yield* bucket
  }

  with(removed: readonly CatalogObject[], added: readonly CatalogObject[]): LookupTable {
    const edited = new Map<LookupKey, Set<CatalogObject>>()
    const filedUnder = (key: LookupKey): Set<CatalogObject> => {
      const objects = edited.get(key) ?? new Set(this.get(key))
      edited.set(key, objects)
      return objects
    }
    for (const object of removed) for (const key of this.#keysOf(object)) filedUnder(key).delete(object)
    for (const object of added) for (const key of this.#keysOf(object)) filedUnder(key).add(object)

    const buckets = this.#buckets.slice()
    const copies = new Map<number, Map<LookupKey, readonly CatalogObject[]>>()
    for (const [key, objects] of edited) {
      const index = bucketOf(key)
      const copy = copies.get(index) ?? new Map(buckets[index])
      copies.set(index, copy)
      buckets[index] = copy
      // In order of creation, so that nothing depends on whether the catalog was built up or loaded.
      if (objects.size > 0) copy.set(key, [...objects].sort(byCreation))
      else copy.delete(key)
    }
    return new LookupTable(this.#keysOf, buckets)
  }
}

export function byCreation(left: { readonly id: number }, right: { readonly id: number }): number {
  return left.id - right.id
}
