/**
 * LIKE. A pattern is a list of segments with `%` between them. Taking each segment at the first
 * place where it fits loses no match, so nothing is ever tried twice.
 */
import { MAX_PATTERN_LENGTH } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { boolType } from '../../types/boolean.ts'
import { byteaType, latin1Of } from '../../types/bytea.ts'
import { advance, countCodePoints } from '../../types/code-points.ts'
import { bpcharType, nameType, textType } from '../../types/text.ts'
import { pure } from '../define.ts'
import type { Routine } from '../routine.ts'
import { lowerCase } from '../string/letter-case.ts'
import { Budget } from './budget.ts'
import { cached } from './cache.ts'

/** Literal text, and null for each `_`. */
type Segment = (string | null)[]
type Matcher = (text: string) => boolean

/** The search for a longer needle could itself be quadratic. */
const MAX_NEEDLE_LENGTH = 32

export function checkPatternLength(pattern: string): void {
  if (pattern.length <= MAX_PATTERN_LENGTH) return
  throw sqlError('program_limit_exceeded', `pattern is longer than the maximum allowed (${MAX_PATTERN_LENGTH})`)
}

/** Where the segment ends if it starts at `start`, or -1. */
function matchAt(segment: Segment, text: string, start: number): number {
  let offset = start
  for (const part of segment) {
    if (part === null ? offset >= text.length : !text.startsWith(part, offset)) return -1
    offset = part === null ? advance(text, 1, offset) : offset + part.length
  }
  return offset
}

function matchFirst(segment: Segment, text: string, start: number, budget: Budget): number {
  const needle = segment[0]?.slice(0, MAX_NEEDLE_LENGTH) ?? ''
  for (let offset = text.indexOf(needle, start); offset >= 0; offset = text.indexOf(needle, advance(text, 1, offset))) {
    const end = matchAt(segment, text, offset)
    if (end >= 0 || offset >= text.length) return end
    budget.spend(segment.reduce((steps, part) => steps + 1 + ((part?.length ?? 0) >> 2), 0))
  }
  return -1
}

function matcherOf([first = [], ...middle]: Segment[]): Matcher {
  const last = middle.pop()
  if (last === undefined) return (text) => matchAt(first, text, 0) === text.length
  const lastLength = countCodePoints(last.map((part) => part ?? '_').join(''))
  return (text) => {
    let offset = matchAt(first, text, 0)
    const budget = new Budget(text)
    for (const segment of middle) if (offset >= 0) offset = matchFirst(segment, text, offset, budget)
    if (offset < 0 || lastLength === 0) return offset >= 0
    let start = text.length
    for (let left = lastLength; left > 0; left--) start -= (text.charCodeAt(start - 1) & 0xfc00) === 0xdc00 ? 2 : 1
    return start >= offset && matchAt(last, text, start) >= 0
  }
}

function compile(pattern: string): Matcher {
  checkPatternLength(pattern)
  let segment: Segment = []
  const segments = [segment]
  for (const [token, escaped] of pattern.matchAll(/%+|_|\\(.?)|[^%_\\]+/gsu)) {
    if (escaped === '') return failingIfReached(matcherOf([...segments.slice(0, -1), [...segment, null], []]))
    if (token.startsWith('%')) {
      segment = []
      segments.push(segment)
    } else segment.push(token === '_' ? null : (escaped ?? token))
  }
  return matcherOf(segments)
}

/** As in PostgreSQL, a dangling escape is an error only for text that gets that far. */
function failingIfReached(reaches: Matcher): Matcher {
  return (text) => {
    if (reaches(text)) throw sqlError('invalid_escape_sequence', 'LIKE pattern must not end with escape character')
    return false
  }
}

export function invalidEscapeString(): SqlError {
  return sqlError('invalid_escape_sequence', 'invalid escape string', {
    hint: 'Escape string must be empty or one character.',
  })
}

/** Rewrites a pattern to have the backslash as its escape character. */
function withStandardEscape(pattern: string, escapeCharacter: string): string {
  checkPatternLength(pattern)
  if (countCodePoints(escapeCharacter) > 1) throw invalidEscapeString()
  let result = ''
  let escaped = false
  for (const character of pattern) {
    const escapes: boolean = !escaped && character === escapeCharacter
    result += escapes ? '\\' : character === '\\' && !escaped ? '\\\\' : character
    escaped = escapes
  }
  return result
}

const exactMatcher = cached(compile)
const foldedMatcher = cached((pattern) => compile(lowerCase(pattern)))
const like = (text: string, pattern: string): boolean => exactMatcher(pattern)(text)
const likeIgnoringCase = (text: string, pattern: string): boolean => foldedMatcher(pattern)(lowerCase(text))

/** An operator and its negation. On char(n) they see the padding. */
export function matchOperators(name: string, matches: (text: string, pattern: string) => boolean): Routine[] {
  return [textType, bpcharType, nameType].flatMap((type) => [
    pure(name, [type, textType], boolType, matches),
    pure(`!${name}`, [type, textType], boolType, (text, pattern) => !matches(text, pattern)),
  ])
}

export const LIKE_ROUTINES: readonly Routine[] = [
  ...matchOperators('~~', like),
  ...matchOperators('~~*', likeIgnoringCase),
  pure('~~', [byteaType, byteaType], boolType, (bytes, pattern) => like(latin1Of(bytes), latin1Of(pattern))),
  pure('!~~', [byteaType, byteaType], boolType, (bytes, pattern) => !like(latin1Of(bytes), latin1Of(pattern))),
  pure('like_escape', [textType, textType], textType, withStandardEscape),
  pure('like_escape', [byteaType, byteaType], byteaType, (pattern, escapeByte) =>
    Buffer.from(withStandardEscape(latin1Of(pattern), latin1Of(escapeByte)), 'latin1'),
  ),
]
