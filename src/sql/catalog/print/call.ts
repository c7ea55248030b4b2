/** Calls, with their sort orders and windows. */

import { invariant } from '../../../context/invariant.ts'
import { quoteIdentifier } from '../../types/identifier.ts'
import { textType } from '../../types/text.ts'
import { displayName, isFunctionVisible, qualifiedText } from '../names.ts'
import type { Callee, CallNode, FrameEdge, KeyTerm, Scalar, SelectTree, SortTerm, WindowTree } from '../stored-sql.ts'
import { standsAlone } from './brackets.ts'
import { constantText } from './constant.ts'
import type { Printer } from './printer.ts'
import { inBrackets, isReadBack, printBare, printShown } from './printer.ts'

/** The calls that can be written with keywords, by name and count of arguments. A digit stands for an argument. */
const SYNTAXES: Readonly<Record<string, string>> = {
  'timezone 2': '(2 AT TIME ZONE 1)',
  'overlaps 4': '((1, 2) OVERLAPS (3, 4))',
  'overlay 3': 'OVERLAY(1 PLACING 2 FROM 3)',
  'overlay 4': 'OVERLAY(1 PLACING 2 FROM 3 FOR 4)',
  'position 2': 'POSITION((2) IN (1))',
  'substring 2': 'SUBSTRING(1 FROM 2)',
  'substring 3': 'SUBSTRING(1 FROM 2 FOR 3)',
  'substring 3 pattern': 'SUBSTRING(1 SIMILAR 2 ESCAPE 3)',
  'btrim 1': 'TRIM(BOTH FROM 1)',
  'btrim 2': 'TRIM(BOTH 2 FROM 1)',
  'ltrim 1': 'TRIM(LEADING FROM 1)',
  'ltrim 2': 'TRIM(LEADING 2 FROM 1)',
  'rtrim 1': 'TRIM(TRAILING FROM 1)',
  'rtrim 2': 'TRIM(TRAILING 2 FROM 1)',
}

export function printCall(node: CallNode, printer: Printer): void {
  const { out } = printer
  const { args, form, names = [], order = [], filter, over } = node
  if (form === 'syntax' && printSyntax(node, printer)) return
  out.write(`${calleeName(node.callee, printer)}(${form === 'star' ? '*' : form === 'distinct' ? 'DISTINCT ' : ''}`)
  out.list(args, (arg, index) => {
    const name = names[index - args.length + names.length]
    if (name !== undefined) out.write(`${quoteIdentifier(name)} => `)
    if (form === 'variadic' && index === args.length - 1) out.write('VARIADIC ')
    printShown(arg, printer)
  })
  if (order.length > 0) {
    out.write(form === 'within group' ? ') WITHIN GROUP (ORDER BY ' : ' ORDER BY ')
    printOrder(order, printer)
  }
  if (filter) {
    out.write(') FILTER (WHERE ')
    printBare(filter, printer)
  }
  out.write(over === undefined ? ')' : ') OVER ')
  if (typeof over === 'string') out.write(quoteIdentifier(over))
  else if (over) printWindow(over, printer)
}

/** False if the call has no such form here. */
function printSyntax({ callee, args }: CallNode, printer: Printer): boolean {
  if (!('name' in callee)) return false
  const [first, second] = args
  const word = (node: Scalar | undefined): string | undefined =>
    node?.kind === 'constant' && /^[a-z_]+$/i.test(node.text ?? '') ? node.text : undefined
  const isText = (node: Scalar | undefined): boolean =>
    node !== undefined && 'typeOid' in node && node.typeOid === textType.oid
  const isPattern = callee.name === 'substring' && isText(second)
  const templates: Readonly<Record<string, string | undefined>> = {
    ...SYNTAXES,
    'extract 2': word(first) && `EXTRACT(${word(first)} FROM 2)`,
    'normalize 1': 'NORMALIZE(1)',
    'normalize 2': word(second) && `NORMALIZE(1, ${word(second)})`,
    'is_normalized 1': '(1 IS NORMALIZED)',
    'is_normalized 2': word(second) && `(1 IS ${word(second)} NORMALIZED)`,
  }
  const template = templates[`${callee.name} ${args.length}${isPattern ? ' pattern' : ''}`]
  for (const piece of template?.split(/(\d)/) ?? []) {
    const arg = /^\d$/.test(piece) ? args[Number(piece) - 1] : undefined
    if (arg === undefined) printer.out.write(piece)
    else {
      const isLoose =
        ['timezone', 'is_normalized'].includes(callee.name) && printer.style === 'pretty' && !standsAlone(arg, arg)
      inBrackets(printer, isLoose, () => printBare(arg, printer))
    }
  }
  return template !== undefined
}

function calleeName(callee: Callee, { scope }: Printer): string {
  if ('name' in callee) return [callee.schema ?? [], callee.name].flat().map(quoteIdentifier).join('.')
  const definition = scope.catalog.get(callee.functionId)
  if (definition?.kind === 'range') return displayName(scope, definition)
  invariant(definition?.kind === 'function', 'a function in use')
  return isFunctionVisible(scope, definition)
    ? quoteIdentifier(definition.name)
    : qualifiedText(scope.catalog, definition)
}

/** `outputs` is the select list that a number refers to. Without it, the number itself is printed. */
export function printKey(key: KeyTerm, printer: Printer, outputs?: SelectTree['outputs']): void {
  const node = typeof key !== 'number' ? key : isReadBack(printer) ? undefined : outputs?.[key]?.value
  if (node === undefined) printer.out.write(String(Number(key) + 1))
  // A bare integer would be taken for a position.
  else if (node.kind === 'constant') printer.out.write(constantText(node, printer, 'always'))
  else {
    const isColumn = node.kind === 'column' || node.kind === 'wholeRow' || node.kind === 'systemColumn'
    const isCall = node.kind === 'call' || (node.kind === 'cast' && node.isCall)
    inBrackets(printer, printer.style === 'pretty' ? !isColumn : isCall, () => printShown(node, printer))
  }
}

export function directionText({ descending, nullsFirst }: Omit<SortTerm, 'key'>): string {
  return (descending ? ' DESC' : '') + (nullsFirst === descending ? '' : ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`)
}

export function printOrder(terms: readonly SortTerm[], printer: Printer, outputs?: SelectTree['outputs']): void {
  printer.out.list(terms, (term) => {
    printKey(term.key, printer, outputs)
    printer.out.write(directionText(term))
  })
}

export function printWindow({ base, partition, order, frame }: WindowTree, printer: Printer): void {
  const { out } = printer
  let separator = ''
  const begin = (words: string): void => {
    out.write(separator + words)
    separator = ' '
  }
  const printEdge = ({ offset, phrase }: FrameEdge): void => {
    if (offset) printBare(offset, printer)
    out.write(offset ? ` ${phrase}` : phrase)
  }
  out.write('(')
  if (base !== undefined) begin(quoteIdentifier(base))
  if (partition.length > 0) begin('PARTITION BY ')
  out.list(partition, (key) => printKey(key, printer))
  if (order.length > 0) begin('ORDER BY ')
  printOrder(order, printer)
  if (frame) {
    begin(frame.end ? `${frame.mode} BETWEEN ` : `${frame.mode} `)
    out.list(frame.end ? [frame.start, frame.end] : [frame.start], printEdge, ' AND ')
    if (frame.exclusion) begin(`EXCLUDE ${frame.exclusion}`)
  }
  out.write(')')
}
