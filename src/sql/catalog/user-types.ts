/** The kinds of type that SQL can create. A new kind joins `TypeDefinition` and gets a case in `traitsOf`. */

import { arrayOf } from '../types/array.ts'
import { int4Type } from '../types/integer.ts'
import type { SqlType } from '../types/type.ts'
import { enumTypeOf } from './enum-type.ts'
import type { ObjectId } from './ids.ts'
import type { CatalogObject, TypeDefinition } from './objects.ts'

export interface TypeTraits {
  /** What DDL calls it. */
  readonly keyword: 'TYPE' | 'DOMAIN'
  /** Its `typtype`. */
  readonly code: string
  /** The type of its values, or the oid of the type that it takes them from. */
  readonly values: SqlType | number
  readonly arrayOid: ObjectId | undefined
  /** A built-in type whose stored values are passed over as this one's are, for a column that is dropped before it. */
  readonly storedAsOid: number
  /** The types that it is made of. */
  readonly needs: readonly ObjectId[]
}

const KINDS: Readonly<Record<TypeDefinition['kind'], true>> = { enum: true, domain: true }

export function isTypeKind(kind: string): kind is TypeDefinition['kind'] {
  return Object.hasOwn(KINDS, kind)
}

export function isUserType(object: CatalogObject | undefined): object is TypeDefinition {
  return object !== undefined && isTypeKind(object.kind)
}

export function traitsOf(definition: TypeDefinition): TypeTraits {
  switch (definition.kind) {
    case 'enum': {
      const { arrayOid } = definition
      return {
        keyword: 'TYPE',
        code: 'e',
        values: enumTypeOf(definition),
        arrayOid,
        storedAsOid: int4Type.oid,
        needs: [],
      }
    }
    case 'domain': {
      const { typeOid } = definition
      return {
        keyword: 'DOMAIN',
        code: 'd',
        values: typeOid,
        arrayOid: undefined,
        storedAsOid: typeOid,
        needs: [typeOid],
      }
    }
  }
}

/** The type that has this oid: the definition's own, or its array's. Undefined if its values have another type. */
export function ownTypeOf(definition: TypeDefinition, oid: number): SqlType | undefined {
  const { values } = traitsOf(definition)
  if (typeof values === 'number') return undefined
  return oid === definition.id ? values : arrayOf(values)
}
