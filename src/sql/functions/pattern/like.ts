/**
 * LIKE. A pattern is a list of segments with `%` between them. Taking each segment at the first
 * place where it fits loses no match, so nothing is ever tried twice.
 */
import { MAX_PATTERN_LENGTH } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import { boolType } from '../../types/boolean.ts'
import { byteaType, latin1Of } from '../../types/bytea.ts'
import { citextType } from '../../types/citext.ts'
import { advance, countCodePoints } from '../../types/code-points.ts'
import { lowerCase } from '../../types/letter-case.ts'
import { bpcharType, nameType, textType } from '../../types/text.ts'
import type { Datum, SqlType } from '../../types/type.ts'
import { pure } from '../define.ts'
import { pausing, withoutPause } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import { Budget, STEPS_PER_PAUSE } from './budget.ts'
import { cached } from './cache.ts'

/** Literal text, and null for each `_`. */
export type Segment = (string | null)[]

/** A segment between two `%`, with the text that it starts with and the cost of trying it at one place. */
interface Searched {
  readonly segment: Segment
  readonly needle: string
  readonly steps: number
}

/** The search for a longer needle could itself be quadratic. */
export const MAX_NEEDLE_LENGTH = 32

export function checkPatternLength(pattern: string): void {
  if (pattern.length <= MAX_PATTERN_LENGTH) return
  throw sqlError('program_limit_exceeded', `pattern is longer than the maximum allowed (${MAX_PATTERN_LENGTH})`)
}

/** Where the segment ends if it starts at `start`, or -1. */
export function matchAt(segment: Segment, text: string, start: number): number {
  let offset = start
  for (const part of segment) {
    if (part === null ? offset >= text.length : !text.startsWith(part, offset)) return -1
    offset = part === null ? advance(text, 1, offset) : offset + part.length
  }
  return offset
}

/** A pattern, divided at each `%`. */
class Matcher {
  readonly #first: Segment
  readonly #middle: readonly Searched[]
  readonly #last: Segment | undefined
  readonly #lastLength: number
  /** As in PostgreSQL, a dangling escape is an error only for text that gets that far. */
  readonly #dangles: boolean
  /** The most steps that one character of the text can take. */
  readonly #stepsPerCharacter: number

  constructor([first = [], ...middle]: Segment[], dangles: boolean) {
    this.#first = first
    this.#last = middle.pop()
    this.#lastLength = countCodePoints(this.#last?.map((part) => part ?? '_').join('') ?? '')
    this.#middle = middle.map((segment) => ({
      segment,
      needle: segment[0]?.slice(0, MAX_NEEDLE_LENGTH) ?? '',
      steps: segment.reduce((steps, part) => steps + 1 + ((part?.length ?? 0) >> 2), 0),
    }))
    this.#dangles = dangles
    this.#stepsPerCharacter = this.#middle.reduce((most, { steps }) => Math.max(most, steps), 0)
  }

  /** Most texts are too short for any pause to fall due, and are spared the generator. */
  testQuickly(text: string): boolean {
    if (text.length * this.#stepsPerCharacter > STEPS_PER_PAUSE) return withoutPause(this.test(text))
    let offset = matchAt(this.#first, text, 0)
    for (const { segment, needle } of this.#middle) {
      let start = offset < 0 ? -1 : text.indexOf(needle, offset)
      for (offset = -1; start >= 0; start = nextStart(text, needle, start)) {
        offset = matchAt(segment, text, start)
        if (offset >= 0) break
      }
    }
    return this.#endsFrom(text, offset)
  }

  *test(text: string): Task<boolean> {
    const budget = new Budget(text)
    let offset = matchAt(this.#first, text, 0)
    for (const { segment, needle, steps } of this.#middle) {
      let start = offset < 0 ? -1 : text.indexOf(needle, offset)
      for (offset = -1; start >= 0; start = nextStart(text, needle, start)) {
        offset = matchAt(segment, text, start)
        if (offset >= 0) break
        budget.spend(steps)
        if (budget.isPauseDue()) yield PAUSE
      }
    }
    return this.#endsFrom(text, offset)
  }

  #endsFrom(text: string, offset: number): boolean {
    if (offset < 0) return false
    if (this.#dangles) throw danglingEscape()
    if (this.#last === undefined) return offset === text.length
    let start = text.length
    for (let left = this.#lastLength; left > 0; left--)
      start -= (text.charCodeAt(start - 1) & 0xfc00) === 0xdc00 ? 2 : 1
    return start >= offset && matchAt(this.#last, text, start) >= 0
  }
}

export function nextStart(text: string, needle: string, start: number): number {
  return start >= text.length ? -1 : text.indexOf(needle, advance(text, 1, start))
}

export function segmentsOf(pattern: string): { readonly segments: Segment[]; readonly dangles: boolean } {
  checkPatternLength(pattern)
  let segment: Segment = []
  const segments = [segment]
  for (const [token, escaped] of pattern.matchAll(/%+|_|\\(.?)|[^%_\\]+/gsu)) {
    if (escaped === '') return { segments: [...segments.slice(0, -1), [...segment, null], []], dangles: true }
    if (token.startsWith('%')) {
      segment = []
      segments.push(segment)
    } else segment.push(token === '_' ? null : (escaped ?? token))
  }
  return { segments, dangles: false }
}

function compile(pattern: string): Matcher {
  const { segments, dangles } = segmentsOf(pattern)
  return new Matcher(segments, dangles)
}

export function danglingEscape(): SqlError {
  return sqlError('invalid_escape_sequence', 'LIKE pattern must not end with escape character')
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

/** An operator and its negation. */
export function matchOperators<T extends Datum>(
  name: string,
  args: readonly [SqlType<T>, SqlType<T>],
  matches: (text: T, pattern: T) => Task<boolean>,
  matchesQuickly: (text: T, pattern: T) => boolean = (text, pattern) => withoutPause(matches(text, pattern)),
): Routine[] {
  function* differs(text: T, pattern: T): Task<boolean> {
    return !(yield* matches(text, pattern))
  }
  return [
    pausing(name, args, boolType, matches, matchesQuickly),
    pausing(`!${name}`, args, boolType, differs, (text: T, pattern: T) => !matchesQuickly(text, pattern)),
  ]
}

/** On char(n) the operators see the padding. */
export const MATCHED_TYPES: readonly SqlType<string>[] = [textType, bpcharType, nameType]

export const LIKE_ROUTINES: readonly Routine[] = [
  ...MATCHED_TYPES.flatMap((type) => [
    ...matchOperators(
      '~~',
      [type, textType],
      (text, pattern) => exactMatcher(pattern).test(text),
      (text, pattern) => exactMatcher(pattern).testQuickly(text),
    ),
    ...matchOperators(
      '~~*',
      [type, textType],
      (text, pattern) => foldedMatcher(pattern).test(lowerCase(text)),
      (text, pattern) => foldedMatcher(pattern).testQuickly(lowerCase(text)),
    ),
  ]),
  ...matchOperators('~~', [citextType, textType], (text, pattern) => foldedMatcher(pattern).test(lowerCase(text))),
  ...matchOperators('~~', [byteaType, byteaType], (bytes, pattern) =>
    exactMatcher(latin1Of(pattern)).test(latin1Of(bytes)),
  ),
  pure('like_escape', [textType, textType], textType, withStandardEscape),
  pure('like_escape', [byteaType, byteaType], byteaType, (pattern, escapeByte) =>
    Buffer.from(withStandardEscape(latin1Of(pattern), latin1Of(escapeByte)), 'latin1'),
  ),
]
