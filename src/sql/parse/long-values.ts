/**
 * Cuts a statement with a long VALUES list into short statements that differ only in their rows, since the parser and
 * the binder cannot pause. Each starts with the list's first row, so that its columns tend to get the same types:
 *
 *     insert into t values (1), (2), (3) returning id
 *     insert into t values (1), (4), (5) returning id
 */
import { MAX_STATEMENT_TOKENS } from '../../context/limits.ts'
import { checkComplexity } from './complexity.ts'
import { skipBlank, tokenEnd } from './split.ts'

/** A statement of this length takes a few milliseconds to parse and bind. */
const PIECE_LENGTH = 16 * 1024
const LONG_LENGTH = 3 * PIECE_LENGTH
/** Brackets, and the start of whatever can hide one: a quoted string or name, or a comment. */
const LANDMARK = /[()'"]|--|\/\*|(?<![\w$\x80-\uffff])(?:[eE]'|\$(?!\d))/g

export interface ValuesPiece {
  readonly text: string
  /** With the first row, which every piece has. */
  readonly rowCount: number
}

/** Undefined unless the statement is long, and nearly all of it is one VALUES list. */
export function cutLongValues(text: string): ValuesPiece[] | undefined {
  if (text.length < LONG_LENGTH) return undefined
  if (text.length > MAX_STATEMENT_TOKENS) checkComplexity(text)
  for (let at = skipBlank(text, 0); at < PIECE_LENGTH; ) {
    const end = tokenEnd(text, at)
    const next = skipBlank(text, end)
    const pieces =
      text[next] === '(' && text.slice(at, end).toLowerCase() === 'values' ? cutList(text, next) : undefined
    if (pieces !== undefined) return pieces
    at = next
  }
  return undefined
}

function cutList(text: string, start: number): ValuesPiece[] | undefined {
  const firstEnd = endOfRow(text, start)
  const stretches: { start: number; end: number; rowCount: number }[] = []
  let end = firstEnd
  for (let comma = skipBlank(text, end); text[comma] === ','; comma = skipBlank(text, end)) {
    const rowStart = skipBlank(text, comma + 1)
    if (text[rowStart] !== '(') break
    let stretch = stretches.at(-1)
    if (stretch === undefined || stretch.end - stretch.start >= PIECE_LENGTH) {
      stretch = { start: end, end, rowCount: 1 }
      stretches.push(stretch)
    }
    end = stretch.end = endOfRow(text, rowStart)
    stretch.rowCount++
  }
  const [before, after] = [text.slice(0, firstEnd), text.slice(end)]
  if (stretches.length < 2 || before.length + after.length > 2 * PIECE_LENGTH) return undefined
  return stretches.map(({ start, end, rowCount }) => ({ text: before + text.slice(start, end) + after, rowCount }))
}

/** `start` is at the row's opening bracket. */
function endOfRow(text: string, start: number): number {
  let at = start + 1
  for (let depth = 1; depth > 0; ) {
    LANDMARK.lastIndex = at
    const found = LANDMARK.exec(text)
    if (found === null) return text.length
    const { 0: landmark, index } = found
    if (landmark === '(') depth++
    else if (landmark === ')') depth--
    at = landmark === '--' || landmark === '/*' ? Math.max(skipBlank(text, index), index + 2) : tokenEnd(text, index)
  }
  return at
}
