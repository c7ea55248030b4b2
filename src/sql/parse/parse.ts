/** SQL text to parse trees, by PostgreSQL's own grammar. */
import { hasSqlDetails, loadModule, type Node, parseSync, type RawStmt } from 'libpg-query'
import type { Condition } from '../../context/conditions.ts'
import { sqlError } from '../../context/sql-error.ts'
import { checkComplexity } from './complexity.ts'

export interface ParsedStatement {
  /** All the text that was parsed. The locations in `node` count its UTF-8 bytes. */
  readonly text: string
  readonly node: Node
  /** Where the statement starts in `text`, counted as those locations are. */
  readonly location: number
  /** From a node's location to an error's position. */
  positionOf(location: number | undefined): number | undefined
}

/** The parser reports no SQLSTATE, so those of its errors that are not 42601 are known by their message. */
const GRAMMAR_CONDITIONS: readonly (readonly [RegExp, Condition])[] = [
  [/^memory exhausted|^stack depth limit/, 'statement_too_complex'],
  [/^invalid byte sequence/, 'character_not_in_repertoire'],
  [/^frame (start|end)/, 'windowing_error'],
  [/^precision for type float/, 'invalid_parameter_value'],
  [/^invalid Unicode escape$/, 'invalid_escape_sequence'],
  [/^role name .* is reserved|^\w+ cannot be used as a role name/, 'reserved_name'],
  [
    /^[^"]*(not yet implemented|(?<!syntax is )not supported|no longer supported|cannot be marked)/,
    'feature_not_supported',
  ],
]

export function loadParser(): Promise<void> {
  return loadModule()
}

export function parseStatements(text: string): ParsedStatement[] {
  if (text === '') return []
  checkComplexity(text)
  checkCharacters(text)
  const positionOf = (location: number | undefined): number | undefined => characterPosition(text, location ?? 0)
  return parseRaw(text).flatMap(({ stmt, stmt_location: location = 0 }) =>
    stmt ? { text, node: stmt, location, positionOf } : [],
  )
}

/** Parses the text of one expression. The statement's node is the expression. */
export function parseExpression(text: string): ParsedStatement {
  const [statement, ...more] = parseStatements(`select (${text}\n)`)
  const select = statement && 'SelectStmt' in statement.node ? statement.node.SelectStmt : undefined
  const [target, ...others] = select?.targetList ?? []
  const node = target && 'ResTarget' in target ? target.ResTarget.val : undefined
  if (!statement || !node || more.length + others.length > 0) {
    throw sqlError('syntax_error', `not a single expression: ${text}`)
  }
  return { ...statement, node, positionOf: () => undefined }
}

function parseRaw(text: string): readonly RawStmt[] {
  try {
    return parseSync(text).stmts ?? []
  } catch (error) {
    const details = hasSqlDetails(error) ? error.sqlDetails : undefined
    if (!details) throw sqlError('statement_too_complex', 'statement is too complex', { cause: error })
    const { message, cursorPosition, functionName } = details
    const condition = GRAMMAR_CONDITIONS.find(([pattern]) => pattern.test(message))?.[1] ?? 'syntax_error'
    // The parser gives 0 both for the first character and for no position.
    const isPlaced = cursorPosition > 0 || functionName === 'scanner_yyerror'
    throw sqlError(condition, message, { position: isPlaced ? cursorPosition + 1 : undefined })
  }
}

function checkCharacters(text: string): void {
  if (text.isWellFormed() && !text.includes('\0')) return
  const index = text.search(/[\0\p{Surrogate}]/u)
  const position = characterPosition(text, Buffer.byteLength(text.slice(0, index)))
  const what = text[index] === '\0' ? '0x00' : 'unpaired surrogate'
  throw sqlError('character_not_in_repertoire', `invalid byte sequence for encoding "UTF8": ${what}`, { position })
}

function characterPosition(text: string, location: number): number | undefined {
  if (location < 0) return undefined
  let position = 1
  for (const byte of Buffer.from(text).subarray(0, location)) if ((byte & 0xc0) !== 0x80) position++
  return position
}
