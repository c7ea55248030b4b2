/** Recognises the EXISTS, NOT EXISTS and IN conditions that can run as joins. */
import type { Expression, Relation } from '../../bind/algebra.ts'
import { freeColumns } from '../../bind/walk.ts'
import {
  type ColumnSet,
  isMovable,
  isVolatile,
  isVolatileRelation,
  readsAny,
  readsColumn,
  substitute,
} from '../expressions.ts'
import { foldConjuncts } from '../fold.ts'

export interface SemiJoin {
  readonly type: 'semi' | 'anti'
  /** Reads none of the outer columns. */
  readonly relation: Relation
  readonly on: readonly Expression[]
}

/** NOT IN is left as a subquery: a null on either side makes it differ from an anti join. */
export function asSemiJoin(condition: Expression, outer: ColumnSet): SemiJoin | undefined {
  if (condition.kind === 'anyRow') return decorrelate('semi', condition.query, foldConjuncts(condition.test), outer)
  if (condition.kind === 'exists') return decorrelate('semi', condition.query, [], outer)
  if (condition.kind !== 'not' || condition.operand.kind !== 'exists') return undefined
  return decorrelate('anti', condition.operand.query, [], outer)
}

/** Lifts the subquery's upper layers into the join's conditions, until what is left is uncorrelated. */
function decorrelate(
  type: SemiJoin['type'],
  relation: Relation,
  on: readonly Expression[],
  outer: ColumnSet,
): SemiJoin | undefined {
  if (![...freeColumns(relation)].some((id) => outer.has(id))) {
    const isJoin = on.some((condition) => readsAny(condition, outer)) && !on.some(isVolatile)
    return isJoin ? { type, relation, on } : undefined
  }
  if (isVolatileRelation(relation)) return undefined
  switch (relation.kind) {
    case 'filter':
      return decorrelate(type, relation.input, [...on, ...foldConjuncts(relation.predicate)], outer)
    case 'sort':
      return decorrelate(type, relation.input, on, outer)
    case 'distinct':
      return on.length === 0 ? decorrelate(type, relation.input, on, outer) : undefined
    case 'limit': {
      const { count, offset } = relation
      const keepsOne = offset === undefined && count?.kind === 'constant' && Number(count.value) >= 1
      return on.length === 0 && keepsOne ? decorrelate(type, relation.input, on, outer) : undefined
    }
    case 'compute': {
      const read = relation.computed.filter(({ column }) =>
        on.some((test) => readsColumn(test, (id) => id === column.id)),
      )
      if (!read.every(({ expression }) => isMovable(expression))) return undefined
      const definitions = new Map(read.map(({ column, expression }) => [column.id, expression]))
      const inlined = on.flatMap((condition) => foldConjuncts(substitute(condition, definitions)))
      return decorrelate(type, relation.input, inlined, outer)
    }
    default:
      return undefined
  }
}
