/** DECLARE, FETCH, MOVE and CLOSE. */
import type { DeclareCursorStmt, FetchStmt } from 'libpg-query'
import { required } from '../../context/invariant.ts'
import { sqlError, unsupported } from '../../context/sql-error.ts'
import type { ParsedStatement } from '../parse/parse.ts'

export interface CursorOptions {
  /** Set when SQL declared it. */
  readonly name?: string
  readonly scroll: boolean
  /** It survives its transaction's commit. */
  readonly hold: boolean
}

export interface Movement {
  /** By `count` rows that are all returned, or to one row. A negative count goes backward, or counts from the end. */
  readonly kind: 'over' | 'absolute' | 'relative'
  /** Infinite for ALL. */
  readonly count: number
}

export type CursorCommand =
  | { readonly kind: 'declare'; readonly options: CursorOptions; readonly query: ParsedStatement }
  | { readonly kind: 'fetch'; readonly name: string; readonly movement: Movement; readonly returnsRows: boolean }
  /** No name means all. */
  | { readonly kind: 'closeCursor'; readonly name: string | undefined }

/** The parser's flags. */
const BINARY = 0x01
const SCROLL = 0x02
const NO_SCROLL = 0x04
const HOLD = 0x20
/** The parser writes ALL as the largest `long`, which has 32 bits in WebAssembly. */
const ALL = 2 ** 31 - 1

export function bindCursorCommand(statement: ParsedStatement): CursorCommand | undefined {
  const { node } = statement
  if ('DeclareCursorStmt' in node) return bindDeclare(node.DeclareCursorStmt, statement)
  if ('FetchStmt' in node) return bindFetch(node.FetchStmt)
  return 'ClosePortalStmt' in node ? { kind: 'closeCursor', name: node.ClosePortalStmt.portalname } : undefined
}

function bindDeclare(
  { portalname = '', options = 0, query }: DeclareCursorStmt,
  statement: ParsedStatement,
): CursorCommand {
  if (options & BINARY) throw unsupported('a BINARY cursor')
  if (options & SCROLL && options & NO_SCROLL) {
    throw sqlError('invalid_cursor_definition', 'cannot specify both SCROLL and NO SCROLL')
  }
  return {
    kind: 'declare',
    options: { name: portalname, scroll: (options & SCROLL) !== 0, hold: (options & HOLD) !== 0 },
    query: { ...statement, node: required(query, "the cursor's query") },
  }
}

function bindFetch({ portalname = '', direction, howMany, ismove }: FetchStmt): CursorCommand {
  const written = Number(howMany ?? 0)
  const count = written >= ALL ? Number.POSITIVE_INFINITY : written
  const kind = direction === 'FETCH_ABSOLUTE' ? 'absolute' : direction === 'FETCH_RELATIVE' ? 'relative' : 'over'
  const movement: Movement = { kind, count: direction === 'FETCH_BACKWARD' ? -count : count }
  return { kind: 'fetch', name: portalname, movement, returnsRows: !ismove }
}
