/** An expression of any kind. */

import { invariant, required } from '../../../context/invariant.ts'
import { quoteIdentifier } from '../../types/identifier.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import { columnById } from '../columns.ts'
import type { ColumnNumber, ObjectId } from '../ids.ts'
import { displayName, formatType } from '../names.ts'
import type { Scalar, SubqueryNode } from '../stored-sql.ts'
import { isRowType } from '../user-types.ts'
import { printCall } from './call.ts'
import { constantText } from './constant.ts'
import { ITEM_INDENT } from './layout.ts'
import { printCast, printJunction, printOperator, printQuantified, printTest } from './operator.ts'
import type { Printer } from './printer.ts'
import { inBrackets, isReadBack, printBare, printList, printShown } from './printer.ts'
import { relationOf } from './query-names.ts'

type NodeOf<K extends Scalar['kind']> = Scalar & { readonly kind: K }

export function printExpression(node: Scalar, printer: Printer, casts: 'shown' | 'hidden'): void {
  const { out } = printer
  switch (node.kind) {
    case 'constant':
      out.write(constantText(node, printer, 'needed'))
      break
    case 'attribute':
    case 'triggerRow':
    case 'column':
    case 'systemColumn':
    case 'wholeRow':
      out.write(referenceText(node, printer))
      break
    case 'keyword':
      out.write(node.keyword)
      break
    case 'cast':
      printCast(node, printer, casts)
      break
    case 'call':
      printCall(node, printer)
      break
    case 'operator':
      printOperator(node, printer)
      break
    case 'AND':
    case 'OR':
      printJunction(node, printer)
      break
    case 'distinct':
    case 'NOT':
    case 'test':
    case 'collate':
      printTest(node, printer, casts)
      break
    case 'quantified':
      printQuantified(node, printer)
      break
    case 'rowComparison':
      inBrackets(printer, true, () =>
        out.list([node.left, node.right], (args) => printForm('ROW', args, printer), ` ${node.symbol} `),
      )
      break
    case 'form':
      printForm(node.keyword, node.args, printer)
      break
    case 'row':
      printRow(node, printer)
      break
    case 'array':
      out.write('ARRAY[')
      printList(node.elements, printer)
      out.write(node.elements.length > 0 ? ']' : `]::${formatType(printer.scope, node.typeOid, NO_MODIFIER)}`)
      break
    case 'subscript':
      printSubscript(node, printer)
      break
    case 'field':
      printField(node, printer)
      break
    case 'case':
      printCase(node, printer)
      break
    case 'subquery':
      printSubquery(node, printer)
  }
}

function referenceText(
  node: NodeOf<'attribute' | 'triggerRow' | 'column' | 'systemColumn' | 'wholeRow'>,
  { owner, names }: Printer,
): string {
  if (node.kind === 'triggerRow') return `${node.row}.*`
  if (node.kind === 'attribute') {
    if (owner === 'domain') return 'VALUE'
    return (
      (node.row ? `${node.row}.` : '') + quoteIdentifier(columnById(required(owner, 'a table'), node.columnId).name)
    )
  }
  const query = required(names, 'a query')
  const { name } = query.of(node.item)
  const qualifier = name === undefined ? '' : `${quoteIdentifier(name)}.`
  if (node.kind === 'wholeRow') return `${qualifier}*`
  return qualifier + quoteIdentifier(node.kind === 'column' ? query.columnName(node.item, node.index) : node.name)
}

/** For an entry of a list in which `t.*` would be read as many columns, and not as one row. */
export function printEntry(node: Scalar, printer: Printer, casts: 'shown' | 'hidden'): void {
  const isRow = node.kind === 'wholeRow' || node.kind === 'triggerRow'
  if (isRow && isReadBack(printer)) {
    printForm('COALESCE', [node], printer)
    return
  }
  printExpression(node, printer, casts)
  if (node.kind !== 'wholeRow') return
  const { scope, names } = printer
  const id = names?.of(node.item).relationId
  printer.out.write(`::${id === undefined ? 'record' : displayName(scope, relationOf(scope.catalog, id))}`)
}

function printForm(keyword: string, args: readonly Scalar[], printer: Printer): void {
  printer.out.write(`${keyword}(`)
  printer.out.list(args, (arg) => (keyword === 'ROW' ? printEntry : printExpression)(arg, printer, 'shown'))
  printer.out.write(')')
}

/** A field that the type has gained since is null, and one that it has lost is left out. */
function printRow({ typeOid, columnIds, args, isImplicit }: NodeOf<'row'>, printer: Printer): void {
  const definition = printer.scope.catalog.get(typeOid)
  invariant(isRowType(definition), 'a row type in use')
  const entries = definition.columns.map(
    (column): Scalar =>
      args[columnIds.indexOf(column.id)] ?? { kind: 'constant', typeOid: column.typeOid, modifier: NO_MODIFIER },
  )
  printForm('ROW', entries, printer)
  if (!isImplicit || isReadBack(printer)) printer.out.write(`::${formatType(printer.scope, typeOid, NO_MODIFIER)}`)
}

function printSubscript({ container, indexes }: NodeOf<'subscript'>, printer: Printer): void {
  const { out } = printer
  inBrackets(printer, !['column', 'attribute', 'field'].includes(container.kind), () => printBare(container, printer))
  for (const { isSlice, lower, upper } of indexes) {
    out.write('[')
    if (lower) printBare(lower, printer)
    if (isSlice) out.write(':')
    if (upper) printBare(upper, printer)
    out.write(']')
  }
}

function printField({ row, field }: NodeOf<'field'>, printer: Printer): void {
  inBrackets(printer, row.kind !== 'subscript' && row.kind !== 'field', () => printShown(row, printer))
  const nameOf = (relationId: ObjectId, columnId: ColumnNumber): string => {
    const relation = relationOf(printer.scope.catalog, relationId)
    invariant(relation.kind !== 'sequence', 'a relation with columns')
    return columnById(relation, columnId).name
  }
  printer.out.write(`.${quoteIdentifier(typeof field === 'string' ? field : nameOf(field.relationId, field.columnId))}`)
}

function printCase({ subject, branches, otherwise }: NodeOf<'case'>, printer: Printer): void {
  const { out } = printer
  out.line('CASE', 0, ITEM_INDENT)
  if (subject) {
    out.write(' ')
    printShown(subject, printer)
  }
  for (const { when, result } of branches) {
    out.line('WHEN ')
    printBare(when, printer)
    out.write(' THEN ')
    printShown(result, printer)
  }
  out.line('ELSE ')
  printShown(otherwise, printer)
  out.line('END', -ITEM_INDENT)
}

function printSubquery({ form, query, test }: SubqueryNode, printer: Printer): void {
  const { out } = printer
  out.write(form === 'ARRAY' ? 'ARRAY(' : form === 'EXISTS' ? '(EXISTS ' : '(')
  if (test) {
    inBrackets(printer, test.operands.length > 1 || form === 'row', () => printList(test.operands, printer))
    out.write(
      form === 'row' ? ` ${test.symbol} ` : form === 'ANY' && test.symbol === '=' ? ' IN ' : ` ${test.symbol} ${form} `,
    )
  }
  inBrackets(printer, form !== 'value' && form !== 'ARRAY', () => printer.parts.subquery(query, printer))
  out.write(')')
}
