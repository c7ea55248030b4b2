/** Finds the conditions that others imply, so that more of them can reach an index or link two tables. */
import type { ColumnId, Expression } from '../../bind/algebra.ts'
import { isSameExpression } from '../../bind/walk.ts'
import { boolType } from '../../types/boolean.ts'
import { allOf, type ColumnSet, columnIdOf, conjunctsOf, isMovable, readsAny } from '../expressions.ts'

/** A larger class keeps the links that were written, since its pairs grow with the square. */
const MAX_LINKED_MEMBERS = 6

/** Columns that are all equal in the result, and the values known beforehand that they equal. */
interface EquivalenceClass {
  readonly members: Map<ColumnId, Expression>
  readonly values: Expression[]
  readonly written: Expression[]
}

export interface Derived {
  readonly expression: Expression
  /** Shared by equalities that link every pair of some columns, so that a join needs just one for each new column. */
  readonly clique: object | undefined
}

function equal(left: Expression, right: Expression): Expression {
  return { kind: 'compare', type: boolType, operator: '=', left, right }
}

/** Conditions that mean the same as `conjuncts`. Only `eligible` columns join classes; `local` holds all of the join's. */
export function deriveEqualities(conjuncts: readonly Expression[], eligible: ColumnSet, local: ColumnSet): Derived[] {
  const classes = new Map<ColumnId, EquivalenceClass>()
  const classOf = (side: Expression): EquivalenceClass | undefined => {
    const id = columnIdOf(side)
    if (id === undefined || !eligible.has(id)) return undefined
    const found = classes.get(id) ?? { members: new Map([[id, side]]), values: [], written: [] }
    classes.set(id, found)
    return found
  }
  const absorb = (conjunct: Expression): boolean => {
    if (conjunct.kind !== 'compare' || conjunct.operator !== '=') return false
    const left = classOf(conjunct.left)
    const right = classOf(conjunct.right)
    if (left !== undefined && right !== undefined) {
      if (left === right) return left.members.size > 1
      const [kept, absorbed] =
        right.members.size > MAX_LINKED_MEMBERS + left.members.size ? [right, left] : [left, right]
      for (const [id, member] of absorbed.members) {
        kept.members.set(id, member)
        classes.set(id, kept)
      }
      kept.values.push(...absorbed.values)
      kept.written.push(...absorbed.written, conjunct)
      return true
    }
    const value = left === undefined ? conjunct.left : conjunct.right
    const known = isMovable(value) && !readsAny(value, local) ? (left ?? right) : undefined
    known?.values.push(value)
    return known !== undefined
  }
  const others = conjuncts.filter((conjunct) => !absorb(conjunct))
  const equalities = [...new Set(classes.values())].flatMap(equalitiesOf)
  return [...equalities, ...others.map((expression) => ({ expression, clique: undefined }))]
}

function equalitiesOf(equivalence: EquivalenceClass): Derived[] {
  const { values, written } = equivalence
  const members = [...equivalence.members.values()]
  if (values.length > 0) {
    return members.flatMap((member) => values.map((value) => ({ expression: equal(member, value), clique: undefined })))
  }
  if (members.length > MAX_LINKED_MEMBERS) return written.map((expression) => ({ expression, clique: undefined }))
  return members.flatMap((member, i) =>
    members.slice(i + 1).map((other) => ({ expression: equal(member, other), clique: equivalence })),
  )
}

/** Turns `(a AND b) OR (a AND c)` into `a` and `b OR c`. */
export function factorCommonTerms(conjunct: Expression): Expression[] {
  if (conjunct.kind !== 'or' || !isMovable(conjunct)) return [conjunct]
  const arms = conjunct.operands.map(conjunctsOf)
  const isAmong = (terms: readonly Expression[], term: Expression): boolean =>
    terms.some((other) => isSameExpression(other, term))
  const common = arms[0]?.filter((term) => arms.every((arm) => isAmong(arm, term))) ?? []
  if (common.length === 0) return [conjunct]
  const operands = arms.flatMap((arm) => allOf(arm.filter((term) => !isAmong(common, term))) ?? [])
  return operands.length < arms.length ? common : [...common, { ...conjunct, operands }]
}
