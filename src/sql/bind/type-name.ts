/** Resolves a written type, such as `numeric(10, 2)` or `text[]`. */

import type { Node, TypeName } from 'libpg-query'
import { SqlError, sqlError, unsupported } from '../../context/sql-error.ts'
import type { Catalog } from '../catalog/catalog.ts'
import type { DomainDefinition } from '../catalog/objects.ts'
import type { ParsedStatement } from '../parse/parse.ts'
import type { RoutinePath } from '../system/session-services.ts'
import { arrayOf } from '../types/array.ts'
import { isLobType } from '../types/lob/lob.ts'
import { baseOf, type Modifier, NO_MODIFIER, type SqlType } from '../types/type.ts'
import { ABSENT_TYPES } from './absent.ts'
import { bareNameOf, integerOf, isKind, namesOf } from './nodes.ts'

export interface NameLookup extends RoutinePath {
  readonly catalog: Catalog
}

export interface ModifiedType {
  readonly type: SqlType
  readonly modifier: Modifier
}

export function bindTypeName(node: TypeName, statement: ParsedStatement | undefined, lookup: NameLookup): ModifiedType {
  return placingErrors(
    () => statement?.positionOf(node.location),
    () => {
      if (node.setof) throw unsupported('SETOF in this place')
      if (node.pct_type) throw unsupported('%TYPE')
      const type = findNamedType(node, lookup)
      const modifier = packModifier(type, node.typmods ?? [])
      return { type: node.arrayBounds && (type.base || !type.element) ? arrayTypeOf(type) : type, modifier }
    },
  )
}

export interface TypeOrDomain extends ModifiedType {
  readonly domain?: DomainDefinition | undefined
}

/** Gives a domain as its base type and modifier, as a column keeps it. */
export function bindTypeOrDomain(
  node: TypeName,
  statement: ParsedStatement | undefined,
  lookup: NameLookup,
): TypeOrDomain {
  const { type, modifier } = bindTypeName(node, statement, lookup)
  const domain = type.base && lookup.catalog.domainOf({ domainId: type.oid })
  return { type: baseOf(type), modifier: domain?.modifier ?? modifier, domain }
}

/** Gives a position to the errors of code that does not know the statement. */
export function placingErrors<T>(position: () => number | undefined, body: () => T): T {
  try {
    return body()
  } catch (error) {
    if (error instanceof SqlError) error.position ??= position()
    throw error
  }
}

export function arrayTypeOf(element: SqlType): SqlType {
  if (isLobType(baseOf(element)) || element.base?.element) throw unsupported(`an array of ${element.name}`)
  if (element.element || element.category === 'unknown' || element.internalName === 'void') {
    throw sqlError('undefined_object', `could not find array type for data type ${element.name}`)
  }
  return arrayOf(element)
}

/** Takes `[schema.]name` apart, and checks that the schema exists. */
export function splitName(names: readonly string[], lookup: NameLookup): [schema: string | undefined, name: string] {
  if (names.length > 3) {
    throw sqlError('syntax_error', `improper qualified name (too many dotted names): ${names.join('.')}`)
  }
  if (names.length === 3) {
    throw sqlError('feature_not_supported', `cross-database references are not implemented: ${names.join('.')}`)
  }
  const schema = names.at(-2)
  if (schema !== undefined && !lookup.catalog.findSchema(schema, lookup)) {
    throw sqlError('invalid_schema_name', `schema "${schema}" does not exist`)
  }
  return [schema, names.at(-1) ?? '']
}

function findNamedType(node: TypeName, lookup: NameLookup): SqlType {
  const names = namesOf(node.names)
  const [schema, name] = splitName(names, lookup)
  const type = lookup.catalog.findType(schema, name, lookup)
  if (type) return type
  if (ABSENT_TYPES.test(name)) throw unsupported(`type ${name}`)
  if (lookup.catalog.findRelation(schema, name, lookup)) throw unsupported(`the row type of "${name}"`)
  throw sqlError('undefined_object', `type "${names.join('.')}${node.arrayBounds ? '[]' : ''}" does not exist`)
}

function packModifier(type: SqlType, parts: readonly Node[]): Modifier {
  if (parts.length === 0) return NO_MODIFIER
  const rules = type.base ? undefined : (type.element ?? type).modifiers
  if (!rules) throw sqlError('syntax_error', `type modifier is not allowed for type "${type.internalName}"`)
  return rules.pack(parts.map(modifierPart))
}

function modifierPart(node: Node): number {
  const integer = integerOf(node)
  if (integer !== undefined) return integer
  const text = isKind(node, 'A_Const') ? (node.A_Const.sval?.sval ?? node.A_Const.fval?.fval) : bareNameOf(node)
  if (text === undefined) throw sqlError('syntax_error', 'type modifiers must be simple constants or identifiers')
  if (/^-?\d+$/.test(text)) return Number(text)
  throw sqlError('invalid_text_representation', `invalid input syntax for type integer: "${text}"`)
}
