/** What Tab offers: backslash commands, relations where one is due, and otherwise columns, functions and keywords. */
import type { Catalog } from '../../sql/catalog/catalog.ts'
import { qualifiedText } from '../../sql/catalog/names.ts'
import { PUBLIC_SCHEMA_ID } from '../../sql/catalog/objects.ts'
import { quoteIdentifier } from '../../sql/types/identifier.ts'
import { BACKSLASH_COMMANDS } from './backslash.ts'

const KEYWORDS = `alter analyze begin between bigint boolean cascade check coalesce column commit conflict constraint
  copy count create cross default delete desc distinct drop else except exists explain false filter foreign from
  function group having identity ilike index inner insert integer intersect interval into join jsonb lateral left like
  limit null numeric offset order over partition primary recursive references release rename returning right rollback
  savepoint schema select sequence show table text then timestamptz transaction trigger true truncate union unique
  update using values view when where with`.split(/\s+/)

const BEFORE_RELATION = /(?:\b(?:from|join|into|update|table|view|references|truncate|copy)|\\d\w?)\s+$/i

/** `statement` is all that has been typed of it, up to the cursor. Gives the candidates and the word that they start with. */
export function complete(statement: string, catalog: Catalog): [candidates: string[], word: string] {
  const typed = /[\\"\p{L}\p{N}_.]*$/u.exec(statement.slice(statement.lastIndexOf('\n') + 1))?.[0] ?? ''
  const relations = catalog.objects.filter((object) => object.kind === 'table' || object.kind === 'view')
  if (typed.startsWith('\\')) return startingWith(typed, BACKSLASH_COMMANDS)
  if (BEFORE_RELATION.test(statement.slice(0, statement.length - typed.length))) {
    const names = relations.map((relation) =>
      relation.schemaId === PUBLIC_SCHEMA_ID ? quoteIdentifier(relation.name) : qualifiedText(catalog, relation),
    )
    return startingWith(typed, names)
  }
  const words = new Set(statement.toLowerCase().split(/[^\p{L}\p{N}_]+/u))
  const named = relations.filter(({ name }) => words.has(name.toLowerCase()))
  const columns = (named.length > 0 ? named : relations).flatMap((relation) => relation.columns)
  const word = typed.slice(typed.lastIndexOf('.') + 1)
  const functions = catalog.objects.filter(({ kind }) => kind === 'function')
  const names = (word === typed ? [...columns, ...functions] : columns).map(({ name }) => quoteIdentifier(name))
  const keywords = /^[A-Z]/.test(word) ? KEYWORDS.map((keyword) => keyword.toUpperCase()) : KEYWORDS
  return startingWith(word, word === typed && word !== '' ? [...names, ...keywords] : names)
}

function startingWith(word: string, names: readonly string[]): [candidates: string[], word: string] {
  return [[...new Set(names.filter((name) => name.startsWith(word) && !/\p{Cc}/u.test(name)))].sort(), word]
}
