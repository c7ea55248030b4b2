/** Functions that describe the catalog's objects by id. */

import { commentOnIndex } from '../../catalog/index-methods.ts'
import { type Constraint, constraintsOf, expressionsOfTable, keyExpressions } from '../../catalog/lookup-keys.ts'
import { asView } from '../../catalog/materialized.ts'
import { formatType, isVisible, USER_NAME } from '../../catalog/names.ts'
import type { ObjectId, TableDefinition } from '../../catalog/objects.ts'
import { boolType } from '../../types/boolean.ts'
import { int4Type, oidType } from '../../types/integer.ts'
import { nameType, textType } from '../../types/text.ts'
import type { SqlType, Value } from '../../types/type.ts'
import {
  constraintText,
  domainCheckText,
  expressionListText,
  indexText,
  partText,
  styleOf,
  viewText,
} from '../definition-text.ts'
import {
  type Directory,
  indexById,
  RELATIONS,
  regclassType,
  regnamespaceType,
  regtypeType,
  SCHEMAS,
  TYPES,
} from '../object-name-types.ts'
import type { SessionServices } from '../session-services.ts'
import { allDomainChecks, allTriggers } from '../views/items.ts'
import { lenient, type SessionFunction, stable } from './define.ts'

function partById(
  { catalog }: SessionServices,
  id: ObjectId,
): { table: TableDefinition; part: Constraint } | undefined {
  const table = catalog.ownerOf(id)
  if (table?.kind !== 'table') return undefined
  const part = [...table.indexes, ...constraintsOf(table)].find((candidate) => candidate.id === id)
  return part && { table, part }
}

/** Only an index and its constraint share an id, so only they need the name of the system catalog. */
function commentOn(session: SessionServices, id: ObjectId, systemCatalog?: string): string | null {
  const found = session.catalog.get(id) ?? partById(session, id)?.part
  if (found === undefined) return allTriggers(session).find(({ trigger }) => trigger.id === id)?.trigger.comment ?? null
  return (systemCatalog === 'pg_class' && 'parts' in found ? commentOnIndex(found) : found.comment) ?? null
}

function commentOnColumn({ catalog }: SessionServices, id: ObjectId, number: number): string | null {
  const relation = catalog.get(id)
  return (
    (relation && 'columns' in relation
      ? relation.columns.find((column) => column.id === number)?.comment
      : undefined) ?? null
  )
}

function typeText(session: SessionServices, oid: Value, modifier: Value): Value {
  return typeof oid === 'number' ? formatType(session, oid, typeof modifier === 'number' ? modifier : undefined) : null
}

function indexDefinition(session: SessionServices, id: ObjectId, number = 0, isPretty = false): string | null {
  const found = indexById(session, id)
  if (found === undefined) return null
  const { table, index } = found
  if (number === 0) return indexText(session, table, index, styleOf(isPretty))
  const on = index.parts[number - 1]?.on ?? index.includedIds?.[number - 1 - index.parts.length]
  return on === undefined ? '' : partText(session, table, on, styleOf(isPretty))
}

function constraintDefinition(session: SessionServices, id: ObjectId, isPretty = false): string | null {
  const found = partById(session, id)
  const ofDomain = found ? undefined : allDomainChecks(session).find(({ constraint }) => constraint.id === id)
  const check = ofDomain?.domain?.checks.find(({ name }) => name === ofDomain.constraint.name)
  if (check) return domainCheckText(session, check, styleOf(isPretty))
  return found && constraintsOf(found.table).includes(found.part)
    ? constraintText(session, found.table, found.part, styleOf(isPretty))
    : null
}

function viewDefinition(session: SessionServices, id: ObjectId, isPretty = false): string | null {
  const object = session.catalog.get(id)
  const view = object && asView(object)
  return view ? viewText(session, view, styleOf(isPretty)) : null
}

function namedViewDefinition(session: SessionServices, name: string, isPretty = false): string | null {
  return viewDefinition(session, regclassType.parse(name, session), isPretty)
}

/** The catalog's views hold an expression as its plain text, by which it is found again to be printed otherwise. */
function expressionDefinition(session: SessionServices, text: string, tableId: ObjectId, isPretty = false): string {
  const table = session.catalog.get(tableId)
  if (!isPretty || table?.kind !== 'table') return text
  const lists = [...expressionsOfTable(table).map((stored) => [stored]), ...table.indexes.map(keyExpressions)]
  const found = lists.find((list) => expressionListText(session, table, list, 'plain') === text)
  return found ? expressionListText(session, table, found, 'pretty') : text
}

function isInPath(session: SessionServices, id: ObjectId): boolean | null {
  const { catalog } = session
  const owner = catalog.ownerOf(id)
  if (owner && owner.kind !== 'schema')
    return isVisible(session, { ...owner, name: partById(session, id)?.part.name ?? owner.name })
  const view = catalog.builtins.relationByOid(id)
  if (view) return catalog.findRelation(undefined, view.name, session) === view
  return catalog.findTypeByOid(id) ? true : null
}

function finder(type: SqlType<number>, directory: Directory): SessionFunction {
  return stable(`to_${type.name}`, [textType], type, (session, text) => directory.find(session, text) ?? null)
}

const TYPE_OF: SessionFunction = {
  kind: 'scalar',
  name: 'pg_typeof',
  args: ['any'],
  returns: regtypeType,
  volatility: 'stable',
  strict: false,
  implement: ({ args: [type] }) => ({ kind: 'pure', call: () => type?.oid ?? null }),
}

export const INTROSPECTION_FUNCTIONS: readonly SessionFunction[] = [
  TYPE_OF,
  finder(regclassType, RELATIONS),
  finder(regtypeType, TYPES),
  finder(regnamespaceType, SCHEMAS),
  lenient('format_type', [oidType, int4Type], textType, 'stable', typeText),
  stable('obj_description', [oidType], textType, commentOn),
  stable('obj_description', [oidType, nameType], textType, commentOn),
  stable('col_description', [oidType, int4Type], textType, commentOnColumn),
  stable('pg_get_indexdef', [oidType], textType, indexDefinition),
  stable('pg_get_indexdef', [oidType, int4Type, boolType], textType, indexDefinition),
  stable('pg_get_constraintdef', [oidType], textType, constraintDefinition),
  stable('pg_get_constraintdef', [oidType, boolType], textType, constraintDefinition),
  stable('pg_get_viewdef', [oidType], textType, viewDefinition),
  stable('pg_get_viewdef', [oidType, boolType], textType, viewDefinition),
  stable('pg_get_viewdef', [textType], textType, namedViewDefinition),
  stable('pg_get_viewdef', [textType, boolType], textType, namedViewDefinition),
  stable('pg_get_expr', [textType, oidType], textType, expressionDefinition),
  stable('pg_get_expr', [textType, oidType, boolType], textType, expressionDefinition),
  stable('pg_get_userbyid', [oidType], nameType, () => USER_NAME),
  ...['table', 'type', 'function'].map((kind) => stable(`pg_${kind}_is_visible`, [oidType], boolType, isInPath)),
]
