/** What the parts of the printer share. */

import { quoteIdentifier } from '../../types/identifier.ts'
import type { Presentation } from '../../types/type.ts'
import type { NameScope } from '../names.ts'
import type { TableDefinition } from '../objects.ts'
import type { QueryTree, Scalar } from '../stored-sql.ts'
import type { Layout } from './layout.ts'
import type { QueryNames } from './query-names.ts'

/** Whose names and time zone the text is for. */
export interface PrintScope extends NameScope, Presentation {}

/**
 * - `plain` and `pretty` are PostgreSQL's two forms; the second has fewer brackets.
 * - `exact` is `plain`, except where that would not be read back as the same tree. Dumps and the binder use it.
 * - `loose` is `exact` without the types that the context supplied, for reading it again in another context.
 */
export type Style = 'plain' | 'pretty' | 'exact' | 'loose'

/** What an expression belongs to, if it reads columns without a FROM list. */
export type Owner = Pick<TableDefinition, 'columns'> | 'domain' | undefined

export interface Printer {
  readonly scope: PrintScope
  readonly style: Style
  readonly owner: Owner
  readonly out: Layout
  readonly names: QueryNames | undefined
  /** Expressions hold queries and queries hold expressions; each side reaches the other through these. */
  readonly parts: {
    /** PostgreSQL shows an implicit cast only where leaving it out might choose another function or operator. */
    expression(node: Scalar, printer: Printer, casts: 'shown' | 'hidden'): void
    subquery(query: QueryTree, printer: Printer): void
  }
}

export function isReadBack({ style }: Printer): boolean {
  return style === 'exact' || style === 'loose'
}

export function printShown(node: Scalar, printer: Printer): void {
  printer.parts.expression(node, printer, 'shown')
}

export function printBare(node: Scalar, printer: Printer): void {
  printer.parts.expression(node, printer, 'hidden')
}

export function printList(nodes: readonly Scalar[], printer: Printer): void {
  printer.out.list(nodes, (node) => printShown(node, printer))
}

export function inBrackets({ out }: Printer, isNeeded: boolean, print: () => void): void {
  if (isNeeded) out.write('(')
  print()
  if (isNeeded) out.write(')')
}

export function nameList(names: readonly string[]): string {
  return `(${names.map(quoteIdentifier).join(', ')})`
}
