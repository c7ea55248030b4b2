/** Fills new spaces from a table's rows. The table is locked against writers, so no key needs a lock. */

import type { Task } from '../../../../context/task.ts'
import { andThen, type Eventual, inTurn } from '../../../../context/task.ts'
import type { Key } from '../../../../store/contract.ts'
import type { IndexDefinition, TableDefinition } from '../../../catalog/objects.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import type { Evaluator } from '../../operator.ts'
import { createRun } from '../../run.ts'
import { exclusionsOf } from '../constraints/exclusion.ts'
import { duplicateInNewIndex } from '../constraints/violations.ts'
import { assignTo, programOf } from '../row-program.ts'
import type { IndexShape } from '../table/index-shape.ts'
import { RowLobs } from '../table/row-lobs.ts'
import { sliceOf } from '../table/stored-bytes.ts'
import { TableShape } from '../table/table-shape.ts'
import { buildIndexConcurrently } from './build-concurrently.ts'
import { eachEntry } from './each-entry.ts'
import type { OnlineWork } from './online-work.ts'
import { existingRowSteps } from './validate.ts'

export function buildIndex(
  table: TableDefinition,
  definition: IndexDefinition,
  execution: Execution,
  online: OnlineWork | undefined,
): Task<void> {
  if (online !== undefined) return buildIndexConcurrently(table, definition, execution, online)
  const shape = new TableShape({ ...table, indexes: [definition] }, execution)
  const index = shape.index(definition.id)
  const run = createRun(execution)
  const [exclusion] = exclusionsOf(shape, run)
  return eachEntry(execution, execution.pinNewest(), table.space, (stored) => {
    const row = shape.codec.decode(stored)
    const key = stored.key()
    return andThen(shape.extend(row, row, run), () => {
      addEntry(execution, shape, index, key, row)
      return exclusion?.checkExisting({ key, row })
    })
  })
}

/** Copies `from` into the empty spaces of `to`. Each of `columns` gives a new column from an old row. */
export function rewriteTable(
  from: TableDefinition,
  to: TableDefinition,
  columns: readonly Evaluator[],
  execution: Execution,
): Task<void> {
  const oldCodec = execution.catalog.codecOf(from)
  const shape = new TableShape(to, execution)
  const run = createRun(execution)
  const convert = programOf(columns.map((evaluator, position) => assignTo(position, evaluator)))
  const complete = programOf([...shape.rules.generated, ...existingRowSteps(shape), ...shape.rules.extensions])
  const lobs = RowLobs.of(shape, execution)
  const exclusions = exclusionsOf(shape, run)
  const store = (row: Row): Eventual<void> => {
    const settling = lobs?.settle(row)
    if (settling !== undefined) return andThen(settling, () => store(row))
    lobs?.noteChange(undefined, row)
    const key = shape.keyFor(row, undefined, execution)
    for (const index of shape.indexes) addEntry(execution, shape, index, key, row)
    execution.writes.put(shape.space, key, shape.codec.encode(row, 0))
    return exclusions.reduce<Eventual<void>>(
      (before, each) => inTurn(before, each.checkExisting({ key, row })),
      undefined,
    )
  }
  return eachEntry(execution, execution.pinNewest(), from.space, (stored) => {
    const row: Row = []
    return andThen(convert(oldCodec.decode(stored), row, run), () => andThen(complete(row, row, run), () => store(row)))
  })
}

function addEntry(execution: Execution, shape: TableShape, index: IndexShape, rowKey: Key, row: Row): undefined {
  if (!index.covers(row)) return
  const { newest, writes } = execution
  const encoded = index.encode(row)
  const isTaken = index.identifies(row) && newest.find(index.space, encoded) !== undefined
  if (!index.isClustered) writes.put(index.space, index.entryKey(encoded, row, rowKey), sliceOf(rowKey))
  if (isTaken || (index.isDeferrable && index.constrains(row) && index.findDuplicate(newest, encoded) !== undefined)) {
    throw duplicateInNewIndex(shape, index, row, execution)
  }
}
