/** Stored SQL as text, spelled as PostgreSQL spells it, because migration tools compare that text with their own. */

import type { Catalog } from '../catalog.ts'
import type { StoredExpression, StoredQuery } from '../stored-sql.ts'
import { printExpression } from './expression.ts'
import { looksLikeCall } from './from.ts'
import { Layout } from './layout.ts'
import type { Owner, Printer, PrintScope, Style } from './printer.ts'
import { printBare } from './printer.ts'
import { printQuery } from './query.ts'

export type { Owner, PrintScope, Style } from './printer.ts'

const PARTS: Printer['parts'] = {
  expression: printExpression,
  subquery: (query, printer) => printQuery(query, printer, { isRead: false }),
}

/** A scope in which the text means the same in any session: every name outside `pg_catalog` is qualified. */
export function anySession(catalog: Catalog): PrintScope {
  return { catalog, searchPath: [], temporarySchema: undefined, timeZone: 'UTC' }
}

function textOf(scope: PrintScope, style: Style, owner: Owner, print: (printer: Printer) => void): string {
  const out = new Layout()
  print({ scope, style, owner, out, names: undefined, parts: PARTS })
  return out.toString()
}

export function expressionText(
  scope: PrintScope,
  { tree }: StoredExpression,
  owner: Owner,
  style: Style = 'plain',
): string {
  return tree.kind === 'text' ? tree.text : textOf(scope, style, owner, (printer) => printBare(tree, printer))
}

/** As a part of an index, where anything but a call needs brackets of its own. */
export function indexExpressionText(scope: PrintScope, stored: StoredExpression, owner: Owner, style: Style): string {
  const text = expressionText(scope, stored, owner, style)
  return stored.tree.kind !== 'text' && looksLikeCall(stored.tree) ? text : `(${text})`
}

/** `names` are the view's names for the columns. */
export function queryText(scope: PrintScope, { tree }: StoredQuery, style: Style, names?: readonly string[]): string {
  if (tree.kind === 'text') return ` ${tree.text}`
  return textOf(scope, style, undefined, (printer) => printQuery(tree, printer, { names, isRead: true }))
}
