/** The kinds of type that SQL can create. A new kind joins `TypeDefinition`, and gets a case here and in `own-types.ts`. */

import type { ObjectId } from './ids.ts'
import type { CatalogObject, ColumnDefinition, RowTypeDefinition, TypeDefinition } from './objects.ts'

export interface TypeTraits {
  /** Its `typtype`. */
  readonly code: string
  /** The types that it is made of. */
  readonly needs: readonly ObjectId[]
}

/** Only an enum keeps the oid of its array type. Any other's is this far above its own, where no object's id is. */
export const ARRAY_OID_OFFSET = 2 ** 30

const KINDS: Readonly<Record<TypeDefinition['kind'], true>> = { enum: true, domain: true, composite: true, range: true }

export function isTypeKind(kind: string): kind is TypeDefinition['kind'] {
  return Object.hasOwn(KINDS, kind)
}

export function isUserType(object: CatalogObject | undefined): object is TypeDefinition {
  return object !== undefined && isTypeKind(object.kind)
}

export function isRowType(object: CatalogObject | undefined): object is RowTypeDefinition {
  return object?.kind === 'table' || object?.kind === 'view' || object?.kind === 'composite'
}

/** Whether its id is the oid of a type. */
export function hasOwnType(object: CatalogObject | undefined): object is TypeDefinition | RowTypeDefinition {
  return isUserType(object) || isRowType(object)
}

export function arrayOidOf(definition: TypeDefinition | RowTypeDefinition): ObjectId {
  return definition.kind === 'enum' ? definition.arrayOid : definition.id + ARRAY_OID_OFFSET
}

/** The type that a column, or the values of a domain, were declared with. */
export function declaredOidOf({ typeOid, domainId }: Pick<ColumnDefinition, 'typeOid' | 'domainId'>): number {
  return domainId ?? typeOid
}

export function traitsOf(definition: TypeDefinition | RowTypeDefinition): TypeTraits {
  switch (definition.kind) {
    case 'enum':
      return { code: 'e', needs: [] }
    case 'domain':
      return { code: 'd', needs: [definition.typeOid, declaredOidOf(definition)] }
    case 'range':
      return { code: 'r', needs: [definition.subtypeOid] }
    default:
      return { code: 'c', needs: definition.columns.flatMap((column) => [column.typeOid, declaredOidOf(column)]) }
  }
}
