/** Where an operand needs brackets in the pretty style, by PostgreSQL's rules. The other styles always have them. */
import type { Scalar } from '../stored-sql.ts'

const PRECEDENCES: Readonly<Record<string, number>> = { '+': 1, '-': 1, '*': 2, '/': 2, '%': 2 }

function precedenceOf(node: Scalar): number | undefined {
  return node.kind === 'operator' && node.left ? PRECEDENCES[node.symbol] : undefined
}

export function standsAlone(node: Scalar, parent: Scalar): boolean {
  switch (node.kind) {
    case 'quantified':
    case 'rowComparison':
    case 'collate':
      return false
    case 'field':
      return parent.kind !== 'field'
    case 'cast':
      return node.isCall || standsAlone(node.operand, node)
    case 'operator': {
      const [own, outer] = [precedenceOf(node), precedenceOf(parent)]
      if (parent.kind !== 'operator') return isLogical(parent)
      return own !== undefined && outer !== undefined && (own > outer || (own === outer && node === parent.left))
    }
    case 'subquery':
    case 'test':
    case 'distinct':
      return isLogical(parent)
    case 'AND':
    case 'NOT':
      return parent.kind === 'AND' || parent.kind === 'OR'
    case 'OR':
      return parent.kind === 'OR'
    default:
      return true
  }
}

function isLogical({ kind }: Scalar): boolean {
  return kind === 'AND' || kind === 'OR' || kind === 'NOT'
}

/**
 * Whether `a + b + c` may stand for `(a + b) + c`. Text that is read back is written so, because each pair of brackets
 * counts towards the limit on nesting, which the statement met without them.
 */
export function continuesChain(left: Scalar, parent: Scalar): boolean {
  if (left.kind !== 'operator' || parent.kind !== 'operator' || !left.left) return false
  const precedence = precedenceOf(left)
  return precedence === undefined ? left.symbol === '||' && parent.symbol === '||' : precedence === precedenceOf(parent)
}
