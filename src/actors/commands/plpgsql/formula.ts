/** An expression of a body. One that reads no table and calls no routine is compiled to a closure over the variables. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Eventual, Task } from '../../../context/task.ts'
import { asTask } from '../../../context/task.ts'
import type { Expression } from '../../../sql/bind/algebra.ts'
import { plain } from '../../../sql/bind/plpgsql/body.ts'
import { bindExpressionQuery, type Fitting, fittingTo } from '../../../sql/bind/plpgsql/expressions.ts'
import { type Names, VariablesInReach } from '../../../sql/bind/plpgsql/names.ts'
import { rewriter, volatilityOf } from '../../../sql/bind/walk.ts'
import { compileWithAttempt } from '../../../sql/execute/compile/attempt.ts'
import { attempt } from '../../../sql/execute/compile/evaluate.ts'
import { compileExpression } from '../../../sql/execute/compile/expression.ts'
import type { Evaluator } from '../../../sql/execute/operator.ts'
import type { ParsedStatement } from '../../../sql/parse/parse.ts'
import type { Sql } from '../../../sql/parse/plpgsql/tree.ts'
import { NO_MODIFIER, type SqlType, type Value } from '../../../sql/types/type.ts'
import type { QueryStatement } from '../../query/query-plan.ts'
import { RESTART } from '../../statement/restart-signal.ts'
import { Cached } from './cached.ts'
import { asParameter, parseOne, runSql } from './embedded-sql.ts'
import type { Frame } from './frame.ts'

export interface TypedValue {
  readonly type: SqlType
  readonly value: Value
}

/** The binder's own columns count up from 0, so variables count down. */
const AS_COLUMNS = rewriter((node) =>
  node.kind === 'parameter' ? { kind: 'column', id: -1 - node.index, type: node.type } : undefined,
)

export class Formula {
  readonly #text: string
  readonly #names: Names
  readonly #fitting: Fitting | undefined
  #parsed: ParsedStatement | undefined
  #cached: Cached<BoundFormula> | undefined

  /** `wanted` is the type to convert it to, or the way to. */
  constructor({ query }: Sql, names: Names, wanted?: SqlType | Fitting) {
    this.#text = `SELECT ${query}`
    this.#names = names
    this.#fitting = typeof wanted === 'object' ? fittingTo({ type: wanted, modifier: NO_MODIFIER }) : wanted
  }

  evaluate(frame: Frame): Eventual<Value> {
    return this.bound(frame).evaluate(frame)
  }

  *typed(frame: Frame): Task<TypedValue> {
    const bound = this.bound(frame)
    return { type: bound.type, value: yield* asTask(bound.evaluate(frame)) }
  }

  bound(frame: Frame): BoundFormula {
    const cached = this.#cached
    return cached?.isCurrent(frame.execution) && cached.value.variables.suits(frame.types)
      ? cached.value
      : this.#bind(frame)
  }

  #bind(frame: Frame): BoundFormula {
    this.#parsed ??= parseOne(this.#text)
    const parsed = this.#parsed
    this.#cached = new Cached(frame.execution, () => new BoundFormula(parsed, this.#names, this.#fitting, frame))
    return this.#cached.value
  }
}

export class BoundFormula {
  readonly type: SqlType
  readonly variables: VariablesInReach
  readonly #evaluator: Evaluator | undefined
  readonly #isVolatile: boolean
  readonly #query: QueryStatement

  constructor(written: ParsedStatement, names: Names, fitting: Fitting | undefined, { types, execution }: Frame) {
    this.variables = new VariablesInReach(names, types, asParameter)
    const parsed = { ...written, variables: this.variables }
    const { query, simple } = bindExpressionQuery(parsed, fitting, execution)
    const column = required(query.columns[0], 'a column')
    this.type = column.type
    this.#evaluator = simple && compile(simple, types.length)
    this.#isVolatile = simple !== undefined && volatilityOf(simple) === 'volatile'
    // The statement may find a newer catalog, and must still give the type that was promised.
    const refit: Fitting = (value, scope) => fittingTo(plain(column.type))(fitting?.(value, scope) ?? value, scope)
    const bind: QueryStatement['bind'] = (session) => bindExpressionQuery(parsed, refit, session).query
    this.#query = { kind: 'query', parsed, plan: undefined, bind }
  }

  evaluate(frame: Frame): Eventual<Value> {
    const evaluator = this.#evaluator
    if (evaluator === undefined) return this.#select(frame)
    const value = this.#isVolatile ? attemptVolatile(evaluator, frame) : attempt(evaluator, frame.values, frame.run)
    return value === undefined ? this.#select(frame) : value
  }

  *#select(frame: Frame): Task<Value> {
    const statement = this.#query
    const { rows } = yield* runSql(frame, { statement, text: statement.parsed.text, parameters: frame.values }, 2, true)
    if (rows.length > 1) throw sqlError('cardinality_violation', 'query returned more than one row')
    return rows[0]?.[0] ?? null
  }
}

function compile(expression: Expression, slotCount: number): Evaluator {
  const shape = Array.from({ length: slotCount }, (_, slot) => ({ id: -1 - slot }))
  return compileWithAttempt(AS_COLUMNS.expression(expression), (version) => compileExpression(version, shape))
}

/** Drawing from a sequence may have to wait for its lock and start again, which only a statement can do. */
function attemptVolatile(evaluator: Evaluator, frame: Frame): Value | undefined {
  frame.enter()
  try {
    return attempt(evaluator, frame.values, frame.run)
  } catch (thrown) {
    if (thrown !== RESTART) throw thrown
    return undefined
  }
}
