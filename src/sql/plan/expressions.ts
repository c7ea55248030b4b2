/** Small questions about expressions, and small ways to make them. */
import { sqlError } from '../../context/sql-error.ts'
import type { Column, ColumnId, Comparison, Expression, Relation } from '../bind/algebra.ts'
import { freeColumns, operandsOf, rewriter, volatilityOf } from '../bind/walk.ts'
import { boolType } from '../types/boolean.ts'
import type { Datum, Ordering, SqlType, Value } from '../types/type.ts'
import type { Subquery } from './plan.ts'

export type ColumnSet = ReadonlySet<ColumnId>

/** The operator that holds with the sides exchanged. */
export const COMMUTED: Record<Comparison, Comparison> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
}

export function orderingOf(type: SqlType): Ordering<Datum> {
  if (type.ordering !== undefined) return type.ordering
  throw sqlError('undefined_function', `could not identify an equality operator for type ${type.name}`)
}

export function reference({ id, type }: Column): Expression {
  return { kind: 'column', id, type }
}

export function constant(value: Value, type: SqlType): Expression {
  return { kind: 'constant', value, type }
}

export function isNotNull(operand: Expression): Expression {
  return { kind: 'not', type: boolType, operand: { kind: 'isNull', type: boolType, operand } }
}

export function withoutRelabel(expression: Expression): Expression {
  return expression.kind === 'relabel' ? withoutRelabel(expression.operand) : expression
}

/** Drops only the relabels that leave order and equality as they are. */
export function comparable(expression: Expression): Expression {
  const isSameOrder = expression.kind === 'relabel' && expression.operand.type.ordering === expression.type.ordering
  return isSameOrder ? comparable(expression.operand) : expression
}

/** The column that an expression is, for the purposes of comparing it. */
export function columnIdOf(expression: Expression): ColumnId | undefined {
  const bare = comparable(expression)
  return bare.kind === 'column' ? bare.id : undefined
}

export function conjunctsOf(expression: Expression | undefined): Expression[] {
  if (expression === undefined || (expression.kind === 'constant' && expression.value === true)) return []
  return expression.kind === 'and' ? expression.operands.flatMap(conjunctsOf) : [expression]
}

/** Those with subqueries go last, since they cost the most. */
export function allOf(conjuncts: readonly Expression[]): Expression | undefined {
  if (conjuncts.length <= 1) return conjuncts[0]
  const [costly, cheap] = partition(conjuncts, hasSubquery)
  return { kind: 'and', type: boolType, operands: [...cheap, ...costly] }
}

export function partition<T>(items: readonly T[], test: (item: T) => boolean): [passed: T[], failed: T[]] {
  const passed: T[] = []
  const failed: T[] = []
  for (const item of items) (test(item) ? passed : failed).push(item)
  return [passed, failed]
}

export function isSubquery(expression: Expression): expression is Subquery {
  return expression.kind === 'anyRow' || expression.kind === 'exists' || expression.kind === 'scalar'
}

/** Tests the direct operands. Planning asks such questions all the time, so this allocates nothing. */
function someOperand(expression: Expression, test: (operand: Expression) => boolean): boolean {
  switch (expression.kind) {
    case 'constant':
    case 'parameter':
    case 'column':
      return false
    case 'compare':
      return test(expression.left) || test(expression.right)
    case 'call':
      return expression.args.some(test)
    case 'and':
    case 'or':
      return expression.operands.some(test)
    case 'relabel':
    case 'not':
    case 'isNull':
      return test(expression.operand)
    case 'inList':
      return test(expression.operand) || expression.list.some(test)
    default:
      return operandsOf(expression).some(test)
  }
}

export function hasSubquery(expression: Expression): boolean {
  return isSubquery(expression) || someOperand(expression, hasSubquery)
}

function callsVolatile(expression: Expression): boolean {
  return expression.kind === 'call' && expression.routine.volatility === 'volatile'
}

export function isVolatile(expression: Expression): boolean {
  if (isSubquery(expression)) return volatilityOf(expression) === 'volatile'
  return callsVolatile(expression) || someOperand(expression, isVolatile)
}

export function isVolatileRelation(relation: Relation): boolean {
  return relation.kind !== 'table' && volatilityOf(relation) === 'volatile'
}

function isPinned(expression: Expression): boolean {
  return isSubquery(expression) || callsVolatile(expression) || someOperand(expression, isPinned)
}

/** Whether it may be moved, or evaluated twice, at little cost and with the same result. */
export function isMovable(expression: Expression): boolean {
  return !isPinned(expression)
}

/** Subqueries are asked about again at each level of the plan, and their trees can be large. */
const FREE_COLUMNS = new WeakMap<Expression, readonly ColumnId[]>()

function freeColumnsOf(expression: Expression): readonly ColumnId[] {
  let columns = FREE_COLUMNS.get(expression)
  if (columns === undefined) {
    columns = [...freeColumns(expression)]
    FREE_COLUMNS.set(expression, columns)
  }
  return columns
}

export function idsOf(columns: readonly Column[]): Set<ColumnId> {
  const ids = new Set<ColumnId>()
  for (const { id } of columns) ids.add(id)
  return ids
}

/** `base` and whatever the expressions read. */
export function withColumnsOf(
  base: Iterable<ColumnId>,
  expressions: readonly (Expression | undefined)[],
): Set<ColumnId> {
  const columns = new Set(base)
  for (const expression of expressions) if (expression !== undefined) readsColumn(expression, (id) => !columns.add(id))
  return columns
}

export function readsColumn(expression: Expression, test: (id: ColumnId) => boolean): boolean {
  if (expression.kind === 'column') return test(expression.id)
  if (expression.kind === 'constant') return false
  const bindsColumns = isSubquery(expression) || expression.kind === 'let' || expression.kind === 'anyElement'
  if (bindsColumns) return freeColumnsOf(expression).some(test)
  return someOperand(expression, (operand) => readsColumn(operand, test))
}

export function readsAny(expression: Expression, columns: ColumnSet): boolean {
  return readsColumn(expression, (id) => columns.has(id))
}

export function substitute(expression: Expression, definitions: ReadonlyMap<ColumnId, Expression>): Expression {
  if (!readsColumn(expression, (id) => definitions.has(id))) return expression
  return rewriter((node) => (node.kind === 'column' ? definitions.get(node.id) : undefined)).expression(expression)
}

export interface Equality {
  readonly inside: Expression
  readonly outside: Expression
}

/** An equality of which one side reads nothing but `columns`, and the other none of them. */
export function splitEquality(conjunct: Expression, columns: ColumnSet): Equality | undefined {
  if (conjunct.kind !== 'compare' || conjunct.operator !== '=') return undefined
  const { left, right } = conjunct
  const [inside, outside] = readsAny(left, columns) ? [left, right] : [right, left]
  const isSplit = !readsAny(outside, columns) && !readsColumn(inside, (id) => !columns.has(id))
  return isSplit && !isVolatile(conjunct) ? { inside, outside } : undefined
}

/** The `x` of `x = ANY (array)`. */
export function asArrayMembership({ test, id }: Extract<Expression, { kind: 'anyElement' }>): Expression | undefined {
  if (test.kind !== 'compare' || test.operator !== '=') return undefined
  const element = withoutRelabel(test.right)
  const isMembership = element.kind === 'column' && element.id === id && !readsColumn(test.left, (read) => read === id)
  return isMembership ? test.left : undefined
}

/** Whether the condition cannot be true when all of `columns` are null. */
export function rejectsNulls(condition: Expression, columns: ColumnSet): boolean {
  switch (condition.kind) {
    case 'and':
      return condition.operands.some((operand) => rejectsNulls(operand, columns))
    case 'or':
      return condition.operands.every((operand) => rejectsNulls(operand, columns))
    case 'not':
      return isNullWith(condition.operand.kind === 'isNull' ? condition.operand.operand : condition.operand, columns)
    case 'anyElement':
      return rejectsNulls(condition.test, columns)
    default:
      return isNullWith(condition, columns)
  }
}

function isNullWith(expression: Expression, columns: ColumnSet): boolean {
  switch (expression.kind) {
    case 'column':
      return columns.has(expression.id)
    case 'relabel':
    case 'not':
    case 'inList':
      return isNullWith(expression.operand, columns)
    case 'compare':
      return isNullWith(expression.left, columns) || isNullWith(expression.right, columns)
    case 'call':
      return expression.routine.strict && expression.args.some((argument) => isNullWith(argument, columns))
    default:
      return false
  }
}
