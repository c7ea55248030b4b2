/** Cuts the text of a date, time or interval into the pieces that have a meaning. */

export interface Token {
  /** `compound` is a run of words and numbers joined by punctuation: a date, or the name of a zone. */
  readonly kind: 'clock' | 'compound' | 'number' | 'signed' | 'word'
  readonly text: string
}

const MAX_TOKENS = 25
const MAX_TEXT_LENGTH = 512

const SEPARATORS = /[\s!-*,/:-@[-`{-~]*/y
const WORD = /[a-z]+/y
const JOINED_WORDS = /[a-z][a-z\d+/_.:-]*/y
const PATTERNS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['clock', /\d+:[\d:.]*/y],
  ['compound', /\d+([-/.])\d+\1(?:\d|\1)*/y],
  ['number', /\d+\.\d+|\.\d*/y],
  ['compound', /\d+[-/]\d+|\d+([-/.])(?:[a-z\d]|\1)*/y],
  ['number', /\d+/y],
  ['signed', /[+-]\s*\d[\d:.-]*/y],
  ['word', /[+-]\s*[a-z]+/y],
]

function matchAt(pattern: RegExp, text: string, position: number): string | undefined {
  pattern.lastIndex = position
  return pattern.exec(text)?.[0]
}

function tokenAt(text: string, position: number, isKeyword: (word: string) => boolean): Token | undefined {
  const word = matchAt(WORD, text, position)
  if (word !== undefined) {
    const next = text.charAt(position + word.length)
    const joined = /[-/.]/.test(next) || (/[+\d]/.test(next) && !isKeyword(word))
    return joined
      ? { kind: 'compound', text: matchAt(JOINED_WORDS, text, position) ?? word }
      : { kind: 'word', text: word }
  }
  for (const [kind, pattern] of PATTERNS) {
    const match = matchAt(pattern, text, position)
    if (match !== undefined) return { kind, text: match }
  }
  return undefined
}

/** A keyword ends before a digit, where any other word runs on, as in `est5edt`. Undefined for malformed text. */
export function tokenize(input: string, isKeyword: (word: string) => boolean): Token[] | undefined {
  const text = input.trim().toLowerCase()
  if (text.length > MAX_TEXT_LENGTH) return undefined
  const tokens: Token[] = []
  let position = 0
  for (;;) {
    position += matchAt(SEPARATORS, text, position)?.length ?? 0
    if (position === text.length) return tokens
    const token = tokenAt(text, position, isKeyword)
    if (token === undefined || tokens.length === MAX_TOKENS) return undefined
    position += token.text.length
    tokens.push({ kind: token.kind, text: token.text.replace(/\s+/, '') })
  }
}

export interface Clock {
  readonly hours: number
  readonly minutes: number
  readonly seconds: number
  /** The fraction of a second. */
  readonly fraction: number
}

/** `4:05`, `4:05:06.7`, or minutes and seconds as in `5:06.7`. */
export function readClock(text: string): Clock | undefined {
  const match = /^(\d+):(\d*)(?::(\d*))?(\.\d*)?$/.exec(text)
  if (match === null) return undefined
  const [, first, second, third, decimals] = match
  const fraction = Number(`0${decimals ?? ''}`)
  return third === undefined && decimals !== undefined
    ? { hours: 0, minutes: Number(first), seconds: Number(second), fraction }
    : { hours: Number(first), minutes: Number(second), seconds: Number(third ?? 0), fraction }
}
