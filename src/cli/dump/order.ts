/** An order in which types, functions, tables and views can be created. */

import type { Catalog } from '../../sql/catalog/catalog.ts'
import { dependenciesOf } from '../../sql/catalog/lookup-keys.ts'
import type {
  FunctionDefinition,
  ObjectId,
  TableDefinition,
  TypeDefinition,
  ViewDefinition,
} from '../../sql/catalog/objects.ts'
import { declaredOidOf } from '../../sql/catalog/user-types.ts'
import { earlyPartOf } from './types.ts'

export type Ordered = TypeDefinition | FunctionDefinition | TableDefinition | ViewDefinition

const WORD = /"((?:[^"]|"")+)"|[\p{L}_][\p{L}\p{N}_$]*/gu

/**
 * Each comes after what its definition names, and if possible after what the functions that it calls name in their
 * bodies. The catalog does not record that, so any word of a body is taken for a name, and this may make false cycles.
 */
export function inDependencyOrder(objects: readonly Ordered[], catalog: Catalog): Ordered[] {
  const byName = new Map<string, Ordered[]>()
  for (const object of objects) byName.set(object.name, [...(byName.get(object.name) ?? []), object])
  const needs = (object: Ordered): ObjectId[] =>
    usesOf(object, catalog).map((id) => {
      const owner = catalog.ownerOf(id)
      return (
        (owner?.kind === 'sequence' && object.kind === 'view' ? owner.ownedBy?.tableId : undefined) ?? owner?.id ?? id
      )
    })
  const waiting = new Map(
    objects.map((object) => {
      const needed = needs(object)
      return [object.id, { object, needed, wanted: [...needed, ...reachedThroughBodies(needed, catalog, byName)] }]
    }),
  )
  const isReady = (id: ObjectId, others: readonly ObjectId[]): boolean =>
    others.every((other) => other === id || !waiting.has(other))
  const ordered: Ordered[] = []
  const take = (object: Ordered): void => {
    ordered.push(object)
    waiting.delete(object.id)
  }
  while (waiting.size > 0) {
    const count = waiting.size
    for (const [id, { object, wanted }] of waiting) if (isReady(id, wanted)) take(object)
    if (waiting.size < count) continue
    const rest = [...waiting.values()]
    const next = rest.find(({ object, needed }) => isReady(object.id, needed)) ?? rest[0]
    if (next !== undefined) take(next.object)
  }
  return ordered
}

/** Of a table, only its columns' types and generation expressions count: whatever else could name an object is added afterwards. */
function usesOf(object: Ordered, catalog: Catalog): readonly ObjectId[] {
  if (object.kind === 'domain') return dependenciesOf(earlyPartOf(object, catalog))
  if (object.kind !== 'table' || object.materialized) return dependenciesOf(object)
  return object.columns.flatMap((column) => [declaredOidOf(column), ...(column.generated?.uses ?? [])])
}

function reachedThroughBodies(
  ids: readonly ObjectId[],
  catalog: Catalog,
  byName: ReadonlyMap<string, readonly Ordered[]>,
): Set<ObjectId> {
  const reached = new Set(ids)
  for (const id of reached) {
    const object = catalog.get(id)
    if (object?.kind !== 'function') continue
    for (const [word, quoted] of object.body.matchAll(WORD)) {
      for (const named of byName.get(quoted?.replaceAll('""', '"') ?? word.toLowerCase()) ?? []) reached.add(named.id)
    }
  }
  return reached
}
