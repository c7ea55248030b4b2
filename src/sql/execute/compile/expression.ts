/** Compiles an expression to closures over rows of a known layout. */

import { required } from '../../../context/invariant.ts'
import type { ColumnId, Expression } from '../../bind/algebra.ts'
import { asArrayMembership, partition, withoutRelabel } from '../../plan/expressions.ts'
import type { Subquery } from '../../plan/plan.ts'
import type { Value } from '../../types/type.ts'
import type { Evaluator } from '../operator.ts'
import { compileCall } from './calls.ts'
import { compare, compareWithConstant, inArray, inSet, isDistinct, testFor } from './comparisons.ts'
import { combineOperands, direct, directFunctions, evaluate, readPosition, suspending } from './evaluate.ts'
import { compileAnyElement, compileCase, compileCoalesce, compileJunction, compileLet } from './lazy.ts'

/** What a row holds, by position. */
export type RowShape = readonly { readonly id: ColumnId }[]

/** What an expression needs of the plan that it is part of. */
export interface Surroundings {
  outerSlot(id: ColumnId): number
  subquery(subquery: Subquery, shape: RowShape): Evaluator
}

/** Without `surroundings` the expression must read only its row, and the evaluator works with any `Run`. */
export function compileExpression(expression: Expression, shape: RowShape, surroundings?: Surroundings): Evaluator {
  switch (expression.kind) {
    case 'constant': {
      const { value } = expression
      return direct(() => value)
    }
    case 'parameter': {
      const { index } = expression
      return direct((_row, run) => run.execution.parameters[index] ?? null)
    }
    case 'column': {
      const position = positionIn(shape, expression)
      if (position >= 0) return direct(readPosition(position))
      const slot = required(surroundings, `column ${expression.id}`).outerSlot(expression.id)
      return direct((_row, run) => run.slots[slot] ?? null)
    }
    default:
      return compileOperation(expression, shape, surroundings)
  }
}

function compileOperation(
  expression: Exclude<Expression, { kind: 'constant' | 'parameter' | 'column' }>,
  shape: RowShape,
  surroundings: Surroundings | undefined,
): Evaluator {
  const compile = (operand: Expression): Evaluator => compileExpression(operand, shape, surroundings)
  switch (expression.kind) {
    case 'relabel':
      return compile(expression.operand)
    case 'call':
      return compileCall(expression, expression.args.map(compile))
    case 'compare': {
      const { operator, left, right } = expression
      const position = positionIn(shape, left)
      if (position >= 0 && right.kind === 'constant' && right.value !== null) {
        return direct(compareWithConstant(operator, left.type, position, right.value))
      }
      return combineOperands([compile(left), compile(right)], (first, second) =>
        compare(operator, left.type, first, second),
      )
    }
    case 'isDistinct': {
      const { left, right } = expression
      return combineOperands([compile(left), compile(right)], (first, second) => isDistinct(left.type, first, second))
    }
    case 'inList':
      return compileInList(expression, compile)
    case 'and':
    case 'or':
      return compileJunction(expression.operands.map(compile), expression.kind === 'or')
    case 'coalesce':
      return compileCoalesce(expression.operands.map(compile))
    case 'not':
      return combineOperands([compile(expression.operand)], (operand) => (row, run) => {
        const value = operand(row, run)
        return value === null ? null : !value
      })
    case 'isNull':
      return combineOperands([compile(expression.operand)], (operand) => (row, run) => operand(row, run) === null)
    case 'case':
      return compileCase(
        expression.branches.map(({ when, result }) => ({ when: compile(when), result: compile(result) })),
        compile(expression.otherwise),
      )
    case 'let': {
      const body = compileExpression(expression.body, [...shape, expression], surroundings)
      return compileLet(compile(expression.value), shape.length, body)
    }
    case 'anyElement': {
      const operand = asArrayMembership(expression)
      const { kind } = withoutRelabel(expression.array)
      if (operand !== undefined && (kind === 'parameter' || kind === 'constant' || kind === 'scalar')) {
        return combineOperands([compile(operand), compile(expression.array)], (value, array) =>
          inArray(operand.type, value, array),
        )
      }
      const test = compileExpression(expression.test, [...shape, expression], surroundings)
      return compileAnyElement(compile(expression.array), shape.length, test)
    }
    case 'anyRow':
    case 'exists':
    case 'scalar':
      return required(surroundings, 'a plan around a subquery').subquery(expression, shape)
  }
}

/** Where the row holds the expression's value, or -1. */
function positionIn(shape: RowShape, expression: Expression): number {
  const bare = withoutRelabel(expression)
  return bare.kind === 'column' ? shape.findLastIndex(({ id }) => id === bare.id) : -1
}

function compileInList(
  { operand, list }: Extract<Expression, { kind: 'inList' }>,
  compile: (operand: Expression) => Evaluator,
): Evaluator {
  const sought = compile(operand)
  const constants = list.flatMap((item) => (item.kind === 'constant' ? [item.value] : []))
  if (constants.length === list.length) {
    const contains = inSet(operand.type, constants)
    return combineOperands([sought], (value) => (row, run) => contains(value(row, run)))
  }
  const equal = testFor('=', operand.type)
  const outcome = (value: Value, item: Value, soFar: Value): Value =>
    value === null || item === null ? null : equal(value, item) || soFar
  // As with OR, the items after the one that settles it are not evaluated. PostgreSQL tries two or more constants first.
  const items = (constants.length > 1 ? partition(list, ({ kind }) => kind === 'constant').flat() : list).map(compile)
  const functions = directFunctions(items)
  if (functions !== undefined && !sought.suspends) {
    return direct((row, run) => {
      const value = sought.evaluate(row, run)
      let result: Value = false
      for (const item of functions) {
        result = outcome(value, item(row, run), result)
        if (result === true) break
      }
      return result
    })
  }
  return suspending(function* (row, run) {
    const value = yield* evaluate(sought, row, run)
    let result: Value = false
    for (const item of items) {
      result = outcome(value, yield* evaluate(item, row, run), result)
      if (result === true) break
    }
    return result
  })
}
