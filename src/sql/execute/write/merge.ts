/**
 * MERGE. A matched row is locked once a clause has chosen to change it. If another transaction got there
 * first, read committed joins the newest version again and chooses afresh, perhaps among the unmatched clauses.
 */

import { sqlError } from '../../../context/sql-error.ts'
import { asTask, PAUSE, type Task } from '../../../context/task.ts'
import type { Key } from '../../../store/contract.ts'
import type { MergeAction } from '../../bind/algebra.ts'
import type { TriggerOperation } from '../../catalog/objects.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import { evaluate } from '../compile/evaluate.ts'
import type { Builder, Evaluator, Operator, RowSource, Run } from '../operator.ts'
import { isBreak, RowFeed } from './row-feed.ts'
import { assignTo, programOf, type RowProgram } from './row-program.ts'
import { laterVersion, lockRow } from './table/row-versions.ts'
import { shapeOf } from './table/table-shape.ts'
import { alreadyChanged } from './table/table-triggers.ts'
import { TableWriter } from './table/table-writer.ts'

/** The order in which their BEFORE STATEMENT triggers fire. */
const OPERATIONS: readonly TriggerOperation[] = ['INSERT', 'UPDATE', 'DELETE']

interface Action {
  readonly condition: Evaluator | undefined
  readonly operation: MergeAction['operation']
  readonly assign: RowProgram
}

interface Clauses {
  readonly join: Evaluator
  readonly matched: readonly Action[]
  readonly unmatched: readonly Action[]
}

export function buildMerge({ input, target, recheck, actions }: NodeOf<'merge'>, builder: Builder): Operator {
  const source = builder.operator(input)
  const compile = ({ condition, operation, set }: MergeAction): Action => ({
    condition: condition && builder.expression(condition, input.columns),
    operation,
    assign: programOf(set.map(({ position, value }) => assignTo(position, builder.expression(value, input.columns)))),
  })
  const clauses: Clauses = {
    join: builder.expression(recheck, input.columns),
    matched: actions.filter(({ isMatched }) => isMatched).map(compile),
    unmatched: actions.filter(({ isMatched }) => !isMatched).map(compile),
  }
  const operations = OPERATIONS.filter((each) => actions.some(({ operation }) => operation === each))
  const assigned = actions.flatMap(({ isMatched, set }) => (isMatched ? set.map(({ position }) => position) : []))
  return {
    open(run: Run): RowSource {
      const writer = new TableWriter(shapeOf(target.table, run.execution), run, operations, assigned)
      const rows = new Merges(source.open(run), writer, clauses, run)
      return writer.triggers?.around(rows) ?? rows
    },
  }
}

class Merges extends RowFeed {
  readonly #writer: TableWriter
  readonly #clauses: Clauses
  readonly #run: Run

  constructor(input: RowSource, writer: TableWriter, clauses: Clauses, run: Run) {
    super(input)
    this.#writer = writer
    this.#clauses = clauses
    this.#run = run
  }

  protected *process(rows: Row[]): Task<Row[]> {
    const written: Row[] = []
    for (const [step, input] of rows.entries()) {
      if (isBreak(step) && this.#run.execution.shouldPause()) yield PAUSE
      const key = input[this.#writer.shape.width]
      if (yield* typeof key === 'string' ? this.#change(key, input) : this.#insert(input)) written.push(input)
    }
    return written
  }

  *#choose(actions: readonly Action[], input: Row): Task<Action | undefined> {
    for (const action of actions) {
      if (action.condition === undefined || (yield* evaluate(action.condition, input, this.#run)) === true)
        return action.operation && action
    }
    return undefined
  }

  *#newValues({ assign }: Action, input: Row): Task<Row> {
    const next = input.slice(0, this.#writer.shape.width)
    yield* assign(input, next, this.#run) ?? []
    return next
  }

  *#insert(input: Row): Task<boolean> {
    const action = yield* this.#choose(this.#clauses.unmatched, input)
    if (action === undefined) return false
    const row = yield* this.#newValues(action, input)
    const { triggers } = this.#writer
    if (triggers !== undefined && !(yield* asTask(triggers.beforeRow(undefined, row)))) return false
    yield* this.#writer.insert(row) ?? []
    return true
  }

  *#change(key: Key, input: Row, isNewest = false): Task<boolean> {
    const { execution } = this.#run
    const { shape, triggers } = this.#writer
    const action = yield* this.#choose(this.#clauses.matched, input)
    if (action === undefined) return false
    const next = action.operation === 'UPDATE' ? yield* this.#newValues(action, input) : undefined
    if (execution.conflicts.wasChangedByRoutine(shape.space, key)) throw alreadyChanged()
    if (execution.writes.changedSince(execution.startPosition, shape.space, key)) {
      throw sqlError('cardinality_violation', 'MERGE command cannot affect row a second time', {
        hint: 'Ensure that not more than one source row matches any one target row.',
      })
    }
    const mode = shape.lockModeFor(input, next)
    yield* lockRow(execution, shape, key, mode) ?? []
    const version = isNewest ? 'unchanged' : laterVersion(execution, shape, key, mode)
    if (version === 'deleted') return yield* this.#insert(input)
    if (version !== 'unchanged') {
      const joined = [...version.slice(0, shape.width), ...input.slice(shape.width)]
      const stillMatches = (yield* evaluate(this.#clauses.join, joined, this.#run)) === true
      return yield* stillMatches ? this.#change(key, joined, true) : this.#insert(input)
    }
    const old = { key, row: input.slice(0, shape.width) }
    if (triggers !== undefined && !(yield* asTask(triggers.beforeChange(old, next)))) return false
    yield* (next === undefined ? this.#writer.delete(old) : this.#writer.update(old, next)) ?? []
    return true
  }
}
