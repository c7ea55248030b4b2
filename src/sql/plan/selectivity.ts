/** The share of rows that conditions let through. Columns outside `local` count as values that are not yet known. */
import type { ColumnId, Comparison, Expression } from '../bind/algebra.ts'
import { asArrayMembership, COMMUTED, type ColumnSet, columnIdOf } from './expressions.ts'
import { rankIn, type Statistics } from './statistics.ts'

const EQUALITY = 0.01
const INEQUALITY = 1 / 3
/** Between two unknown values. */
const NARROW_RANGE = 0.005
const UNKNOWN = 0.5
const PATTERN = 0.02
export const ASSUMED_ARRAY_LENGTH = 10

interface ColumnComparison {
  readonly id: ColumnId
  readonly operator: Comparison
  readonly value: Expression
}

export function selectivityOfAll(conjuncts: readonly Expression[], local: ColumnSet, statistics: Statistics): number {
  const halfOpen = new Map<ColumnId, { readonly share: number; readonly isLower: boolean }>()
  let product = 1
  for (const conjunct of conjuncts) {
    const share = selectivityOf(conjunct, local, statistics)
    const comparison = asColumnComparison(conjunct, local)
    if (comparison === undefined || comparison.operator === '=' || comparison.operator === '<>') {
      product *= share
      continue
    }
    // The two ends of a range are far from independent.
    const isLower = comparison.operator.startsWith('>')
    const other = halfOpen.get(comparison.id)
    if (other !== undefined && other.isLower !== isLower) {
      product *= Math.max(NARROW_RANGE, share + other.share - 1) / other.share
      halfOpen.delete(comparison.id)
    } else {
      product *= share
      halfOpen.set(comparison.id, { share, isLower })
    }
  }
  return product
}

function selectivityOf(condition: Expression, local: ColumnSet, statistics: Statistics): number {
  switch (condition.kind) {
    case 'constant':
      return condition.value === true ? 1 : 0
    case 'and':
      return selectivityOfAll(condition.operands, local, statistics)
    case 'or':
      return 1 - condition.operands.reduce((missed, arm) => missed * (1 - selectivityOf(arm, local, statistics)), 1)
    case 'not':
      return Math.max(NARROW_RANGE, 1 - selectivityOf(condition.operand, local, statistics))
    case 'isNull': {
      const id = columnIdOf(condition.operand)
      const sample = id === undefined ? undefined : statistics.sample(id)
      return sample === undefined ? EQUALITY : Math.max(0.2, sample.size - sample.values.length) / sample.size
    }
    case 'compare': {
      const comparison = asColumnComparison(condition, local)
      if (comparison !== undefined) return comparisonSelectivity(comparison, statistics)
      return condition.operator === '=' ? EQUALITY : condition.operator === '<>' ? 1 - EQUALITY : INEQUALITY
    }
    case 'inList':
      return Math.min(1, condition.list.length * shareOfOneValue(columnIdOf(condition.operand), statistics))
    case 'anyElement': {
      const operand = asArrayMembership(condition)
      return operand ? Math.min(1, ASSUMED_ARRAY_LENGTH * shareOfOneValue(columnIdOf(operand), statistics)) : UNKNOWN
    }
    case 'call':
      return condition.routine.name.startsWith('~') ? PATTERN : INEQUALITY
    default:
      return UNKNOWN
  }
}

function asColumnComparison(condition: Expression, local: ColumnSet): ColumnComparison | undefined {
  if (condition.kind !== 'compare') return undefined
  const { operator, left, right } = condition
  const leftId = columnIdOf(left)
  if (leftId !== undefined && local.has(leftId)) return { id: leftId, operator, value: right }
  const rightId = columnIdOf(right)
  return rightId !== undefined && local.has(rightId)
    ? { id: rightId, operator: COMMUTED[operator], value: left }
    : undefined
}

function shareOfOneValue(id: ColumnId | undefined, statistics: Statistics): number {
  const count = id === undefined ? undefined : statistics.distinctCount(id)
  return count === undefined ? EQUALITY : 1 / count
}

function comparisonSelectivity({ id, operator, value }: ColumnComparison, statistics: Statistics): number {
  const known = value.kind === 'constant' ? value.value : null
  const sample = known === null ? undefined : statistics.sample(id)
  if (operator === '=' || operator === '<>') {
    const seen = sample && known !== null ? rankIn(sample, known, true) - rankIn(sample, known, false) : 0
    const rare = Math.min(shareOfOneValue(id, statistics), 1 / (sample?.size ?? 1))
    const share = sample !== undefined && seen > 1 ? seen / sample.size : rare
    return operator === '=' ? share : Math.max(NARROW_RANGE, 1 - share)
  }
  if (sample === undefined || known === null) return INEQUALITY
  const below = rankIn(sample, known, operator === '<=' || operator === '>')
  return Math.max(0.5, operator.startsWith('<') ? below : sample.values.length - below) / sample.size
}

/** How many different rows the expressions make from `rows` rows. */
export function countDistinct(expressions: readonly Expression[], rows: number, statistics: Statistics): number {
  let count = 1
  for (const expression of expressions) {
    const id = columnIdOf(expression)
    count *= (id === undefined ? undefined : statistics.distinctCount(id)) ?? Math.min(rows, Math.max(200, rows / 10))
  }
  return Math.min(rows, count)
}
