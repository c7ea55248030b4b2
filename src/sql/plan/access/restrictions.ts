/** Reads conditions as limits on some value of a table's row, which an index on that value can apply. */
import type { Expression } from '../../bind/algebra.ts'
import { boolType } from '../../types/boolean.ts'
import { textType } from '../../types/text.ts'
import {
  asArrayMembership,
  COMMUTED,
  type ColumnSet,
  comparable,
  constant,
  isVolatile,
  readsAny,
} from '../expressions.ts'
import type { PartBound, PartMatch } from '../plan.ts'

const MAX_ALTERNATIVES = 1000

export interface Restriction {
  readonly conjunct: Expression
  readonly subject: Expression
  readonly match: PartMatch | undefined
  readonly bound: PartBound | undefined
}

export function restrictionsOf(conjuncts: readonly Expression[], local: ColumnSet): Restriction[] {
  const restrictions: Restriction[] = []
  for (const conjunct of conjuncts) {
    const restriction = restrictionOf(conjunct, local)
    if (restriction !== undefined) restrictions.push(restriction)
  }
  return restrictions
}

function isKnown(value: Expression, local: ColumnSet): boolean {
  return value.kind === 'constant' || value.kind === 'parameter' || (!readsAny(value, local) && !isVolatile(value))
}

function matching(conjunct: Expression, subject: Expression, match: PartMatch): Restriction {
  return { conjunct, subject: comparable(subject), match, bound: undefined }
}

function bounding(conjunct: Expression, subject: Expression, bound: PartBound): Restriction {
  return { conjunct, subject: comparable(subject), match: undefined, bound }
}

function equalTo(conjunct: Expression, subject: Expression, value: Expression): Restriction {
  return matching(conjunct, subject, { kind: 'values', values: [value] })
}

function restrictionOf(conjunct: Expression, local: ColumnSet): Restriction | undefined {
  switch (conjunct.kind) {
    case 'compare': {
      const { left, right } = conjunct
      const isForward = isKnown(right, local)
      const [subject, value] = isForward ? [left, right] : [right, left]
      const operator = isForward ? conjunct.operator : COMMUTED[conjunct.operator]
      if (operator === '<>' || !(isForward || isKnown(left, local))) return undefined
      return operator === '=' ? equalTo(conjunct, subject, value) : bounding(conjunct, subject, { operator, value })
    }
    case 'inList':
      return conjunct.list.every((item) => isKnown(item, local))
        ? matching(conjunct, conjunct.operand, { kind: 'values', values: conjunct.list })
        : undefined
    case 'anyElement': {
      const subject = asArrayMembership(conjunct)
      return subject && isKnown(conjunct.array, local)
        ? matching(conjunct, subject, { kind: 'elements', array: conjunct.array })
        : undefined
    }
    case 'isNull':
      return matching(conjunct, conjunct.operand, { kind: 'null' })
    case 'column':
      return equalTo(conjunct, conjunct, constant(true, boolType))
    case 'not':
      if (conjunct.operand.kind === 'isNull')
        return bounding(conjunct, conjunct.operand.operand, { operator: 'not null' })
      return conjunct.operand.kind === 'column'
        ? equalTo(conjunct, conjunct.operand, constant(false, boolType))
        : undefined
    case 'call': {
      const [subject, pattern] = conjunct.args
      const isLike = conjunct.routine.name === '~~' && subject?.type.ordering === textType.ordering
      if (!isLike || subject === undefined || pattern === undefined || !isKnown(pattern, local)) return undefined
      const hasNoPrefix = pattern.kind === 'constant' && likePrefix(String(pattern.value)) === ''
      return hasNoPrefix ? undefined : bounding(conjunct, subject, { operator: 'like', value: pattern })
    }
    default:
      return undefined
  }
}

/** What every text that matches the pattern starts with. */
export function likePrefix(pattern: string): string {
  let prefix = ''
  for (let i = 0; i < pattern.length && pattern[i] !== '%' && pattern[i] !== '_'; i++) {
    prefix += pattern[i] === '\\' ? pattern.charAt(++i) : pattern.charAt(i)
  }
  return prefix
}

/** Sets of restrictions such that a row that meets the condition meets one of them. Undefined if some arm has none. */
export function alternativesOf(condition: Expression, local: ColumnSet): Restriction[][] | undefined {
  if (condition.kind === 'or') {
    const alternatives: Restriction[][] = []
    for (const arm of condition.operands) {
      const ofArm = alternativesOf(arm, local)
      if (ofArm === undefined || alternatives.push(...ofArm) > MAX_ALTERNATIVES) return undefined
    }
    return alternatives
  }
  const conjuncts = condition.kind === 'and' ? condition.operands : [condition]
  const common = restrictionsOf(conjuncts, local)
  const nested = conjuncts.find(({ kind }) => kind === 'or')
  const alternatives = nested && alternativesOf(nested, local)
  return alternatives?.map((own) => [...common, ...own]) ?? (common.length > 0 ? [common] : undefined)
}
