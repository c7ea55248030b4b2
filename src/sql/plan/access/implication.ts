/** Proves, where it is easy, that a query's conditions imply the predicate of a partial index. */
import type { Comparison, Expression } from '../../bind/algebra.ts'
import { isSameExpression } from '../../bind/walk.ts'
import type { Datum } from '../../types/type.ts'
import { COMMUTED, columnIdOf, comparable, orderingOf, rejectsNulls } from '../expressions.ts'
import { holds } from '../fold.ts'

export function implies(facts: readonly Expression[], goal: Expression): boolean {
  if (facts.some((fact) => proves(fact, goal))) return true
  if (goal.kind === 'and') return goal.operands.every((operand) => implies(facts, operand))
  return goal.kind === 'or' && goal.operands.some((operand) => implies(facts, operand))
}

function proves(fact: Expression, goal: Expression): boolean {
  if (isSameExpression(fact, goal)) return true
  if (fact.kind === 'or') return fact.operands.every((arm) => implies(arm.kind === 'and' ? arm.operands : [arm], goal))
  if (goal.kind === 'not' && goal.operand.kind === 'isNull') {
    const id = columnIdOf(goal.operand.operand)
    return id !== undefined && rejectsNulls(fact, new Set([id]))
  }
  const known = asConstantTest(fact)
  const wanted = asConstantTest(goal)
  if (known === undefined || wanted === undefined || !isSameExpression(known.subject, wanted.subject)) return false
  const ordering = orderingOf(known.subject.type)
  return known.values.every((value) =>
    wanted.values.some((limit) => narrows(known.operator, wanted.operator, ordering.compare(value, limit))),
  )
}

/** Whether `x known a` implies `x wanted b`, given the order of a and b. */
function narrows(known: Comparison, wanted: Comparison, order: number): boolean {
  if (known === '=') return holds(wanted, order)
  if (known === '<>') return wanted === '<>' && order === 0
  const direction = known.startsWith('<') ? -1 : 1
  const isInside = order * direction > 0 || (order === 0 && (known.length === 1 || holds(wanted, 0)))
  return isInside && holds(wanted, direction)
}

/** Holds when `subject operator value` does for any of the values. */
interface ConstantTest {
  readonly subject: Expression
  readonly operator: Comparison
  readonly values: readonly Datum[]
}

function asConstantTest(condition: Expression): ConstantTest | undefined {
  const test = (subject: Expression, operator: Comparison, items: readonly Expression[]): ConstantTest | undefined => {
    const values = items.flatMap((item) => (item.kind === 'constant' && item.value !== null ? [item.value] : []))
    return values.length === items.length ? { subject: comparable(subject), operator, values } : undefined
  }
  switch (condition.kind) {
    case 'compare': {
      const { left, operator, right } = condition
      return test(left, operator, [right]) ?? test(right, COMMUTED[operator], [left])
    }
    case 'inList':
      return test(condition.operand, '=', condition.list)
    case 'column':
      return { subject: condition, operator: '=', values: [true] }
    case 'not':
      return condition.operand.kind === 'column'
        ? { subject: condition.operand, operator: '=', values: [false] }
        : undefined
    default:
      return undefined
  }
}
