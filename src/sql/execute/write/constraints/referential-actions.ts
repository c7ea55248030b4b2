/** What becomes of children when their parents' keys are deleted or changed. */

import { required } from '../../../../context/invariant.ts'
import { asTask, type Eventual, PAUSE, type Task } from '../../../../context/task.ts'
import type { Reference } from '../../../catalog/catalog.ts'
import { positionsOfIds } from '../../../catalog/columns.ts'
import type { ForeignKeyDefinition } from '../../../catalog/objects.ts'
import type { Row } from '../../../types/type.ts'
import { direct } from '../../compile/evaluate.ts'
import type { Execution, PendingCheck } from '../../execution.ts'
import type { Evaluator, Run } from '../../operator.ts'
import { assignTo, programOf, type RowProgram } from '../row-program.ts'
import { concurrentChange, hasChanged, isBehind, lockRow, recordRead } from '../table/row-versions.ts'
import { compileDefault } from '../table/table-rules.ts'
import type { StoredRow, TableShape } from '../table/table-shape.ts'
import type { TableTriggers } from '../table/table-triggers.ts'
import { type Child, findChildren } from './children.ts'
import { assignedValue } from './conversions.ts'
import { queueCheck } from './follow-ups.ts'
import { type ForeignKeyLink, findLink } from './foreign-key-link.ts'
import { stillReferenced } from './violations.ts'
import type { WorkList } from './work-list.ts'

/** What an action needs of the writer of the children's table. */
interface ChildWriter {
  readonly triggers: TableTriggers | undefined
  update(old: StoredRow, row: Row): Eventual<void>
  delete(old: StoredRow): Eventual<void>
}

export type OpenWriter = (shape: TableShape, operation: 'UPDATE' | 'DELETE', assigned: readonly number[]) => ChildWriter

export function* runAction(
  run: Run,
  { table, foreignKey }: Reference,
  event: 'update' | 'delete',
  parents: WorkList,
  openWriter: OpenWriter,
): Task<void> {
  const { execution } = run
  const action = event === 'delete' ? foreignKey.onDelete : foreignKey.onUpdate
  yield* execution.schema.lockObject(
    table.id,
    action === 'no action' || action === 'restrict' ? 'row share' : 'row exclusive',
  )
  if (action === 'no action') return queueCheck(run, noOrphans(foreignKey, parents))
  const link = required(findLink(foreignKey.id, execution), 'foreign key')
  if (action === 'restrict') yield* refuseChildren(execution, link, parents, action)
  else {
    const deletes = action === 'cascade' && event === 'delete'
    const assigned = positionsOfIds(
      link.child.table,
      (event === 'delete' && foreignKey.onDeleteColumnIds) || foreignKey.columnIds,
    )
    const reassign = deletes ? undefined : reassignment(link, action, assigned, execution)
    const writer = openWriter(link.child, deletes ? 'DELETE' : 'UPDATE', assigned)
    yield* writer.triggers?.beginStatement() ?? []
    yield* changeChildren(run, link, parents, writer, reassign)
    // The default may be the very key that went away.
    if (action === 'set default') yield* refuseChildren(execution, link, parents, 'no action')
  }
  parents.discard(execution)
}

function noOrphans(foreignKey: ForeignKeyDefinition, parents: WorkList): PendingCheck {
  return {
    constraint: foreignKey,
    tableId: foreignKey.parentId,
    *run(execution: Execution): Task<void> {
      const link = findLink(foreignKey.id, execution)
      if (link !== undefined) yield* refuseChildren(execution, link, parents, 'no action')
      parents.discard(execution)
    },
  }
}

/** Waits for whoever is deleting a child. NO ACTION lets a child stay if another parent has taken the key. */
function* refuseChildren(
  execution: Execution,
  link: ForeignKeyLink,
  parents: WorkList,
  action: 'no action' | 'restrict',
): Task<void> {
  let mayHaveMoved: boolean
  do {
    mayHaveMoved = false
    for (const child of findChildren(execution, link, parents)) {
      if (execution.shouldPause()) yield PAUSE
      if (child === undefined) continue
      if (action === 'no action' && link.parentIndex.findRow(execution.newest, child.parentKey) !== undefined) continue
      yield* lockRow(execution, link.child, child.rowKey, 'key share') ?? []
      execution.conflicts.relyOnNewest(link.child.space)
      if (currentChild(execution, link, child) !== undefined) {
        recordRead(execution, link.child.space, child.rowKey)
        throw stillReferenced(link, child.values, execution)
      }
      if (execution.isolation !== 'read committed') throw concurrentChange('update')
      mayHaveMoved = true
    }
  } while (mayHaveMoved)
}

/** Deletes the children, or updates them with `reassign`. */
function* changeChildren(
  run: Run,
  link: ForeignKeyLink,
  parents: WorkList,
  writer: ChildWriter,
  reassign: RowProgram | undefined,
): Task<void> {
  const { execution } = run
  const shape = link.child
  const changesKey = reassign === undefined || link.columns.some((column) => shape.keyColumns.includes(column))
  for (const child of findChildren(execution, link, parents)) {
    if (execution.shouldPause()) yield PAUSE
    if (child === undefined) continue
    const wait = lockRow(execution, shape, child.rowKey, changesKey ? 'update' : 'no key update')
    if (wait !== undefined) yield* wait
    if (isBehind(execution) && hasChanged(execution, shape, child.rowKey)) throw concurrentChange('update')
    const row = currentChild(execution, link, child)
    if (row === undefined) {
      if (execution.conflicts.keysChanged(shape.table)) execution.restart()
      continue
    }
    const next = reassign && row.slice()
    const assigning = next && reassign?.(child.values, next, run)
    if (assigning !== undefined) yield* assigning
    const old = { key: child.rowKey, row }
    if (writer.triggers !== undefined) yield* fireForAction(writer.triggers, link, old, next, child, execution)
    const writing = next === undefined ? writer.delete(old) : writer.update(old, next)
    if (writing !== undefined) yield* writing
  }
}

/** PostgreSQL lets a trigger undo a referential action and leave an orphan. Here the statement fails. */
function* fireForAction(
  triggers: TableTriggers,
  link: ForeignKeyLink,
  old: StoredRow,
  next: Row | undefined,
  child: Child,
  execution: Execution,
): Task<void> {
  const intended = next?.slice()
  const goesOn = yield* asTask(triggers.beforeChange(old, next))
  if (!goesOn || (next && intended && link.child.differ(link.columns, intended, next))) {
    throw stillReferenced(link, child.values, execution)
  }
}

/** The newest version of a locked child, if it still refers to the same parent. */
function currentChild(execution: Execution, link: ForeignKeyLink, { rowKey, parentKey }: Child): Row | undefined {
  const row = link.child.read(execution.newest, rowKey)
  return row !== undefined && link.parentKeyOf(row, execution) === parentKey ? row : undefined
}

/** Sets a child's columns, given its parent's old values followed by the new. */
function reassignment(
  { child, parent, columns, parentColumns }: ForeignKeyLink,
  action: 'cascade' | 'set null' | 'set default',
  assigned: readonly number[],
  execution: Execution,
): RowProgram {
  const newValue = (position: number, place: number): Evaluator => {
    if (action === 'set null') return direct(() => null)
    if (action === 'set default') return compileDefault(child.table, position, execution)
    const from = required(parent.types[required(parentColumns[place], 'parent column')], 'type')
    const { modifier } = required(child.table.columns[position], 'column')
    const convert = assignedValue(execution.catalog, from, required(child.types[position], 'type'), modifier)
    return direct((values, run) => {
      const value = values[columns.length + place] ?? null
      return value === null ? null : convert(value, run.execution)
    })
  }
  return programOf(assigned.map((position) => assignTo(position, newValue(position, columns.indexOf(position)))))
}
