/** Queries: WITH, SELECT, VALUES, set operations, and the clauses that follow them. */

import { quoteIdentifier } from '../../types/identifier.ts'
import type {
  CommonTableTree,
  GroupTerm,
  QueryTree,
  Scalar,
  SelectTree,
  SetOperationTree,
  ValuesTree,
} from '../stored-sql.ts'
import { printKey, printOrder, printWindow } from './call.ts'
import { isNullConstant, literalText } from './constant.ts'
import { printEntry } from './expression.ts'
import { printFromItem } from './from.ts'
import { CLAUSE_INDENT } from './layout.ts'
import type { Printer } from './printer.ts'
import { inBrackets, isReadBack, nameList, printBare } from './printer.ts'
import { QueryNames } from './query-names.ts'

interface Heading {
  /** A view's own names for the columns. */
  readonly names?: readonly string[] | undefined
  /** False where nothing reads the names, as in EXISTS, so that `?column?` needs no AS. */
  readonly isRead: boolean
}

export function printQuery(query: QueryTree, outer: Printer, heading: Heading): void {
  const { out, scope } = outer
  const printer = { ...outer, names: new QueryNames(query, scope.catalog, outer.names, isReadBack(outer)) }
  const { depth } = out
  printWith(query, printer)
  if (query.kind === 'set operation') printSetOperation(query, printer, heading)
  else {
    out.depth += CLAUSE_INDENT
    if (query.kind === 'select') printSelect(query, printer, heading)
    else printValues(query, printer, heading)
  }
  printEnding(query, printer)
  out.depth = depth
}

function printNamed(query: QueryTree, printer: Printer): void {
  printQuery(query, printer, { isRead: true })
}

function printWith({ with: clause }: QueryTree, printer: Printer): void {
  if (!clause) return
  const { out } = printer
  out.depth += CLAUSE_INDENT
  out.write(clause.isRecursive ? ' WITH RECURSIVE ' : ' WITH ')
  out.list(clause.tables, ({ name, columnAliases, isMaterialized, query, search, cycle }) => {
    const columns = columnAliases.length > 0 ? nameList(columnAliases) : ''
    const storage = isMaterialized === undefined ? '' : isMaterialized ? 'MATERIALIZED ' : 'NOT MATERIALIZED '
    out.write(`${quoteIdentifier(name)}${columns} AS ${storage}(`)
    out.line('')
    printNamed(query, printer)
    out.line(')')
    if (search) {
      const order = search.isBreadthFirst ? 'BREADTH' : 'DEPTH'
      out.write(
        ` SEARCH ${order} FIRST BY ${search.keys.map(quoteIdentifier).join(', ')} SET ${quoteIdentifier(search.column)}`,
      )
    }
    if (cycle) printCycle(cycle, printer)
  })
  out.line('', -CLAUSE_INDENT)
}

function printCycle(
  { keys, column, marks, pathColumn }: NonNullable<CommonTableTree['cycle']>,
  printer: Printer,
): void {
  const { out } = printer
  out.write(` CYCLE ${keys.map(quoteIdentifier).join(', ')} SET ${quoteIdentifier(column)}`)
  if (marks) out.write(` TO ${literalText(marks.seen, printer)} DEFAULT ${literalText(marks.unseen, printer)}`)
  out.write(` USING ${quoteIdentifier(pathColumn)}`)
}

function printSelect(select: SelectTree, printer: Printer, heading: Heading): void {
  const { out } = printer
  const { distinct, outputs, where, groupBy, having, windows } = select
  out.write(distinct ? ' SELECT DISTINCT' : ' SELECT')
  if (distinct?.length) {
    out.write(' ON (')
    out.list(distinct, (key) => printKey(key, printer, outputs))
    out.write(')')
  }
  for (const [index, { name, value }] of outputs.entries()) {
    out.write(index === 0 ? ' ' : ', ')
    if (index > 0) out.nextEntry()
    printEntry(value, printer, 'shown')
    const wanted = heading.names?.[index] ?? name
    if (wanted !== nameWithoutAlias(value, printer, heading)) out.write(` AS ${quoteIdentifier(wanted)}`)
  }
  for (const [index, item] of select.from.entries()) {
    if (index === 0) out.clause(' FROM ', 2)
    else {
      out.write(', ')
      out.nextEntry()
    }
    printFromItem(item, printer, printNamed)
  }
  if (where) {
    out.clause(' WHERE ', 1)
    printBare(where, printer)
  }
  if (groupBy) {
    out.clause(groupBy.isDistinct ? ' GROUP BY DISTINCT ' : ' GROUP BY ', 1)
    out.list(groupBy.terms, (term) => printGroupTerm(term, printer, outputs))
  }
  if (having) {
    out.clause(' HAVING ')
    printBare(having, printer)
  }
  if (windows.length > 0) out.clause(' WINDOW ', 1)
  out.list(windows, ({ name, window }) => {
    out.write(`${quoteIdentifier(name)} AS `)
    printWindow(window, printer)
  })
}

function nameWithoutAlias(value: Scalar, printer: Printer, { isRead }: Heading): string | undefined {
  if (value.kind === 'column') return printer.names?.columnName(value.item, value.index)
  if (value.kind === 'systemColumn') return value.name
  return isRead || isReadBack(printer) ? undefined : '?column?'
}

function printGroupTerm(term: GroupTerm, printer: Printer, outputs: SelectTree['outputs'], isInSets = false): void {
  const { out } = printer
  if (term.kind === 'key') {
    inBrackets(printer, isInSets, () => printKey(term.key, printer, outputs))
    return
  }
  out.write(term.kind === 'list' ? '(' : term.kind === 'GROUPING SETS' ? 'GROUPING SETS (' : `${term.kind}(`)
  out.list(term.terms, (inner) => printGroupTerm(inner, printer, outputs, term.kind === 'GROUPING SETS'))
  out.write(')')
}

function printValues({ rows }: ValuesTree, printer: Printer, { names = [] }: Heading): void {
  const { out } = printer
  const printRows = (): void =>
    out.list(rows, (row) =>
      inBrackets(printer, true, () => out.list(row, (value) => printEntry(value, printer, 'hidden'), ',')),
    )
  if (names.every((name, index) => name === `column${index + 1}`)) {
    out.write(' VALUES ')
    printRows()
    return
  }
  out.write(' SELECT ')
  out.list(names, (name, index) => {
    const own = `column${index + 1}`
    if (index > 0) out.nextEntry()
    out.write(`"*VALUES*".${own}${name === own ? '' : ` AS ${quoteIdentifier(name)}`}`)
  })
  out.clause(' FROM (VALUES ', 2)
  printRows()
  out.write(') "*VALUES*"')
}

function hasClauses(query: QueryTree): boolean {
  const isLocked = query.kind === 'select' && query.locks.length > 0
  return Boolean(query.with ?? query.offset ?? query.limit) || query.order.length > 0 || isLocked
}

function printSetOperation({ operator, left, right }: SetOperationTree, printer: Printer, heading: Heading): void {
  const { out } = printer
  const isPlain = (side: QueryTree): side is SetOperationTree => side.kind === 'set operation' && !hasClauses(side)
  const printSide = (side: QueryTree, own: Heading): void => {
    if (isPlain(side)) printSetOperation(side, printer, own)
    else inBrackets(printer, hasClauses(side), () => printQuery(side, printer, own))
  }
  const isLeftNested = isPlain(left) && left.operator !== operator
  if (isLeftNested) {
    out.write('(')
    out.line('', CLAUSE_INDENT)
  }
  printSide(left, heading)
  out.line(isLeftNested ? `) ${operator}` : operator, isLeftNested ? -CLAUSE_INDENT : 0)
  const isRightNested = isPlain(right)
  if (isRightNested) out.write(' (')
  out.line('', isRightNested ? CLAUSE_INDENT : 0)
  printSide(right, { ...heading, isRead: false })
  if (isRightNested) out.line(')', -CLAUSE_INDENT)
}

function printEnding(query: QueryTree, printer: Printer): void {
  const { out, names } = printer
  const { order, offset, limit } = query
  if (order.length > 0) out.clause(' ORDER BY ', 1)
  printOrder(order, printer, query.kind === 'select' ? query.outputs : undefined)
  if (offset) {
    out.clause(' OFFSET ')
    printBare(offset, printer)
  }
  if (limit?.withTies) {
    out.clause(' FETCH FIRST (')
    printBare(limit.count, printer)
    out.write(') ROWS WITH TIES')
  } else if (limit) {
    out.clause(' LIMIT ')
    if (isNullConstant(limit.count)) out.write('ALL')
    else printBare(limit.count, printer)
  }
  for (const { item, mode, wait } of query.kind === 'select' ? query.locks : []) {
    const target = quoteIdentifier(names?.of(item).name ?? '')
    out.clause(` FOR ${mode.toUpperCase()} OF ${target}${wait === 'wait' ? '' : ` ${wait.toUpperCase()}`}`)
  }
}
