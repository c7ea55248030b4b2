/**
 * Fires one statement's triggers on one table, in order of name. BEFORE triggers run in the midst of
 * the change. AFTER triggers wait, on disk if they are many, until its constraints have been checked.
 */

import { required } from '../../../../context/invariant.ts'
import { type SqlError, sqlError } from '../../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../../context/task.ts'
import { bindTriggerCondition, tableColumns } from '../../../bind/table-expressions.ts'
import { positionsOfIds } from '../../../catalog/columns.ts'
import type { TriggerDefinition, TriggerOperation } from '../../../catalog/objects.ts'
import { int4Type } from '../../../types/integer.ts'
import { NO_MODIFIER, type Row } from '../../../types/type.ts'
import { evaluate } from '../../compile/evaluate.ts'
import { compileExpression } from '../../compile/expression.ts'
import type { Execution, RowChanges } from '../../execution.ts'
import { BATCH_ROWS, type Evaluator, type RowSource, type Run } from '../../operator.ts'
import { RowStore } from '../../rows/row-store.ts'
import { assignedValue } from '../constraints/conversions.ts'
import { queueTriggers } from '../constraints/follow-ups.ts'
import type { StoredRow, TableShape } from './table-shape.ts'

const ROW_OPERATIONS: readonly TriggerOperation[] = ['INSERT', 'UPDATE', 'DELETE']

/** By shape, which changes whenever the meaning of a condition might. */
const conditions = new WeakMap<TableShape, readonly (Evaluator | undefined)[]>()

/** Undefined for a table that has none. `assigned` holds the positions that an UPDATE sets. */
export function triggersOf(
  shape: TableShape,
  run: Run,
  operations: readonly TriggerOperation[],
  assigned: readonly number[] = [],
): TableTriggers | undefined {
  return shape.table.triggers.length === 0 ? undefined : new TableTriggers(shape, run, operations, assigned)
}

export class TableTriggers {
  readonly #shape: TableShape
  readonly #run: Run
  readonly #operations: readonly TriggerOperation[]
  readonly #assigned: readonly number[]
  /** Each row is the old values, the new ones, the trigger's place in its table, and the operation. */
  #pending: RowStore | undefined

  constructor(shape: TableShape, run: Run, operations: readonly TriggerOperation[], assigned: readonly number[]) {
    this.#shape = shape
    this.#run = run
    this.#operations = operations
    this.#assigned = assigned
  }

  /** The statement's triggers fire even if it changes no row. */
  around(source: RowSource): RowSource {
    const triggers = this
    let hasBegun = false
    return {
      *next(wanted: number): Task<Row[] | undefined> {
        if (!hasBegun) yield* triggers.beginStatement()
        hasBegun = true
        return yield* source.next(wanted)
      },
    }
  }

  *beginStatement(): Task<void> {
    queueTriggers(this.#run, 'statement', () => this.fireForStatement('AFTER'))
    yield* this.fireForStatement('BEFORE')
  }

  *fireForStatement(timing: TriggerDefinition['timing']): Task<void> {
    for (const operation of timing === 'BEFORE' ? this.#operations : this.#operations.toReversed()) {
      for (const trigger of this.#matching(timing, 'STATEMENT', operation)) {
        if (yield* this.#holds(trigger, [])) yield* this.#call(trigger, operation, undefined, undefined)
      }
    }
  }

  /** Changes `next` as the triggers do. False if one of them skips the row. */
  *beforeRow(old: StoredRow | undefined, next: Row | undefined): Task<boolean> {
    const { execution } = this.#run
    const operation = operationOf(old, next)
    const position = execution.writes.position
    for (const trigger of this.#matching('BEFORE', 'ROW', operation)) {
      if (!(yield* this.#holds(trigger, this.#sideBySide(old?.row, next)))) continue
      const changes = yield* this.#call(trigger, operation, old?.row, next)
      if (changes === undefined) return false
      if (next !== undefined) this.#assign(changes, next)
    }
    if (old !== undefined && execution.writes.changedSince(position, this.#shape.space, old.key)) throw alreadyChanged()
    return true
  }

  *afterRow(old: Row | undefined, next: Row | undefined): Task<void> {
    const operation = operationOf(old, next)
    for (const trigger of this.#matching('AFTER', 'ROW', operation)) {
      const both = this.#sideBySide(old, next)
      if (!(yield* this.#holds(trigger, both))) continue
      this.#pending ??= this.#startQueue()
      yield* this.#pending.add([
        [...both, this.#shape.table.triggers.indexOf(trigger), ROW_OPERATIONS.indexOf(operation)],
      ])
    }
  }

  #startQueue(): RowStore {
    const { execution } = this.#run
    const columns = tableColumns(this.#shape.table, execution.catalog)
    const number = { id: -1, name: '', type: int4Type, modifier: NO_MODIFIER }
    const pending = new RowStore(
      execution,
      [...columns, ...columns, number, number],
      execution.memory.part('the queue of triggers'),
    )
    queueTriggers(this.#run, 'row', () => this.#firePending(pending))
    return pending
  }

  *#firePending(pending: RowStore): Task<void> {
    const { width, table } = this.#shape
    for (let fired = 0; fired < pending.length; ) {
      for (const event of pending.copy(fired, BATCH_ROWS)) {
        const trigger = required(table.triggers[Number(event[2 * width])], 'a queued trigger')
        const operation = required(ROW_OPERATIONS[Number(event[2 * width + 1])], 'a queued operation')
        const old = operation === 'INSERT' ? undefined : event.slice(0, width)
        yield* this.#call(trigger, operation, old, operation === 'DELETE' ? undefined : event.slice(width, 2 * width))
        fired++
      }
    }
    this.#pending = undefined
    pending.release()
  }

  #matching(
    timing: TriggerDefinition['timing'],
    level: TriggerDefinition['level'],
    operation: TriggerOperation,
  ): TriggerDefinition[] {
    const isAssigned = ({ updateOfIds }: TriggerDefinition): boolean =>
      operation !== 'UPDATE' ||
      updateOfIds.length === 0 ||
      positionsOfIds(this.#shape.table, updateOfIds).some((position) => this.#assigned.includes(position))
    return this.#shape.table.triggers.filter(
      (trigger) =>
        trigger.timing === timing &&
        trigger.level === level &&
        trigger.operations.includes(operation) &&
        isAssigned(trigger),
    )
  }

  #sideBySide(old: Row | undefined, next: Row | undefined): Row {
    const { types } = this.#shape
    return [old, next].flatMap((row) => types.map((_, position) => row?.[position] ?? null))
  }

  *#holds(trigger: TriggerDefinition, both: Row): Task<boolean> {
    const condition = conditionsOf(this.#shape, this.#run.execution)[this.#shape.table.triggers.indexOf(trigger)]
    return condition === undefined || (yield* evaluate(condition, both, this.#run)) === true
  }

  *#call(
    trigger: TriggerDefinition,
    operation: TriggerOperation,
    old: Row | undefined,
    next: Row | undefined,
  ): Task<RowChanges | undefined> {
    const { execution } = this.#run
    if (execution.shouldPause()) yield PAUSE
    return yield* execution.triggers.call({
      trigger,
      operation,
      table: this.#shape.table,
      types: this.#shape.types,
      old,
      next,
    })
  }

  #assign(changes: RowChanges, row: Row): void {
    const { execution } = this.#run
    for (const [position, value] of changes) {
      const type = required(this.#shape.types[position], 'a column type')
      const { modifier } = required(this.#shape.table.columns[position], 'a column')
      row[position] = value === null ? null : assignedValue(execution.catalog, type, type, modifier)(value, execution)
    }
  }
}

function operationOf(old: object | undefined, next: object | undefined): TriggerOperation {
  return old === undefined ? 'INSERT' : next === undefined ? 'DELETE' : 'UPDATE'
}

function conditionsOf(shape: TableShape, execution: Execution): readonly (Evaluator | undefined)[] {
  const { table } = shape
  let compiled = conditions.get(shape)
  if (compiled === undefined) {
    const columns = tableColumns(table, execution.catalog)
    const layout = [...columns, ...columns].map((column, id) => ({ ...column, id }))
    compiled = table.triggers.map(({ when }) =>
      when === undefined ? undefined : compileExpression(bindTriggerCondition(when, table, execution), layout),
    )
    conditions.set(shape, compiled)
  }
  return compiled
}

/** To go on would either lose the routine's change or ignore the statement's. */
export function alreadyChanged(): SqlError {
  return sqlError(
    'triggered_data_change_violation',
    'the row was already changed by a trigger or function that this statement called',
    {
      hint: 'Change other rows from an AFTER trigger.',
    },
  )
}
