/**
 * Constant folding. As in PostgreSQL, it evaluates every immutable call on constants, errors and all,
 * except in operands that a constant before them makes unreachable. Subqueries are folded when they are planned.
 */
import type { Branch, Comparison, Expression } from '../bind/algebra.ts'
import { type Mapper, mapExpression } from '../bind/walk.ts'
import { unlessLong } from '../functions/routine.ts'
import type { Value } from '../types/type.ts'
import { conjunctsOf, constant, orderingOf, substitute } from './expressions.ts'

type Of<K extends Expression['kind']> = Expression & { readonly kind: K }

const NEGATED: Record<Comparison, Comparison> = { '=': '<>', '<>': '=', '<': '>=', '<=': '>', '>': '<=', '>=': '<' }

/** A plan is cached with its constants, and nothing counts them. */
const MAX_FOLDED_BYTES = 64 * 1024

const FOLDER: Mapper = { expression: fold, relation: (relation) => relation }

export function foldConjuncts(condition: Expression | undefined): Expression[] {
  return conjunctsOf(condition && fold(condition))
}

export function fold(expression: Expression): Expression {
  switch (expression.kind) {
    case 'constant':
    case 'parameter':
    case 'column':
    case 'exists':
    case 'scalar':
      return expression
    case 'and':
    case 'or':
      return foldJunction(expression)
    case 'coalesce':
      return foldCoalesce(expression)
    case 'case':
      return foldCase(expression)
    case 'not':
      return negate(fold(expression.operand))
    case 'let': {
      const value = fold(expression.value)
      if (value.kind !== 'constant') return { ...expression, value, body: fold(expression.body) }
      return fold(substitute(expression.body, new Map([[expression.id, value]])))
    }
    default: {
      const folded = mapExpression(expression, FOLDER)
      const value = constantValue(folded)
      return value === undefined ? folded : constant(value, folded.type)
    }
  }
}

export function holds(operator: Comparison, order: number): boolean {
  if (order === 0) return operator === '=' || operator === '<=' || operator === '>='
  return (
    operator === '<>' || (order < 0 ? operator === '<' || operator === '<=' : operator === '>' || operator === '>=')
  )
}

function known(expression: Expression): Value | undefined {
  return expression.kind === 'constant' ? expression.value : undefined
}

/** The value of a node whose operands are folded already, if they decide it. */
function constantValue(node: Expression): Value | undefined {
  switch (node.kind) {
    case 'relabel':
      return known(node.operand)
    case 'isNull':
      return node.operand.kind === 'constant' ? node.operand.value === null : undefined
    case 'compare':
    case 'isDistinct': {
      const left = known(node.left)
      const right = known(node.right)
      if (node.kind === 'compare' && (left === null || right === null)) return null
      if (left === undefined || right === undefined) return undefined
      if (left === null || right === null) return left !== right
      return holds(node.kind === 'compare' ? node.operator : '<>', orderingOf(node.left.type).compare(left, right))
    }
    case 'inList': {
      const sought = known(node.operand)
      if (sought === undefined || sought === null) return sought
      const values = node.list.map(known)
      if (values.includes(undefined)) return undefined
      const ordering = orderingOf(node.operand.type)
      const isFound = values.some(
        (value) => value !== null && value !== undefined && ordering.compare(sought, value) === 0,
      )
      return isFound || (values.includes(null) ? null : false)
    }
    case 'call':
      return callValue(node)
    default:
      return undefined
  }
}

function callValue({ routine, args, type }: Of<'call'>): Value | undefined {
  const values = args.map(known)
  if (routine.strict && values.includes(null)) return null
  if (routine.volatility !== 'immutable' || !values.every((value) => value !== undefined)) return undefined
  if ((routine.resultBytes?.(...values) ?? 0) > MAX_FOLDED_BYTES) return undefined
  const implementation = routine.implement({ args: args.map((argument) => argument.type), returns: type })
  return implementation.kind === 'pure' ? unlessLong(() => implementation.call(...values)) : undefined
}

function foldJunction({ kind, type, operands }: Of<'and' | 'or' | 'coalesce'>): Expression {
  const decisive = kind === 'or'
  const kept: Expression[] = []
  let hasNull = false
  for (const operand of operands) {
    const folded = fold(operand)
    for (const term of folded.kind === kind ? folded.operands : [folded]) {
      if (term.kind !== 'constant') kept.push(term)
      else if (term.value === decisive) return term
      else hasNull ||= term.value === null
    }
  }
  if (hasNull) kept.push(constant(null, type))
  return kept.length > 1 ? { kind, type, operands: kept } : (kept[0] ?? constant(!decisive, type))
}

function foldCoalesce({ type, operands }: Of<'and' | 'or' | 'coalesce'>): Expression {
  const kept: Expression[] = []
  for (const operand of operands) {
    const folded = fold(operand)
    if (known(folded) !== null) kept.push(folded)
    if (folded.kind === 'constant' && folded.value !== null) break
  }
  return kept.length > 1 ? { kind: 'coalesce', type, operands: kept } : (kept[0] ?? constant(null, type))
}

function foldCase({ type, branches, otherwise }: Of<'case'>): Expression {
  const kept: Branch[] = []
  let last = otherwise
  for (const branch of branches) {
    const when = fold(branch.when)
    if (when.kind !== 'constant') kept.push({ when, result: fold(branch.result) })
    else if (when.value === true) {
      last = branch.result
      break
    }
  }
  return kept.length === 0 ? fold(last) : { kind: 'case', type, branches: kept, otherwise: fold(last) }
}

/** Moves NOT inwards, so that what is under it can use an index. */
function negate(operand: Expression): Expression {
  const { type } = operand
  switch (operand.kind) {
    case 'constant':
      return constant(operand.value === null ? null : !operand.value, type)
    case 'not':
      return operand.operand
    case 'compare':
      return { ...operand, operator: NEGATED[operand.operator] }
    case 'and':
    case 'or':
      return { kind: operand.kind === 'and' ? 'or' : 'and', type, operands: operand.operands.map(negate) }
    default:
      return { kind: 'not', type, operand }
  }
}
