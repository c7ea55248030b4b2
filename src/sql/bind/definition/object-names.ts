/** How DROP, COMMENT, RENAME and their kin point at an existing object. */
import type { Node, ObjectType, ObjectWithArgs, RangeVar } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { type SqlError, unsupported } from '../../../context/sql-error.ts'
import { namesOf, nodesOf, unwrap } from '../nodes.ts'
import { type DefinitionContext, qualifiedName, relationName } from './context.ts'
import type { FunctionName, ObjectName, RelationKind, RelationName } from './definitions.ts'

const RELATION_KINDS: Partial<Record<ObjectType, RelationKind>> = {
  OBJECT_TABLE: 'table',
  OBJECT_VIEW: 'view',
  OBJECT_MATVIEW: 'materialized view',
  OBJECT_SEQUENCE: 'sequence',
  OBJECT_INDEX: 'index',
}

const ABBREVIATIONS: Partial<Record<ObjectType, string>> = {
  OBJECT_MATVIEW: 'MATERIALIZED VIEW',
  OBJECT_FDW: 'FOREIGN DATA WRAPPER',
  OBJECT_STATISTIC_EXT: 'STATISTICS',
}

/** As it is spelled in SQL. */
export function objectKeyword(type: ObjectType = 'OBJECT_TABLE'): string {
  return ABBREVIATIONS[type] ?? type.replace('OBJECT_', '').replaceAll('_', ' ')
}

export function oneDatabaseOnly(feature: string): SqlError {
  return unsupported(feature, { hint: 'A directory holds one database. Open another directory for another.' })
}

export function bindRelationName(type: ObjectType | undefined, node: RangeVar | undefined): RelationName {
  const kind = type && RELATION_KINDS[type]
  if (kind === undefined) throw unsupported(`this form of ALTER ${objectKeyword(type)}`)
  return { kind, name: relationName(node) }
}

export function partsOf(node: Node | undefined): string[] {
  if (node && 'List' in node) return namesOf(node.List.items)
  return namesOf(node && 'TypeName' in node ? node.TypeName.names : node && [node])
}

/** `verb` names the statement if there can be no such object. */
export function bindObjectName(
  verb: string,
  type: ObjectType | undefined,
  node: Node | undefined,
  context: DefinitionContext,
): ObjectName {
  const kind = type && RELATION_KINDS[type]
  if (kind !== undefined) return { kind, name: qualifiedName(partsOf(node)) }
  switch (type) {
    case 'OBJECT_DOMAIN':
    case 'OBJECT_TYPE':
      if (node && 'TypeName' in node && node.TypeName.arrayBounds) throw unsupported(`${verb} an array type`)
      return { kind: type === 'OBJECT_TYPE' ? 'type' : 'domain', name: qualifiedName(partsOf(node)) }
    case 'OBJECT_SCHEMA':
    case 'OBJECT_EXTENSION':
      return { kind: type === 'OBJECT_SCHEMA' ? 'schema' : 'extension', name: required(partsOf(node)[0], 'a name') }
    case 'OBJECT_FUNCTION':
    case 'OBJECT_PROCEDURE':
    case 'OBJECT_AGGREGATE':
    case 'OBJECT_ROUTINE':
      return bindFunctionName(type, unwrap(node, 'ObjectWithArgs'), context)
    case 'OBJECT_DATABASE':
      throw oneDatabaseOnly(`${verb} DATABASE`)
    default:
      throw unsupported(`${verb} ${objectKeyword(type)}`)
  }
}

const ROUTINE_NOUNS: Partial<Record<ObjectType, FunctionName['noun']>> = {
  OBJECT_PROCEDURE: 'procedure',
  OBJECT_AGGREGATE: 'aggregate',
  OBJECT_ROUTINE: 'routine',
}

export function bindFunctionName(
  objectType: ObjectType | undefined,
  node: ObjectWithArgs,
  context: DefinitionContext,
): FunctionName {
  const argumentTypes: FunctionName['argumentTypes'] = () =>
    nodesOf(node.objargs, 'TypeName').map((type) => context.type(type).type)
  const name = qualifiedName(namesOf(node.objname))
  return {
    kind: 'function',
    noun: (objectType && ROUTINE_NOUNS[objectType]) ?? 'function',
    name,
    argumentTypes: node.args_unspecified ? undefined : argumentTypes,
  }
}
