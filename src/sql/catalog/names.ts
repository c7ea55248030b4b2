/** Names as SQL text: quoting them, reading them, and leaving out a schema that the search path supplies. */

import { sqlError, unsupported } from '../../context/sql-error.ts'
import { builtinRoutines } from '../functions/builtin.ts'
import { bitType } from '../types/bit.ts'
import { describeType } from '../types/builtin.ts'
import { quoteIdentifier } from '../types/identifier.ts'
import { bpcharType, truncateName } from '../types/text.ts'
import { type Modifier, NO_MODIFIER } from '../types/type.ts'
import type { Catalog, NamePath } from './catalog.ts'
import type { FunctionDefinition } from './objects.ts'
import {
  type CatalogObject,
  INFORMATION_SCHEMA_ID,
  LOCATOR_SCHEMA_ID,
  type ObjectId,
  type SchemaDefinition,
  SYSTEM_SCHEMA_ID,
} from './objects.ts'
import { hasOwnType, isTypeKind } from './user-types.ts'

export const MAX_NAME_BYTES = 63
/** There is one database and there are no roles, but clients ask for both. */
export const DATABASE_NAME = 'furlong'
export const USER_NAME = 'furlong'
export const UTF8_ENCODING_ID = 6

export interface NameScope extends NamePath {
  readonly catalog: Catalog
}

type Placed = Pick<Exclude<CatalogObject, SchemaDefinition>, 'kind' | 'schemaId' | 'name'>

export function isSystemSchema({ id }: SchemaDefinition): boolean {
  return id === SYSTEM_SCHEMA_ID || id === INFORMATION_SCHEMA_ID || id === LOCATOR_SCHEMA_ID
}

export function isTemporarySchema(name: string): boolean {
  return name.startsWith('pg_temp_')
}

export function qualifiedText(
  catalog: Catalog,
  object: { readonly schemaId: ObjectId; readonly name: string },
): string {
  return `${quoteIdentifier(catalog.schemaNameOf(object))}.${quoteIdentifier(object.name)}`
}

/** Whether the name alone leads to the object. */
export function isVisible(scope: NameScope, { kind, schemaId, name }: Placed): boolean {
  const namespace = isTypeKind(kind) ? 'type' : kind === 'function' ? 'function' : 'relation'
  const schemas = scope.catalog.schemasToSearch(undefined, scope)
  return (
    schemas.find(({ id }) => id === schemaId || scope.catalog.named(namespace, id, name).length > 0)?.id === schemaId
  )
}

/** Whether the name and arguments alone lead to the function. An extension's stands in for the built-in one behind it. */
export function isFunctionVisible(scope: NameScope, definition: FunctionDefinition): boolean {
  const { schemaId, name, args, extension } = definition
  const takesSame = (typeOids: readonly (number | undefined)[]): boolean =>
    typeOids.length === args.length && args.every(({ typeOid }, index) => typeOid === typeOids[index])
  const signaturesIn = (id: ObjectId): (number | undefined)[][] =>
    id === SYSTEM_SCHEMA_ID && extension === undefined
      ? builtinRoutines(name).map((routine) =>
          routine.args.map((type) => (typeof type === 'object' ? type.oid : undefined)),
        )
      : scope.catalog
          .named('function', id, name)
          .flatMap((other) => (other.kind === 'function' ? [other.args.map(({ typeOid }) => typeOid)] : []))
  const schemas = scope.catalog.schemasToSearch(undefined, scope).filter((each) => !isTemporarySchema(each.name))
  return schemas.find(({ id }) => signaturesIn(id).some(takesSame))?.id === schemaId
}

export function clipName(name: string, limitBytes: number): string {
  return name.slice(0, new TextEncoder().encodeInto(name, new Uint8Array(limitBytes)).read)
}

export function displayName(scope: NameScope, object: Placed): string {
  return isVisible(scope, object) ? quoteIdentifier(object.name) : qualifiedText(scope.catalog, object)
}

/** As `format_type`. Given a modifier, even none, the text names exactly that type when it is read back. */
export function formatType(scope: NameScope, oid: number, modifier?: Modifier): string {
  const owner = scope.catalog.ownerOf(oid)
  if (hasOwnType(owner) && scope.catalog.findTypeByOid(oid))
    return displayName(scope, owner) + (oid === owner.id ? '' : '[]')
  const type = scope.catalog.findTypeByOid(oid)
  if (type === undefined) return '???'
  if (modifier === NO_MODIFIER && (type.element ?? type) === bpcharType) return type.element ? 'bpchar[]' : 'bpchar'
  if (modifier === NO_MODIFIER && (type.element ?? type) === bitType) return type.element ? '"bit"[]' : '"bit"'
  return describeType(type, modifier)
}

/** Reads `name` or `schema.name` from a string, as `regclass` does. */
export function parseDottedName(text: string): [schema: string | undefined, name: string] {
  const part = /\s*(?:"((?:[^"]|"")+)"|([^\s."]+))\s*(\.|$)/y
  const names: string[] = []
  for (let isLast = false; !isLast; ) {
    const [, quoted, plain, dot] = part.exec(text) ?? []
    const name = quoted?.replaceAll('""', '"') ?? plain?.replace(/[A-Z]/g, (letter) => letter.toLowerCase())
    if (name === undefined) throw sqlError('invalid_name', 'invalid name syntax')
    names.push(truncateName(name))
    isLast = dot === ''
  }
  if (names.length > 2) throw unsupported('a cross-database reference')
  return [names.at(-2), names.at(-1) ?? '']
}
