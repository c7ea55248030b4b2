/** The tree of a regular expression, and the options that shape it. */
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Range } from './character-set.ts'

export type Anchor =
  'textStart' | 'textEnd' | 'lineStart' | 'lineEnd' | 'wordStart' | 'wordEnd' | 'wordEdge' | 'notWordEdge'
export type Preference = 'longest' | 'shortest' | undefined

export type RegexNode = {
  readonly preference: Preference
  /** Whether there is a capturing group in it. */
  readonly captures: boolean
} & (
  | { readonly kind: 'set'; readonly ranges: readonly Range[] }
  | { readonly kind: 'anchor'; readonly anchor: Anchor }
  | { readonly kind: 'look'; readonly behind: boolean; readonly negated: boolean; readonly body: RegexNode }
  | { readonly kind: 'sequence' | 'choice'; readonly items: readonly RegexNode[] }
  | { readonly kind: 'group'; readonly number: number; readonly body: RegexNode }
  | { readonly kind: 'repeat'; readonly min: number; readonly max: number; readonly body: RegexNode }
)

export interface RegexOptions {
  readonly ignoresCase?: boolean
  /** `.` and `[^…]` do not match a newline. */
  readonly stopsAtNewline?: boolean
  /** `^` and `$` match at each line. */
  readonly anchorsLines?: boolean
  readonly expanded?: boolean
  readonly literal?: boolean
}

const OPTIONS: ReadonlyMap<string, RegexOptions> = new Map<string, RegexOptions>([
  ['i', { ignoresCase: true }],
  ['c', { ignoresCase: false }],
  ['n', { stopsAtNewline: true, anchorsLines: true }],
  ['m', { stopsAtNewline: true, anchorsLines: true }],
  ['p', { stopsAtNewline: true, anchorsLines: false }],
  ['w', { stopsAtNewline: false, anchorsLines: true }],
  ['s', { stopsAtNewline: false, anchorsLines: false }],
  ['x', { expanded: true }],
  ['t', { expanded: false }],
  ['q', { literal: true }],
])

/** Later letters override earlier ones. */
export function applyOptions(
  options: RegexOptions,
  letters: string,
  invalid: (letter: string) => SqlError,
): RegexOptions {
  let result = options
  for (const letter of letters) {
    if (letter === 'b' || letter === 'e') throw unsupported(`the regular expression option "${letter}"`)
    const change = OPTIONS.get(letter)
    if (change === undefined) throw invalid(letter)
    result = { ...result, ...change }
  }
  return result
}

export function invalidRegex(reason: string): SqlError {
  return sqlError('invalid_regular_expression', `invalid regular expression: ${reason}`)
}

export function regexTooComplex(): SqlError {
  return sqlError('program_limit_exceeded', 'regular expression is too complex')
}
