/** The entries of a FROM list. */

import { required } from '../../../context/invariant.ts'
import { quoteIdentifier } from '../../types/identifier.ts'
import { displayName, formatType, qualifiedText } from '../names.ts'
import type { FromItem, JoinItem, LeafItem, QueryTree, Scalar, TypeReference } from '../stored-sql.ts'
import { ITEM_INDENT } from './layout.ts'
import type { Printer } from './printer.ts'
import { inBrackets, isReadBack, nameList, printBare, printShown } from './printer.ts'
import { relationOf } from './query-names.ts'

type PrintSubquery = (query: QueryTree, printer: Printer) => void

export function printFromItem(item: FromItem, printer: Printer, printSubquery: PrintSubquery): void {
  const { out } = printer
  const { name, columns, needsColumnList } = required(printer.names, 'a query').of(item.item)
  const columnNames = columns.map((column) => column.name)
  let ownName: string | undefined
  if ('isLateral' in item && item.isLateral) out.write('LATERAL ')
  if (item.kind === 'join') printJoin(item, printer, printSubquery)
  else if (item.kind === 'subquery') inBrackets(printer, true, () => printSubquery(item.query, printer))
  else if (item.kind === 'function') printFunctions(item, printer)
  else {
    const relation = relationName(item, printer)
    ownName = relation.own
    out.write(relation.text)
  }
  if (name === undefined || (name === ownName && item.alias === undefined && !needsColumnList)) return
  out.write(` ${quoteIdentifier(name)}`)
  const definitions = item.kind === 'function' && !needsRowsFrom(item) ? item.calls[0]?.definitions : undefined
  if (definitions) out.write(definitionList(columnNames, definitions, printer))
  else if (needsColumnList && columns.length > 0) out.write(nameList(columnNames))
}

function relationName(
  item: LeafItem & { readonly kind: 'relation' | 'system view' | 'common table' },
  printer: Printer,
): { own: string; text: string } {
  const { scope, names } = printer
  if (item.kind === 'common table') return { own: item.name, text: quoteIdentifier(item.name) }
  if (item.kind === 'system view') {
    const found = isReadBack(printer) ? undefined : scope.catalog.findRelation(undefined, item.name, scope)
    const isVisible = found?.kind === 'system view' && found.schema === item.schema && !names?.hides(item.name)
    return { own: item.name, text: (isVisible ? '' : `${item.schema}.`) + quoteIdentifier(item.name) }
  }
  const relation = relationOf(scope.catalog, item.relationId)
  const text = names?.hides(relation.name) ? qualifiedText(scope.catalog, relation) : displayName(scope, relation)
  return { own: relation.name, text: item.isOnly ? `ONLY ${text}` : text }
}

function definitionList(names: readonly string[], types: readonly TypeReference[], { scope }: Printer): string {
  const entries = types.map(
    ({ typeOid, modifier }, index) => `${quoteIdentifier(names[index] ?? '')} ${formatType(scope, typeOid, modifier)}`,
  )
  return `(${entries.join(', ')})`
}

type FunctionItem = LeafItem & { readonly kind: 'function' }

function needsRowsFrom({ calls, hasOrdinality }: FunctionItem): boolean {
  return calls.length > 1 || (hasOrdinality && calls[0]?.definitions !== undefined)
}

function printFunctions(item: FunctionItem, printer: Printer): void {
  const { out } = printer
  const unnested = item.calls.flatMap(({ call, definitions }) =>
    call.kind === 'call' && 'name' in call.callee && call.callee.name === 'unnest' && !definitions ? call.args : [],
  )
  if (!needsRowsFrom(item)) out.list(item.calls, ({ call }) => printFunction(call, printer))
  else if (unnested.length === item.calls.length)
    printShown({ kind: 'form', keyword: 'UNNEST', args: unnested }, printer)
  else {
    out.write('ROWS FROM(')
    out.list(item.calls, ({ call, columns, definitions }) => {
      printFunction(call, printer)
      if (definitions && 'names' in columns) out.write(` AS ${definitionList(columns.names, definitions, printer)}`)
    })
    out.write(')')
  }
  if (item.hasOrdinality) out.write(' WITH ORDINALITY')
}

export function looksLikeCall({ kind }: Scalar): boolean {
  return kind === 'call' || kind === 'form' || kind === 'keyword'
}

/** FROM takes only what looks like a call. */
function printFunction(node: Scalar, printer: Printer): void {
  if (node.kind !== 'cast' && node.kind !== 'constant') {
    printShown(looksLikeCall(node) ? node : { kind: 'form', keyword: 'COALESCE', args: [node] }, printer)
    return
  }
  printer.out.write('CAST(')
  printShown(node, printer)
  printer.out.write(` AS ${formatType(printer.scope, node.typeOid, node.modifier)})`)
}

function printJoin(join: JoinItem, printer: Printer, printSubquery: PrintSubquery, isLeftSide = false): void {
  const { out, style } = printer
  const { type, left, right, on, using, usingAlias } = join
  const names = required(printer.names, 'a query')
  const isBareJoin = (item: FromItem): item is JoinItem => item.kind === 'join' && item.alias === undefined
  inBrackets(printer, join.alias !== undefined || (style !== 'pretty' && !isLeftSide), () => {
    // Brackets count towards the limit on nesting.
    if (isReadBack(printer) && isBareJoin(left)) printJoin(left, printer, printSubquery, true)
    else printFromItem(left, printer, printSubquery)
    const isCross = type === 'INNER' && !on && using.length === 0
    out.clause(isCross ? ' CROSS JOIN ' : type === 'INNER' ? ' JOIN ' : ` ${type} JOIN `, ITEM_INDENT)
    inBrackets(printer, style === 'pretty' && isBareJoin(right), () => printFromItem(right, printer, printSubquery))
    if (using.length > 0) {
      out.write(` USING ${nameList(using.map((merged) => names.columnName(left.item, merged.left)))}`)
      if (usingAlias) out.write(` AS ${quoteIdentifier(names.of(usingAlias.item).name ?? '')}`)
    } else if (on) {
      out.write(' ON ')
      inBrackets(printer, style !== 'pretty', () => printBare(on, printer))
    } else if (!isCross) out.write(' ON TRUE')
  })
}
