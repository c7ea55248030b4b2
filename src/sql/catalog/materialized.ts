import type { CatalogObject, ViewDefinition } from './objects.ts'
import { isTypeKind } from './user-types.ts'

/** A view itself, or a materialized one as the view that its query would make. */
export function asView(object: CatalogObject): ViewDefinition | undefined {
  if (object.kind === 'view') return object
  if (object.kind !== 'table' || object.materialized === undefined) return undefined
  const { id, schemaId, name, columns, materialized } = object
  return { kind: 'view', id, schemaId, name, columns, query: materialized.query }
}

export function isMaterialized(object: { readonly kind: string; readonly materialized?: object }): boolean {
  return object.materialized !== undefined
}

/** What SQL calls the object. */
export function nounOf(object: { readonly kind: string; readonly materialized?: object }): string {
  return isMaterialized(object)
    ? 'materialized view'
    : isTypeKind(object.kind) && object.kind !== 'domain'
      ? 'type'
      : object.kind
}
