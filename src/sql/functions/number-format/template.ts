/** The templates of `to_char` and `to_number` for numbers, such as `FM9,990.00`. */
import { sqlError } from '../../../context/sql-error.ts'

const MAX_TEMPLATE_LENGTH = 100_000
const KEYWORDS = 'EEEE|FM|MI|PL|PR|RN|SG|SP|TH|[BCDGLSV]'
const TOKEN = new RegExp(`([09,.]|${KEYWORDS}|${KEYWORDS.toLowerCase()})|"((?:\\\\.|[^"])*)"?|\\\\(")|(.)`, 'gsu')
const SYNONYMS: Readonly<Record<string, string>> = { D: '.', G: ',' }

export interface Token {
  /** In upper case, with D and G as the point and the comma; empty for literal text. */
  readonly keyword: string
  readonly text: string
}

export interface NumberTemplate {
  readonly tokens: readonly Token[]
  /** The places for digits before the point, those after V included. */
  readonly wholeDigits: number
  readonly fractionDigits: number
  /** The power of ten that V multiplies by. */
  readonly shift: number
  /** The first place before the point that is a 0, from which on zeros are not blanked. */
  readonly firstZero: number
  /** How many places there are up to the last 0. */
  readonly zerosEnd: number
  /** Where S puts the sign. */
  readonly anchoredSign: 'before' | 'after' | undefined
  has(keyword: string): boolean
}

/** Each keyword, and those that may not come before it. */
const CONFLICTS: Readonly<Record<string, readonly string[]>> = {
  '9': ['PR'],
  '0': ['PR'],
  '.': ['.', 'V'],
  V: ['.'],
  S: ['S', 'PL', 'MI', 'SG', 'PR'],
  MI: ['S'],
  PL: ['S'],
  SG: ['S'],
  PR: ['S', 'PL', 'MI', 'SG'],
  EEEE: ['FM', 'S', 'PL', 'MI', 'SG', 'PR', 'RN', 'V'],
}

function tokenize(text: string): Token[] {
  if (text.length > MAX_TEMPLATE_LENGTH) throw sqlError('program_limit_exceeded', 'number format is too long')
  return Array.from(text.matchAll(TOKEN), ([, keyword, quoted, quote, other]) => {
    if (keyword !== undefined)
      return { keyword: SYNONYMS[keyword.toUpperCase()] ?? keyword.toUpperCase(), text: keyword }
    return { keyword: '', text: quoted?.replace(/\\(.)/gsu, '$1') ?? quote ?? other ?? '' }
  })
}

export function parseTemplate(text: string): NumberTemplate {
  const tokens = tokenize(text)
  const seen = new Set<string>()
  const places = { wholeDigits: 0, fractionDigits: 0, shift: 0, firstZero: Infinity, zerosEnd: 0 }
  let digitsBeforeSign = 0
  for (const { keyword } of tokens) {
    if (keyword === '') continue
    const conflict = seen.has('EEEE') ? 'EEEE' : CONFLICTS[keyword]?.find((earlier) => seen.has(earlier))
    if (conflict !== undefined) throw sqlError('syntax_error', `cannot use "${keyword}" after "${conflict}"`)
    seen.add(keyword)
    if (keyword === 'S') digitsBeforeSign = seen.has('.') ? Infinity : places.wholeDigits
    if (keyword === '9' && seen.has('V')) places.shift++
    else if (keyword === '9' || keyword === '0') {
      if (keyword === '0' && !seen.has('.')) places.firstZero = Math.min(places.firstZero, places.wholeDigits)
      places[seen.has('.') ? 'fractionDigits' : 'wholeDigits']++
      if (keyword === '0') places.zerosEnd = places.wholeDigits + places.fractionDigits
    }
  }
  const wholeDigits = places.wholeDigits + places.shift
  const side = digitsBeforeSign >= wholeDigits ? 'after' : 'before'
  return {
    ...places,
    wholeDigits,
    tokens,
    anchoredSign: seen.has('S') ? side : undefined,
    has: (keyword) => seen.has(keyword),
  }
}
