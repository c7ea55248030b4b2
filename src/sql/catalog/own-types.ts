/** The type that an object of the catalog stands for. It stays the same object while all that it is made of does. */

import { arrayOf } from '../types/array.ts'
import { compositeOf } from '../types/composite.ts'
import { quoteIdentifier } from '../types/identifier.ts'
import { rangeOf } from '../types/range.ts'
import type { SqlType } from '../types/type.ts'
import { enumTypeOf } from './enum-type.ts'
import type { ObjectId } from './ids.ts'
import type { DomainDefinition, RowTypeDefinition, TypeDefinition } from './objects.ts'
import { arrayOidOf, traitsOf } from './user-types.ts'

type TypeByOid = (oid: number) => SqlType

interface Made {
  readonly name: string
  readonly id: ObjectId
  readonly parts: readonly SqlType[]
  readonly type: SqlType
}

/** By the definition, or by a row type's columns, which outlast most changes to a table. */
const made = new WeakMap<object, Made>()

export function ownTypeOf(definition: TypeDefinition | RowTypeDefinition, typeByOid: TypeByOid): SqlType {
  if (definition.kind === 'enum') return enumTypeOf(definition)
  const { id, name } = definition
  const key = 'columns' in definition ? definition.columns : definition
  const parts = traitsOf(definition).needs.map(typeByOid)
  const known = made.get(key)
  if (known?.id === id && known.name === name && known.parts.every((part, index) => part === parts[index]))
    return known.type
  const type =
    definition.kind === 'domain'
      ? domainType(definition, typeByOid)
      : definition.kind === 'range'
        ? rangeOf(id, name, typeByOid(definition.subtypeOid))
        : rowType(definition, typeByOid)
  // The first to ask for an array type fixes its oid.
  arrayOf(type, arrayOidOf(definition))
  made.set(key, { id, name, parts, type })
  return type
}

function domainType({ id: oid, name, typeOid }: DomainDefinition, typeByOid: TypeByOid): SqlType {
  const base = typeByOid(typeOid)
  return { ...base, oid, name: quoteIdentifier(name), internalName: name, preferred: false, base }
}

function rowType({ id, name, columns }: RowTypeDefinition, typeByOid: TypeByOid): SqlType {
  const fields = columns.map(({ id, name, typeOid, modifier, domainId }) => ({
    id,
    name,
    type: typeByOid(typeOid),
    modifier,
    domain: domainId === undefined ? undefined : typeByOid(domainId),
  }))
  return compositeOf(id, name, fields)
}
