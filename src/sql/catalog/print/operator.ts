/** Operators, tests and casts: the expressions that have operands, and so a question of brackets. */

import { quoteIdentifier } from '../../types/identifier.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import { formatType } from '../names.ts'
import type { CastNode, Scalar } from '../stored-sql.ts'
import { continuesChain, standsAlone } from './brackets.ts'
import { constantText } from './constant.ts'
import type { Printer } from './printer.ts'
import { inBrackets, isReadBack, printBare, printList } from './printer.ts'

type Casts = 'shown' | 'hidden'
type NodeOf<K extends Scalar['kind']> = Scalar & { readonly kind: K }

export function withoutImplicitCasts(node: Scalar): Scalar {
  return node.kind === 'cast' && node.isImplicit ? withoutImplicitCasts(node.operand) : node
}

function printOperand(node: Scalar, parent: Scalar, printer: Printer, casts: Casts): void {
  const isBracketed = printer.style === 'pretty' && !standsAlone(node, parent)
  inBrackets(printer, isBracketed, () => printer.parts.expression(node, printer, casts))
}

/** Strings are written as they are, and nodes as operands of `parent`. */
function printPhrase(parent: Scalar, printer: Printer, casts: Casts, ...pieces: (string | Scalar)[]): void {
  inBrackets(printer, printer.style !== 'pretty', () => {
    for (const piece of pieces) {
      if (typeof piece === 'string') printer.out.write(piece)
      else printOperand(piece, parent, printer, casts)
    }
  })
}

export function printOperator(node: NodeOf<'operator'>, printer: Printer): void {
  const pieces: (string | Scalar)[] = []
  let last = node
  for (; isReadBack(printer) && last.left?.kind === 'operator' && continuesChain(last.left, last); last = last.left) {
    pieces.unshift(` ${last.symbol} `, last.right)
  }
  const { left, symbol, right } = last
  printPhrase(node, printer, 'shown', ...(left ? [left, ` ${symbol} `] : [`${symbol} `]), right, ...pieces)
}

export function printTest(node: NodeOf<'test' | 'distinct' | 'NOT' | 'collate'>, printer: Printer, casts: Casts): void {
  if (node.kind === 'distinct') printPhrase(node, printer, 'shown', node.left, ' IS DISTINCT FROM ', node.right)
  else if (node.kind === 'NOT') printPhrase(node, printer, 'hidden', 'NOT ', node.operand)
  else if (node.kind === 'test') printPhrase(node, printer, 'shown', node.operand, ` ${node.phrase}`)
  else printPhrase(node, printer, casts, node.operand, ` COLLATE ${quoteIdentifier(node.collation)}`)
}

export function printJunction(node: NodeOf<'AND' | 'OR'>, printer: Printer): void {
  const { out, style } = printer
  // The parser makes one list of `(a AND b) AND c`.
  const flattened = ([first, ...rest]: readonly Scalar[]): Scalar[] =>
    first?.kind === node.kind ? [...flattened(first.operands), ...rest] : first ? [first, ...rest] : []
  const operands = isReadBack(printer) ? flattened(node.operands) : node.operands
  const innerLinks = node.isChain && style === 'plain' ? operands.length - 2 : 0
  inBrackets(printer, style !== 'pretty', () => {
    out.write('('.repeat(innerLinks))
    const print = (operand: Scalar, index: number): void => {
      printOperand(operand, node, printer, 'hidden')
      if (index > 0 && index <= innerLinks) out.write(')')
    }
    out.list(operands, print, ` ${node.kind} `)
  })
}

export function printQuantified(node: NodeOf<'quantified'>, printer: Printer): void {
  const { left, symbol, quantifier, array, subqueryTypeOid } = node
  const list = withoutImplicitCasts(array)
  if (node.isList && isReadBack(printer) && list.kind === 'array') {
    printer.out.write('(')
    printBare(left, printer)
    printer.out.write(quantifier === 'ANY' ? ' IN (' : ' NOT IN (')
    printList(list.elements, printer)
    printer.out.write('))')
  } else {
    const cast = subqueryTypeOid === undefined ? '' : `::${formatType(printer.scope, subqueryTypeOid, NO_MODIFIER)}`
    printPhrase(node, printer, 'shown', left, ` ${symbol} ${quantifier} (`, array, `${cast})`)
  }
}

export function printCast(node: CastNode, printer: Printer, casts: Casts): void {
  const { operand, typeOid, modifier } = node
  if (node.isImplicit && (casts === 'hidden' || printer.style === 'loose')) {
    printOperand(operand, node, printer, 'hidden')
    return
  }
  if (operand.kind === 'constant' && operand.typeOid === typeOid && operand.modifier === NO_MODIFIER) {
    printer.out.write(constantText(operand, printer, 'never'))
  } else {
    printPhrase(node, printer, 'hidden', operand)
  }
  printer.out.write(`::${formatType(printer.scope, typeOid, modifier)}`)
}
