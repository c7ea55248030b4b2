/**
 * Binds a query with a long VALUES list without holding the event loop. Its pieces are bound one at a time, and their
 * rows put back together. If one fails, or they disagree, the query is bound whole, which gives the right types or error.
 */
import { required } from '../../context/invariant.ts'
import { SqlError } from '../../context/sql-error.ts'
import { andThen, type Eventual, PAUSE, type Task } from '../../context/task.ts'
import type { BoundQuery, Expression, Relation } from '../../sql/bind/algebra.ts'
import { type Mapper, mapExpression, mapRelation, visit } from '../../sql/bind/walk.ts'
import type { ValuesPiece } from '../../sql/parse/long-values.ts'
import { parseStatements } from '../../sql/parse/parse.ts'
import { isSubquery } from '../../sql/plan/expressions.ts'
import { fold } from '../../sql/plan/fold.ts'
import { unknownType } from '../../sql/types/text.ts'
import type { SqlType } from '../../sql/types/type.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { QueryPlan, type QueryStatement, requireNewestCatalog } from './query-plan.ts'

/** One bound value, with what the planner and the executor make of it. */
const VALUE_BYTES = 160

type Values = Extract<Relation, { kind: 'values' }>

/** Gives a task if the statement needs it. `QueryPlan.of` then finds its plan made. */
export function planInPieces(statement: QueryStatement, execution: StatementExecution): Eventual<void> {
  const { pieces, plan } = statement
  return pieces === undefined || plan !== undefined
    ? undefined
    : andThen(joinPieces(statement, pieces, execution), () => requireNewestCatalog(execution))
}

function* joinPieces(
  statement: QueryStatement,
  pieces: readonly ValuesPiece[],
  execution: StatementExecution,
): Task<void> {
  const grant = execution.memory.part('a VALUES list')
  const whole = new JoinedPieces()
  for (const { text, rowCount } of pieces) {
    if (execution.shouldPause()) yield PAUSE
    try {
      const parsed = required(parseStatements(text)[0], 'a piece of a statement')
      if (!whole.add(QueryPlan.within(parsed, statement.declaredOids ?? [], execution), rowCount)) return
    } catch (thrown) {
      if (thrown instanceof SqlError) return
      throw thrown
    }
    grant.require(VALUE_BYTES * rowCount * whole.width + text.length)
  }
  statement.plan = QueryPlan.joining(statement, whole.plans, whole.bound, execution)
  if (execution.shouldPause()) yield PAUSE
}

class JoinedPieces {
  readonly plans: QueryPlan[] = []
  readonly #rows: (readonly Expression[])[] = []
  readonly #parameterTypes: SqlType[] = []
  /** The first piece's, which the rest of the statement is taken from. */
  #values: Values | undefined
  /** A function that may read or write tables changes how the rest is bound, so the first piece must have called it. */
  readonly #volatileNames = new Set<string>()

  get width(): number {
    return this.#values?.columns.length ?? 0
  }

  get bound(): BoundQuery {
    const { bound } = required(this.plans[0], 'the first piece')
    const mapper: Mapper = {
      expression: (node) => mapExpression(node, mapper),
      relation: (node) => (node === this.#values ? { ...node, rows: this.#rows } : mapRelation(node, mapper)),
    }
    return { ...bound, relation: mapper.relation(bound.relation), parameterTypes: this.#parameterTypes }
  }

  /** False if the piece does not fit the others. */
  add(plan: QueryPlan, rowCount: number): boolean {
    const values = onlyValues(plan.bound.relation, rowCount)
    if (values === undefined) return false
    this.#values ??= values
    const isFirst = this.plans.push(plan) === 1
    if (!haveSameColumns(values, this.#values) || !this.#addParameters(plan.bound.parameterTypes)) return false
    for (const row of isFirst ? values.rows : values.rows.slice(1)) {
      if (!row.every((value) => this.#standsAlone(value, isFirst))) return false
      this.#rows.push(row.map(fold))
    }
    return true
  }

  #addParameters(types: readonly SqlType[]): boolean {
    return types.every((type, index) => {
      const known = this.#parameterTypes[index] ?? unknownType
      this.#parameterTypes[index] = type === unknownType ? known : type
      return type === unknownType || known === unknownType || known === type
    })
  }

  /** Whether a value means the same when it is moved into the first piece. */
  #standsAlone(value: Expression, isFirst: boolean): boolean {
    if (value.kind === 'constant' || value.kind === 'parameter') return true
    const own = new Set<number>()
    let standsAlone = true
    visit(value, {
      expression: (node) => {
        if (node.kind === 'let') own.add(node.id)
        else if (node.kind === 'call' && node.routine.volatility === 'volatile') {
          if (isFirst) this.#volatileNames.add(node.routine.name)
          standsAlone &&= this.#volatileNames.has(node.routine.name)
        } else if (isSubquery(node) || (node.kind === 'column' && !own.has(node.id))) standsAlone = false
      },
    })
    return standsAlone
  }
}

function onlyValues(root: Relation, rowCount: number): Values | undefined {
  const found = new Set<Values>()
  visit(root, {
    relation(node: Relation): boolean {
      if (node.kind !== 'values' || node.rows.length !== rowCount) return true
      found.add(node)
      return false
    },
  })
  return found.size === 1 ? [...found][0] : undefined
}

function haveSameColumns({ columns: left }: Values, { columns: right }: Values): boolean {
  return (
    left.length === right.length &&
    left.every(({ type, modifier }, index) => type === right[index]?.type && modifier === right[index].modifier)
  )
}
