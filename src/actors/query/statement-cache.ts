/** Parsed statements and their plans, by text, shared by every session. */

import { required } from '../../context/invariant.ts'
import { SqlError, sqlError } from '../../context/sql-error.ts'
import { isQuery } from '../../sql/bind/bind-query.ts'
import { bindCommand, type Command } from '../../sql/bind/command.ts'
import { cutLongValues } from '../../sql/parse/long-values.ts'
import { type ParsedStatement, parseStatements } from '../../sql/parse/parse.ts'
import type { QueryStatement } from './query-plan.ts'

const MAX_STATEMENTS = 2000
/** A statement's trees take about a hundred times the memory of its text. */
const MAX_TOTAL_CHARACTERS = 512 * 1024
const MAX_STATEMENT_CHARACTERS = MAX_TOTAL_CHARACTERS / 4

export type Statement =
  | QueryStatement
  | { readonly kind: 'definition'; readonly parsed: ParsedStatement }
  | { readonly kind: 'command'; readonly command: Command }
  | { readonly kind: 'empty' }

interface Entry {
  readonly statement: Statement
  wasReused: boolean
}

export class StatementCache {
  readonly #entries = new Map<string, Entry>()
  #characters = 0

  get(text: string): Statement {
    const entry = this.#entries.get(text)
    if (entry !== undefined) {
      entry.wasReused = true
      return entry.statement
    }
    const statement = longQuery(text) ?? classify(text)
    if (statement.kind !== 'definition' && text.length <= MAX_STATEMENT_CHARACTERS) {
      this.#makeRoom(text.length)
      // A slice of a script would keep the whole script alive.
      this.#entries.set(Buffer.from(text).toString(), { statement, wasReused: false })
      this.#characters += text.length
    }
    return statement
  }

  /** Second chance: a run of one-off statements, such as a dump, does not push out those in use. */
  #makeRoom(characters: number): void {
    for (const [text, entry] of this.#entries) {
      if (this.#entries.size < MAX_STATEMENTS && this.#characters + characters <= MAX_TOTAL_CHARACTERS) return
      this.#entries.delete(text)
      if (entry.wasReused) this.#entries.set(text, { statement: entry.statement, wasReused: false })
      else this.#characters -= text.length
    }
  }
}

export function withDeclaredTypes(statement: QueryStatement, declaredOids: readonly number[]): QueryStatement {
  if (declaredOids.every((oid) => oid === 0)) return statement
  if (statement.declared?.declaredOids?.join() !== declaredOids.join()) statement.declared = undefined
  statement.declared ??= {
    kind: 'query',
    parsed: statement.parsed,
    plan: undefined,
    declaredOids,
    pieces: statement.pieces,
  }
  return statement.declared
}

/** Only its first piece is parsed now. The whole is parsed if its pieces cannot stand for it. */
function longQuery(text: string): QueryStatement | undefined {
  const pieces = cutLongValues(text)
  try {
    if (pieces?.[0] === undefined || classify(pieces[0].text).kind !== 'query') return undefined
  } catch (thrown) {
    if (thrown instanceof SqlError) return undefined
    throw thrown
  }
  let whole: ParsedStatement | undefined
  const parse = (): ParsedStatement => {
    whole ??= required(parseStatements(text)[0], 'a long statement')
    return whole
  }
  const parsed: ParsedStatement = {
    text,
    get location(): ParsedStatement['location'] {
      return parse().location
    },
    get node(): ParsedStatement['node'] {
      return parse().node
    },
    positionOf: (location) => parse().positionOf(location),
  }
  return { kind: 'query', parsed, plan: undefined, pieces }
}

function classify(text: string): Statement {
  const [parsed, another] = parseStatements(text)
  if (parsed === undefined) return { kind: 'empty' }
  if (another !== undefined) {
    throw sqlError('syntax_error', 'cannot run several statements in one query', { hint: 'Use exec() for a script.' })
  }
  if (isQuery(parsed)) return { kind: 'query', parsed, plan: undefined }
  const command = bindCommand(parsed)
  return command === undefined ? { kind: 'definition', parsed } : { kind: 'command', command }
}
