/** Takes things out of the catalog and frees their storage, once it is settled that nothing else needs them. */

import type { Task } from '../../../context/task.ts'
import type { Catalog } from '../../catalog/catalog.ts'
import { columnById } from '../../catalog/columns.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import { byCreation } from '../../catalog/lookup-table.ts'
import type { CatalogObject, ObjectId, TableDefinition } from '../../catalog/objects.ts'
import { FIRST_OBJECT_ID } from '../../catalog/objects.ts'
import { isUserType } from '../../catalog/user-types.ts'
import { arrayOf } from '../../types/array.ts'
import { byteaType } from '../../types/bytea.ts'
import { int4Type } from '../../types/integer.ts'
import type { SqlType } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { requireNoDeferredChecks, save } from './changes.ts'
import type { Target } from './dependencies.ts'
import { ownerOf } from './dependencies.ts'
import { dropCounters } from './sequences.ts'
import { dropSpaces, rewrite } from './storage.ts'
import { isMadeOf, rekeyAfterLostField } from './type-users.ts'

type Member = Extract<Target, { table: TableDefinition }>

/** The owners of all targets are locked, and no target is part of another. */
export function* removeTargets(execution: Execution, targets: readonly Target[]): Task<void> {
  const objects = targets.flatMap((target) => (target.kind === 'object' ? target.object : []))
  const members = new Map<TableDefinition, Member[]>()
  for (const target of targets) {
    if ('table' in target) members.set(target.table, [...(members.get(target.table) ?? []), target])
  }
  yield* lockParents(execution, targets)
  // Types outlast the rest, because rows may still be read through them while their columns are cut out.
  const { catalog } = execution
  const cutOut = targets.flatMap((target) =>
    target.kind === 'column' || target.kind === 'attribute' ? target.column.typeOid : [],
  )
  const goesLast = (object: CatalogObject): boolean =>
    isUserType(object) || object.kind === 'schema' || cutOut.some((oid) => isMadeOf(catalog, oid, object.id))
  removeObjects(
    execution,
    objects.filter((object) => !goesLast(object)),
  )
  for (const [table, list] of members) yield* removeParts(execution, table, list)
  for (const [table, list] of members) {
    const ids = list.flatMap((member) => (member.kind === 'column' ? member.column.id : []))
    const losesClustering = list.some(
      (member) => member.kind === 'part' && 'space' in member.part && member.part.space === table.space,
    )
    if (!losesClustering && ids.length === 0) continue
    const current = execution.catalog.table(table.id)
    if (losesClustering) yield* rewrite(execution, current, withoutColumns(current, ids, execution.catalog))
    else yield* save(execution, withoutColumns(current, ids, execution.catalog))
  }
  for (const target of targets) if ('type' in target) yield* removePartOfType(execution, target)
  removeObjects(execution, objects.filter(goesLast))
  const narrowed = targets.flatMap((target) =>
    target.kind === 'column' || target.kind === 'attribute' ? ownerOf(target).id : [],
  )
  for (const id of new Set(narrowed)) yield* rekeyAfterLostField(execution, id)
}

function* removePartOfType(execution: Execution, target: Extract<Target, { type: object }>): Task<void> {
  const type = execution.catalog.get(target.type.id)
  if (type?.kind === 'composite' && target.kind === 'attribute')
    yield* save(execution, { ...type, columns: type.columns.filter(({ id }) => id !== target.column.id) })
  if (type?.kind === 'domain' && target.kind === 'domain check')
    yield* save(execution, { ...type, checks: type.checks.filter(({ name }) => name !== target.check.name) })
}

/** A parent's writers may be checking the foreign key that is about to go. */
function* lockParents(execution: Execution, targets: readonly Target[]): Task<void> {
  for (const target of targets) {
    const own = target.kind === 'object' && target.object.kind === 'table' ? target.object.foreignKeys : []
    const keys = target.kind === 'part' && 'parentId' in target.part ? [target.part] : own
    for (const { parentId } of keys) {
      yield* execution.schema.lockObject(parentId, 'access exclusive')
      requireNoDeferredChecks(execution, execution.catalog.table(parentId), 'ALTER TABLE')
    }
  }
}

function removeObjects(execution: Execution, objects: readonly CatalogObject[]): void {
  for (const object of objects) {
    if (object.kind === 'sequence') dropCounters(execution, object)
    if (object.kind !== 'table') continue
    requireNoDeferredChecks(execution, object, 'DROP TABLE')
    dropSpaces(execution, object)
  }
  if (objects.length > 0) execution.schema.change(new Map(objects.map(({ id }) => [id, undefined])))
}

function* removeParts(execution: Execution, table: TableDefinition, members: readonly Member[]): Task<void> {
  requireNoDeferredChecks(execution, table, 'ALTER TABLE')
  const partIds = new Set(members.flatMap((member) => ('part' in member ? member.part.id : [])))
  const defaults = new Set(members.flatMap((member) => (member.kind === 'default' ? member.column : [])))
  const stays = ({ id }: { readonly id: ObjectId }): boolean => !partIds.has(id)
  const view = execution.catalog.get(table.id)
  if (view?.kind === 'view') return yield* save(execution, { ...view, triggers: table.triggers.filter(stays) })
  for (const index of table.indexes)
    if (!stays(index) && index.space !== table.space) execution.writes.dropSpace(index.space)
  yield* save(execution, {
    ...table,
    columns: table.columns.map((column) => (defaults.has(column) ? { ...column, default: undefined } : column)),
    indexes: table.indexes.filter(stays),
    checks: table.checks.filter(stays),
    triggers: table.triggers.filter(stays),
    foreignKeys: table.foreignKeys.filter(stays),
  })
}

/** The rows stay as they are. Their readers pass over the values of the columns that have gone. */
function withoutColumns(table: TableDefinition, ids: readonly ColumnNumber[], catalog: Catalog): TableDefinition {
  const dropped = ids.map((id) => ({
    id,
    typeOid: builtinStandIn(catalog.typeByOid(columnById(table, id).typeOid)).oid,
  }))
  return {
    ...table,
    columns: table.columns.filter(({ id }) => !ids.includes(id)),
    droppedSlots: [...(table.droppedSlots ?? []), ...dropped].sort(byCreation),
  }
}

/** A built-in type whose stored values are passed over as this one's are. */
function builtinStandIn(type: SqlType): SqlType {
  if (type.oid < FIRST_OBJECT_ID) return type
  if (type.element) return arrayOf(builtinStandIn(type.element))
  return type.category === 'enum' ? int4Type : byteaType
}
