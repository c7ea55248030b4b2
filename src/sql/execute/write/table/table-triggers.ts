/**
 * Fires one statement's triggers on one table or view, in order of name. BEFORE and INSTEAD OF triggers run in the midst
 * of the change. AFTER triggers wait, on disk if they are many, until its constraints have been checked.
 */

import { required } from '../../../../context/invariant.ts'
import { type SqlError, sqlError } from '../../../../context/sql-error.ts'
import { andThen, asTask, type Eventual, isTask, PAUSE, type Task } from '../../../../context/task.ts'
import { bindTriggerCondition, tableColumns } from '../../../bind/table-expressions.ts'
import { positionsOfIds } from '../../../catalog/columns.ts'
import type { TableDefinition, TriggerDefinition, TriggerOperation } from '../../../catalog/objects.ts'
import { int4Type } from '../../../types/integer.ts'
import { NO_MODIFIER, type Row, type SqlType, type Value } from '../../../types/type.ts'
import { compileExpression } from '../../compile/expression.ts'
import type { Execution, TriggerCall } from '../../execution.ts'
import { BATCH_ROWS, type Evaluator, type RowSource, type Run } from '../../operator.ts'
import { RowStore } from '../../rows/row-store.ts'
import { queueTriggers } from '../constraints/follow-ups.ts'
import { DeferredFirings, oldAndNew } from './deferred-firings.ts'
import type { StoredRow, TableShape } from './table-shape.ts'

/** A table's shape, or as much of one as a view has. */
export interface TriggerHost {
  readonly table: TableDefinition
  readonly types: readonly SqlType[]
  readonly width: number
}

/** A trigger that this statement fires for one operation. */
interface Armed {
  readonly trigger: TriggerDefinition
  readonly operation: TriggerOperation
  readonly condition: Evaluator | undefined
  call: TriggerCall | undefined
  deferred: DeferredFirings | undefined
}

/** By shape, which changes whenever the meaning of a condition might. */
const conditions = new WeakMap<TriggerHost, readonly (Evaluator | undefined)[]>()

/** Undefined for a table that has none. `assigned` holds the positions that an UPDATE sets. */
export function triggersOf(
  shape: TableShape,
  run: Run,
  operations: readonly TriggerOperation[],
  assigned: readonly number[] = [],
): TableTriggers | undefined {
  return shape.table.triggers.length === 0 ? undefined : new TableTriggers(shape, run, operations, assigned)
}

export function hasStatementTriggers({ triggers }: TableDefinition): boolean {
  return triggers.some(({ level }) => level === 'STATEMENT')
}

export class TableTriggers {
  readonly #host: TriggerHost
  readonly #run: Run
  readonly #beforeRows: Armed[] = []
  readonly #afterRows: Armed[] = []
  readonly #ofStatement: Armed[] = []
  /** Each row is the old values, the new ones, and the trigger's place in `#afterRows`. */
  #pending: RowStore | undefined
  /** The transition tables that some trigger asks for, under keys such as `old UPDATE`. */
  #transitions: Map<string, RowStore> | undefined

  constructor(host: TriggerHost, run: Run, operations: readonly TriggerOperation[], assigned: readonly number[]) {
    this.#host = host
    this.#run = run
    const { table } = host
    for (const operation of operations) {
      for (const [place, trigger] of table.triggers.entries()) {
        if (!trigger.operations.includes(operation) || !isEnabled(trigger, run.execution)) continue
        if (operation === 'UPDATE' && !watchesAny(trigger, table, assigned)) continue
        this.#arm(trigger, operation, trigger.when && conditionsOf(host, run.execution)[place])
      }
    }
  }

  #arm(trigger: TriggerDefinition, operation: TriggerOperation, condition: Evaluator | undefined): void {
    const { level, timing } = trigger
    const list = level === 'STATEMENT' ? this.#ofStatement : timing === 'AFTER' ? this.#afterRows : this.#beforeRows
    list.push({ trigger, operation, condition, call: undefined, deferred: undefined })
    for (const key of [trigger.oldTable && `old ${operation}`, trigger.newTable && `new ${operation}`]) {
      if (key === undefined || this.#transitions?.has(key)) continue
      const { execution } = this.#run
      const columns = tableColumns(this.#host.table, execution.catalog)
      this.#transitions ??= new Map()
      this.#transitions.set(key, new RowStore(execution, columns, execution.memory.part('a transition table')))
    }
  }

  /** The statement's triggers fire even if it changes no row. */
  around(source: RowSource): RowSource {
    if (this.#ofStatement.length === 0) return source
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

  *fireForStatement(timing: 'BEFORE' | 'AFTER'): Task<void> {
    const operations = [...new Set(this.#ofStatement.map(({ operation }) => operation))]
    for (const operation of timing === 'BEFORE' ? operations : operations.reverse()) {
      for (const armed of this.#ofStatement) {
        if (armed.trigger.timing !== timing || armed.operation !== operation) continue
        yield* asTask(this.#callIfDue(armed, undefined, undefined))
      }
    }
  }

  /** Changes `next` as the triggers do. False if one of them skips the row. */
  beforeRow(old: Readonly<Row> | undefined, next: Row | undefined): Eventual<boolean> {
    return this.#beforeRowFrom(0, old, next)
  }

  /** The same, for a row of a table, which the triggers must not have written themselves. */
  beforeChange({ key, row }: StoredRow, next: Row | undefined): Eventual<boolean> {
    const { writes } = this.#run.execution
    const { position } = writes
    const outcome = this.#beforeRowFrom(0, row, next)
    if (!isTask(outcome)) return outcome
    return andThen(outcome, (isKept) => {
      if (isKept && writes.changedSince(position, this.#host.table.space, key)) throw alreadyChanged()
      return isKept
    })
  }

  #beforeRowFrom(first: number, old: Readonly<Row> | undefined, next: Row | undefined): Eventual<boolean> {
    const operation = operationOf(old, next)
    for (let place = first; place < this.#beforeRows.length; place++) {
      const armed = required(this.#beforeRows[place], 'a trigger')
      if (armed.operation !== operation) continue
      const given = this.#callIfDue(armed, old, next)
      if (isTask(given)) return this.#resumeBeforeRow(given, place + 1, old, next)
      if (!this.#adopt(given, next)) return false
    }
    return true
  }

  *#resumeBeforeRow(
    pending: Task<Readonly<Row> | undefined>,
    place: number,
    old: Readonly<Row> | undefined,
    next: Row | undefined,
  ): Task<boolean> {
    return this.#adopt(yield* pending, next) && (yield* asTask(this.#beforeRowFrom(place, old, next)))
  }

  #adopt(given: Readonly<Row> | undefined, next: Row | undefined): boolean {
    if (given === undefined) return false
    for (let position = 0; next !== undefined && position < this.#host.width; position++)
      next[position] = given[position] ?? null
    return true
  }

  afterRow(old: Row | undefined, next: Row | undefined): Task<void> | undefined {
    return this.#afterRows.length > 0 || this.#transitions !== undefined ? this.#noteChange(old, next) : undefined
  }

  *#noteChange(old: Row | undefined, next: Row | undefined): Task<void> {
    const operation = operationOf(old, next)
    const { width, table, types } = this.#host
    if (old) yield* this.#transitions?.get(`old ${operation}`)?.add([old.slice(0, width)]) ?? []
    if (next) yield* this.#transitions?.get(`new ${operation}`)?.add([next.slice(0, width)]) ?? []
    for (const [place, armed] of this.#afterRows.entries()) {
      const { trigger, condition } = armed
      if (armed.operation !== operation) continue
      const both = this.#sideBySide(old, next)
      if (condition !== undefined && (yield* asTask(condition.evaluate(both, this.#run))) !== true) continue
      const constraint = trigger.constraint && { ...trigger.constraint, id: trigger.id }
      if (constraint && this.#run.execution.deferredChecks.isDeferred(constraint)) {
        armed.deferred ??= new DeferredFirings({ trigger, operation, table, types }, constraint, this.#run)
        armed.deferred.add(both, this.#run.execution)
      } else {
        both.push(place)
        this.#pending ??= this.#startQueue()
        yield* this.#pending.add([both])
      }
    }
  }

  #startQueue(): RowStore {
    const { execution } = this.#run
    const columns = tableColumns(this.#host.table, execution.catalog)
    const number = { id: -1, name: '', type: int4Type, modifier: NO_MODIFIER }
    const grant = execution.memory.part('the queue of triggers')
    const pending = new RowStore(execution, [...columns, ...columns, number], grant)
    queueTriggers(this.#run, 'row', () => this.#firePending(pending))
    return pending
  }

  *#firePending(pending: RowStore): Task<void> {
    const { width } = this.#host
    for (let fired = 0; fired < pending.length; ) {
      for (const event of pending.copy(fired, BATCH_ROWS)) {
        const armed = required(this.#afterRows[Number(event[2 * width])], 'a queued trigger')
        if (this.#run.execution.shouldPause()) yield PAUSE
        yield* asTask(this.#prepared(armed)(...oldAndNew(event, width, armed.operation)))
        fired++
      }
    }
    this.#pending = undefined
    pending.release()
  }

  #sideBySide(old: Readonly<Row> | undefined, next: Readonly<Row> | undefined): Row {
    const { width } = this.#host
    const both: Row = []
    for (let position = 0; position < width; position++) both.push(old?.[position] ?? null)
    for (let position = 0; position < width; position++) both.push(next?.[position] ?? null)
    return both
  }

  /** A trigger whose condition does not hold leaves the row as it is. */
  #callIfDue(armed: Armed, old: Readonly<Row> | undefined, next: Row | undefined): ReturnType<TriggerCall> {
    if (armed.condition === undefined) return this.#prepared(armed)(old, next)
    const holds = armed.condition.evaluate(this.#sideBySide(old, next), this.#run)
    return andThen(holds, (value: Value) => (value === true ? this.#prepared(armed)(old, next) : (next ?? old)))
  }

  #prepared(armed: Armed): TriggerCall {
    const { trigger, operation } = armed
    armed.call ??= this.#run.execution.triggers.prepare({
      trigger,
      operation,
      table: this.#host.table,
      types: this.#host.types,
      oldRows: this.#transitions?.get(`old ${operation}`),
      newRows: this.#transitions?.get(`new ${operation}`),
    })
    return armed.call
  }
}

function isEnabled({ firing }: TriggerDefinition, { isReplica }: Execution): boolean {
  return firing === 'always' || firing === (isReplica ? 'replica' : undefined)
}

function watchesAny({ updateOfIds }: TriggerDefinition, table: TableDefinition, assigned: readonly number[]): boolean {
  return updateOfIds.length === 0 || positionsOfIds(table, updateOfIds).some((position) => assigned.includes(position))
}

function operationOf(old: object | undefined, next: object | undefined): TriggerOperation {
  return old === undefined ? 'INSERT' : next === undefined ? 'DELETE' : 'UPDATE'
}

function conditionsOf(host: TriggerHost, execution: Execution): readonly (Evaluator | undefined)[] {
  const { table } = host
  let compiled = conditions.get(host)
  if (compiled === undefined) {
    const columns = tableColumns(table, execution.catalog)
    const layout = [...columns, ...columns].map((column, id) => ({ ...column, id }))
    compiled = table.triggers.map(({ when }) =>
      when === undefined ? undefined : compileExpression(bindTriggerCondition(when, table, execution), layout),
    )
    conditions.set(host, compiled)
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
