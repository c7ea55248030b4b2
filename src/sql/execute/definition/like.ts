/** What `LIKE other` copies into a new table. */

import type { Task } from '../../../context/task.ts'
import { columnNameOf } from '../../bind/column-name.ts'
import type { ColumnFill, Like } from '../../bind/definition/definitions.ts'
import type { Written } from '../../bind/store/index.ts'
import { storeExpression } from '../../bind/store/index.ts'
import { parseStored } from '../../bind/stored.ts'
import type { Purpose } from '../../bind/table-expressions.ts'
import { columnById } from '../../catalog/columns.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import type {
  ColumnDefinition,
  IndexPart,
  ObjectId,
  RowTypeDefinition,
  TableDefinition,
} from '../../catalog/objects.ts'
import type { Owner } from '../../catalog/print/printer.ts'
import type { StoredExpression } from '../../catalog/stored-sql.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { NOT_YET_BOUND } from './columns.ts'
import { mapIndexExpressions } from './expressions.ts'
import { addIndex } from './indexes.ts'
import { columnOf, lockRowType } from './lookup.ts'
import { requireFreeConstraintName } from './naming.ts'
import { identitySequence } from './sequences.ts'

export interface PlannedColumn {
  readonly column: ColumnDefinition
  readonly fill: ColumnFill | undefined
}

/** `count` is how many columns come before these. */
export function* copyColumns(
  execution: Execution,
  { relation: name, including }: Like,
  count: number,
): Task<{ relation: RowTypeDefinition; columns: PlannedColumn[] }> {
  const relation = yield* lockRowType(execution, name, 'access share')
  const columns = relation.columns.map((original, position): PlannedColumn => {
    const { name, typeOid, modifier, domainId, notNull, comment } = original
    const generated = including.has('generated') ? original.generated : undefined
    const column = {
      ...{ id: count + position + 1, name, typeOid, modifier, domainId, notNull },
      ...(generated && { generated: NOT_YET_BOUND }),
      ...(including.has('defaults') && { default: original.default }),
      ...(including.has('comments') && { comment }),
    }
    if (generated) return { column, fill: { kind: 'generated', expression: asWritten(generated, relation, execution) } }
    return { column, fill: including.has('identity') ? identityLike(execution, original) : undefined }
  })
  return { relation, columns }
}

/** The new table's columns have the same names. */
function asWritten(stored: StoredExpression, original: Owner, { catalog }: Execution): Written {
  return { node: parseStored(stored, original, catalog), stored }
}

function identityLike(execution: Execution, column: ColumnDefinition): ColumnFill | undefined {
  const sequence = identitySequence(execution, column)
  if (sequence === undefined) return undefined
  const options = {
    start: BigInt(sequence.start),
    increment: BigInt(sequence.increment),
    minimum: BigInt(sequence.minimum),
    maximum: BigInt(sequence.maximum),
    cycle: sequence.cycle,
  }
  return { kind: 'identity', always: column.identity?.always === true, options }
}

export function* copyConstraints(
  execution: Execution,
  { including }: Like,
  original: TableDefinition,
  tableId: ObjectId,
): Task<void> {
  const keepsComments = including.has('comments')
  const copied = (stored: StoredExpression, purpose: Purpose): StoredExpression =>
    storeExpression(asWritten(stored, original, execution), execution, purpose).stored
  for (const check of including.has('constraints') ? original.checks : []) {
    const table = execution.catalog.table(tableId)
    requireFreeConstraintName(table, check.name)
    const comment = keepsComments ? check.comment : undefined
    const expression = copied(check.expression, { kind: 'check', table })
    const copy = { ...check, id: execution.counters.nextObjectId(), expression, validated: true, comment }
    yield* save(execution, { ...table, checks: [...table.checks, copy] })
  }
  const labelOf = (on: IndexPart['on']): string =>
    typeof on === 'number'
      ? columnById(original, on).name
      : columnNameOf(parseStored(on, original, execution.catalog)).replace('?column?', 'expr')
  for (const index of including.has('indexes') ? original.indexes : []) {
    const table = execution.catalog.table(tableId)
    const moved = (id: ColumnNumber): ColumnNumber => columnOf(table, columnById(original, id).name).column.id
    const { parts, predicate } = mapIndexExpressions(index, table, copied)
    const shape = {
      ...index,
      parts: parts.map((part) => (typeof part.on === 'number' ? { ...part, on: moved(part.on) } : part)),
      includedIds: index.includedIds?.map(moved),
      predicate,
      comment: keepsComments ? index.comment : undefined,
      indexComment: keepsComments ? index.indexComment : undefined,
    }
    const labels = [...index.parts.map(({ on }) => on), ...(index.includedIds ?? [])].map(labelOf)
    yield* addIndex(execution, table, undefined, labels, shape)
  }
}
