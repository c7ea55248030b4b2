/** Takes things out of the catalog and frees their storage, once it is settled that nothing else needs them. */
import type { Task } from '../../../context/task.ts'
import { respell } from '../../bind/definition/stored-text.ts'
import type { CatalogObject, ObjectId, TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { dependentsOf, requireNoDeferredChecks, save } from './changes.ts'
import type { Target } from './dependencies.ts'
import { dropCounters } from './sequences.ts'
import { dropSpaces, rewrite } from './storage.ts'

type Member = Exclude<Target, { kind: 'object' }>

/** The owners of all targets are locked, and no target is part of another. */
export function* removeTargets(execution: Execution, targets: readonly Target[]): Task<void> {
  const objects = targets.flatMap((target) => (target.kind === 'object' ? target.object : []))
  const members = new Map<TableDefinition, Member[]>()
  for (const target of targets) {
    if (target.kind !== 'object') members.set(target.table, [...(members.get(target.table) ?? []), target])
  }
  yield* lockParents(execution, targets)
  // Enums outlast the rest, because rows are still read through them while their columns are cut out.
  const goesLast = ({ kind }: CatalogObject): boolean => kind === 'enum' || kind === 'domain' || kind === 'schema'
  removeObjects(
    execution,
    objects.filter((object) => !goesLast(object)),
  )
  for (const [table, list] of members) yield* removeParts(execution, table, list)
  for (const [table, list] of members) {
    const positions = list.flatMap((member) => (member.kind === 'column' ? member.position : []))
    const losesClustering = list.some(
      (member) => member.kind === 'part' && 'space' in member.part && member.part.space === table.space,
    )
    if (positions.length > 0 || losesClustering)
      yield* removeColumns(execution, execution.catalog.table(table.id), positions)
  }
  removeObjects(execution, objects.filter(goesLast))
}

/** A parent's writers may be checking the foreign key that is about to go. */
function* lockParents(execution: Execution, targets: readonly Target[]): Task<void> {
  for (const target of targets) {
    const own = target.kind === 'object' && target.object.kind === 'table' ? target.object.foreignKeys : []
    const keys = target.kind === 'part' && 'parentId' in target.part ? [target.part] : own
    for (const { parentId } of keys) {
      yield* execution.lockObject(parentId, 'access exclusive')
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
  if (objects.length > 0) execution.changeCatalog(new Map(objects.map(({ id }) => [id, undefined])))
}

function* removeParts(execution: Execution, table: TableDefinition, members: readonly Member[]): Task<void> {
  requireNoDeferredChecks(execution, table, 'ALTER TABLE')
  const partIds = new Set(members.flatMap((member) => ('part' in member ? member.part.id : [])))
  const defaults = new Set(members.flatMap((member) => (member.kind === 'default' ? member.column : [])))
  const stays = ({ id }: { readonly id: ObjectId }): boolean => !partIds.has(id)
  for (const index of table.indexes)
    if (!stays(index) && index.space !== table.space) execution.writes.dropSpace(index.space)
  yield* save(execution, {
    ...table,
    columns: table.columns.map((column) =>
      defaults.has(column) ? { ...column, default: undefined, uses: undefined } : column,
    ),
    indexes: table.indexes.filter(stays),
    checks: table.checks.filter(stays),
    triggers: table.triggers.filter(stays),
    foreignKeys: table.foreignKeys.filter(stays),
  })
}

/** Rewrites the table without the columns, and renumbers every mention of those that stay. */
function* removeColumns(execution: Execution, table: TableDefinition, positions: readonly number[]): Task<void> {
  const moved = (position: number): number => position - positions.filter((gone) => gone < position).length
  const repointed = (child: TableDefinition): TableDefinition['foreignKeys'] =>
    child.foreignKeys.map((key) => ({
      ...key,
      columns: child.id === table.id ? key.columns.map(moved) : key.columns,
      onDeleteColumns: child.id === table.id ? key.onDeleteColumns?.map(moved) : key.onDeleteColumns,
      parentColumns: key.parentId === table.id ? key.parentColumns.map(moved) : key.parentColumns,
    }))
  const narrowed: TableDefinition = {
    ...table,
    columns: table.columns.filter((_, position) => !positions.includes(position)),
    indexes: table.indexes.map((index) => ({
      ...index,
      parts: index.parts.map((part) =>
        typeof part.source === 'number' ? { ...part, source: moved(part.source) } : part,
      ),
    })),
    checks: table.checks.map((check) => ({ ...check, columns: check.columns.map(moved) })),
    triggers: table.triggers.map((trigger) => ({ ...trigger, updateOf: trigger.updateOf.map(moved) })),
    foreignKeys: repointed(table),
  }
  const after = execution.catalog.with(new Map([[table.id, narrowed]]))
  const renumbered = (object: CatalogObject): CatalogObject => {
    if (object.kind === 'table') return { ...object, foreignKeys: repointed(object) }
    if (object.kind === 'view') return respell(object, execution, after)
    if (object.kind !== 'sequence' || !object.ownedBy) return object
    return { ...object, ownedBy: { ...object.ownedBy, column: moved(object.ownedBy.column) } }
  }
  const others = positions.length === 0 ? [] : dependentsOf(execution, table.id).filter(({ id }) => id !== table.id)
  for (const other of others) {
    if (other.kind !== 'table') continue
    yield* execution.lockObject(other.id, 'access exclusive')
    requireNoDeferredChecks(execution, other, 'ALTER TABLE')
  }
  yield* save(execution, ...others.map(renumbered))
  yield* rewrite(execution, table, narrowed)
}
