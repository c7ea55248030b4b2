/**
 * Stored SQL on its way back into a statement. It is printed with today's names, each one qualified and unambiguous,
 * and bound from that. So there is one way out of the stored form, and a dump cannot mean anything else than a use does.
 */

import type { Node } from 'libpg-query'
import { required } from '../../context/invariant.ts'
import type { Catalog } from '../catalog/catalog.ts'
import { anySession, expressionText, queryText } from '../catalog/print/index.ts'
import type { Owner } from '../catalog/print/printer.ts'
import type { StoredExpression, StoredQuery } from '../catalog/stored-sql.ts'
import { parseExpression, parseStatements } from '../parse/parse.ts'
import type { Expression } from './algebra.ts'
import type { Binding } from './binding.ts'
import { Scope } from './binding.ts'
import type { RangeItem } from './scope.ts'

const parsed = new WeakMap<StoredExpression | StoredQuery, { readonly text: string; readonly node: Node }>()

function cached(stored: StoredExpression | StoredQuery, text: string, parse: () => Node): Node {
  const known = parsed.get(stored)
  if (known?.text === text) return known.node
  const node = parse()
  parsed.set(stored, { text, node })
  return node
}

export function parseStored(stored: StoredExpression, owner: Owner, catalog: Catalog): Node {
  const text = expressionText(anySession(catalog), stored, owner, 'exact')
  return cached(stored, text, () => parseExpression(text).node)
}

export function parseStoredQuery(stored: StoredQuery, catalog: Catalog): Node {
  const text = queryText(anySession(catalog), stored, 'exact')
  return cached(stored, text, () => required(parseStatements(text)[0], 'a stored query').node)
}

/** `items` give the owner's columns, if the expression may read any. */
export function bindStored(
  stored: StoredExpression,
  owner: Owner,
  items: readonly RangeItem[],
  binding: Binding,
): Expression {
  const scope = new Scope(binding).in('check constraints', items)
  return binding.within({ stored, foldsLiterals: true }, () => scope.bind(parseStored(stored, owner, binding.catalog)))
}
