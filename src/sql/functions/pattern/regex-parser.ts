/** Parses PostgreSQL's advanced regular expressions. */
import { MAX_NESTING_DEPTH, MAX_REGEX_STATES } from '../../../context/limits.ts'
import { unsupported } from '../../../context/sql-error.ts'
import { classNamed, complement, LAST_CODE_POINT, type Range, withBothCases } from './character-set.ts'
import {
  type Anchor,
  applyOptions,
  invalidRegex,
  type RegexNode,
  type RegexOptions,
  regexTooComplex,
} from './regex-syntax.ts'

const MAX_REPEAT = 255
const NEWLINE: Range = [0x0a, 0x0a]
const PLAIN = { preference: undefined, captures: false } as const
const CHARACTER_ESCAPES: Readonly<Record<string, number>> = {
  a: 7,
  b: 8,
  B: 92,
  e: 27,
  f: 12,
  n: 10,
  r: 13,
  t: 9,
  v: 11,
}
const CLASS_ESCAPES: Readonly<Record<string, string>> = { d: 'digit', s: 'space', w: 'word' }
const ANCHOR_ESCAPES: Readonly<Record<string, Anchor>> = {
  A: 'textStart',
  Z: 'textEnd',
  m: 'wordStart',
  M: 'wordEnd',
  y: 'wordEdge',
  Y: 'notWordEdge',
}

export function parseRegex(pattern: string, options: RegexOptions): { root: RegexNode; groupCount: number } {
  if (pattern.length > MAX_REGEX_STATES) throw regexTooComplex()
  if (options.literal) return new RegexParser(pattern, options).parse()
  if (pattern.startsWith('***=')) return new RegexParser(pattern.slice(4), { ...options, literal: true }).parse()
  const [prefix = '', letters = '', closing] = /^(?:\*\*\*:)?(?:\(\?([a-zA-Z]+)(\)?))?/.exec(pattern) ?? []
  if (closing === '') throw invalidRegex('invalid embedded option')
  const embedded = applyOptions(options, letters, () => invalidRegex('invalid embedded option'))
  return new RegexParser(pattern.slice(prefix.length), embedded).parse()
}

function sequenceOf(items: readonly RegexNode[]): RegexNode {
  const preference = items.find((item) => item.preference !== undefined)?.preference
  return { kind: 'sequence', items, preference, captures: items.some((item) => item.captures) }
}

class RegexParser {
  readonly #pattern: string
  readonly #options: RegexOptions
  #position = 0
  #depth = 0
  #lookDepth = 0
  #groupCount = 0

  constructor(pattern: string, options: RegexOptions) {
    this.#pattern = pattern
    this.#options = options
  }

  parse(): { root: RegexNode; groupCount: number } {
    if (this.#options.literal) {
      const items = Array.from(this.#pattern, () => this.#setOf(this.#character()))
      return { root: sequenceOf(items), groupCount: 0 }
    }
    const root = this.#choice()
    if (!this.#atEnd()) throw invalidRegex('parentheses () not balanced')
    return { root, groupCount: this.#groupCount }
  }

  #atEnd(): boolean {
    return this.#position >= this.#pattern.length
  }

  #take(text: string): boolean {
    const found = this.#pattern.startsWith(text, this.#position)
    if (found) this.#position += text.length
    return found
  }

  #peek(sticky: RegExp): RegExpExecArray | null {
    sticky.lastIndex = this.#position
    return sticky.exec(this.#pattern)
  }

  #match(sticky: RegExp): RegExpExecArray | null {
    const match = this.#peek(sticky)
    this.#position += match?.[0].length ?? 0
    return match
  }

  #character(): number {
    const code = this.#pattern.codePointAt(this.#position) ?? 0
    this.#position += code > 0xffff ? 2 : 1
    return code
  }

  #skipComments(): void {
    while (this.#match(/\(\?#[^)]*\)?/y) || (this.#options.expanded && this.#match(/[\t-\r ]+|#[^\n]*/y)));
  }

  #choice(): RegexNode {
    const first = this.#sequence()
    const items = [first]
    while (this.#take('|')) items.push(this.#sequence())
    if (items.length === 1) return first
    return { kind: 'choice', items, preference: 'longest', captures: items.some((item) => item.captures) }
  }

  #sequence(): RegexNode {
    const items: RegexNode[] = []
    for (this.#skipComments(); !this.#atEnd() && !this.#peek(/[|)]/y); this.#skipComments()) {
      items.push(this.#constraint() ?? this.#quantified(this.#atom()))
    }
    return sequenceOf(items)
  }

  #constraint(): RegexNode | undefined {
    const look = this.#match(/\(\?(<?)([=!])/y)
    if (look !== null) {
      this.#lookDepth++
      const body = this.#parenthesized()
      this.#lookDepth--
      return { kind: 'look', behind: look[1] === '<', negated: look[2] === '!', body, ...PLAIN }
    }
    const anchor = this.#anchor()
    return anchor === undefined ? undefined : { kind: 'anchor', anchor, ...PLAIN }
  }

  #anchor(): Anchor | undefined {
    if (this.#take('^')) return this.#options.anchorsLines ? 'lineStart' : 'textStart'
    if (this.#take('$')) return this.#options.anchorsLines ? 'lineEnd' : 'textEnd'
    if (this.#take('[[:<:]]')) return 'wordStart'
    if (this.#take('[[:>:]]')) return 'wordEnd'
    return ANCHOR_ESCAPES[this.#match(/\\([AZmMyY])/y)?.[1] ?? '']
  }

  #parenthesized(): RegexNode {
    if (++this.#depth > MAX_NESTING_DEPTH / 4) throw regexTooComplex()
    const body = this.#choice()
    if (!this.#take(')')) throw invalidRegex('parentheses () not balanced')
    this.#depth--
    return body
  }

  #atom(): RegexNode {
    if (this.#peek(/[*+?]|\{\d/y)) throw invalidRegex('quantifier operand invalid')
    if (this.#take('(?:') || (this.#lookDepth > 0 && this.#take('('))) return this.#parenthesized()
    if (this.#take('(')) {
      const number = ++this.#groupCount
      const body = this.#parenthesized()
      return { kind: 'group', number, body, preference: body.preference, captures: true }
    }
    if (this.#take('.')) return this.#setOf([], true)
    if (this.#take('[')) return this.#bracket()
    return this.#setOf(this.#take('\\') ? this.#escape() : this.#character())
  }

  #setOf(members: number | readonly Range[], negated = false): RegexNode {
    const written: readonly Range[] = typeof members === 'number' ? [[members, members]] : members
    const ranges = this.#options.ignoresCase ? withBothCases(written) : written
    if (!negated) return { kind: 'set', ranges, ...PLAIN }
    return { kind: 'set', ranges: complement(this.#options.stopsAtNewline ? [...ranges, NEWLINE] : ranges), ...PLAIN }
  }

  #quantified(body: RegexNode): RegexNode {
    this.#skipComments()
    const bounds = this.#bounds()
    if (bounds === undefined) return body
    const stated = this.#take('?') ? 'shortest' : 'longest'
    if (bounds.max === 0) return sequenceOf([])
    const { min, max, isCount } = bounds
    return { kind: 'repeat', min, max, body, preference: isCount ? body.preference : stated, captures: body.captures }
  }

  #bounds(): { min: number; max: number; isCount?: boolean } | undefined {
    if (this.#take('*')) return { min: 0, max: Infinity }
    if (this.#take('+')) return { min: 1, max: Infinity }
    if (this.#take('?')) return { min: 0, max: 1 }
    const match = this.#match(/\{(\d+)(,?)(\d*)/y)
    if (match === null) return undefined
    const min = Number(match[1])
    const max = match[2] === '' ? min : Number(match[3] || Infinity)
    if (this.#atEnd()) throw invalidRegex('braces {} not balanced')
    if (!this.#take('}') || min > max || min > MAX_REPEAT || (max > MAX_REPEAT && max !== Infinity)) {
      throw invalidRegex('invalid repetition count(s)')
    }
    return { min, max, isCount: match[2] === '' }
  }

  /** After a backslash: one character, or a class. */
  #escape(): number | Range[] {
    const coded = this.#match(/x([\da-fA-F]+)|u([\da-fA-F]{4})|U([\da-fA-F]{8})/y)
    const code = Number.parseInt(coded?.[1] ?? coded?.[2] ?? coded?.[3] ?? '', 16)
    if (code <= LAST_CODE_POINT) return code
    if (this.#atEnd() || coded !== null) throw invalidRegex('invalid escape \\ sequence')
    if (this.#peek(/\d/y)) return this.#numberedEscape()
    if (this.#match(/c(?=.)/sy)) return this.#character() & 0x1f
    const letter = this.#match(/[a-zA-Z]/y)?.[0]
    if (letter === undefined) return this.#character()
    const ranges = classNamed(CLASS_ESCAPES[letter.toLowerCase()] ?? '')
    if (ranges !== undefined) return letter in CLASS_ESCAPES ? ranges : complement(ranges)
    const character = CHARACTER_ESCAPES[letter]
    if (character === undefined) throw invalidRegex('invalid escape \\ sequence')
    return character
  }

  #numberedEscape(): number {
    const digits = this.#peek(/[1-9]\d*/y)?.[0]
    if (digits !== undefined && Number(digits) <= this.#groupCount)
      throw unsupported('a back-reference in a regular expression')
    if (digits?.length === 1) throw invalidRegex('invalid backreference number')
    const octal = this.#match(/[0-3][0-7]{0,2}|[4-7][0-7]?/y)
    if (octal === null) throw invalidRegex('invalid escape \\ sequence')
    return Number.parseInt(octal[0], 8)
  }

  #bracket(): RegexNode {
    const negated = this.#take('^')
    const ranges: Range[] = []
    do {
      const first = this.#member()
      const last = this.#match(/-(?!\])/y) ? this.#member() : undefined
      if (last === undefined) ranges.push(...(typeof first === 'number' ? [[first, first] as const] : first))
      else if (typeof first === 'number' && typeof last === 'number' && first <= last && !this.#peek(/-(?!\])/y))
        ranges.push([first, last])
      else throw invalidRegex('invalid character range')
    } while (!this.#take(']'))
    return this.#setOf(ranges, negated)
  }

  #member(): number | Range[] {
    if (this.#atEnd()) throw invalidRegex('brackets [] not balanced')
    if (this.#take('\\')) return this.#escape()
    if (!this.#peek(/\[[:.=]/y)) return this.#character()
    const [, mark, name] = this.#match(/\[([:.=])(.*?)\1\]/sy) ?? []
    if (name === undefined) throw invalidRegex('brackets [] not balanced')
    if (mark !== ':') {
      if (Array.from(name).length === 1) return name.codePointAt(0) ?? 0
      throw name === '' ? invalidRegex('invalid collating element') : unsupported('a named collating element')
    }
    const ranges = classNamed(name)
    if (ranges === undefined) throw invalidRegex('invalid character class')
    return ranges
  }
}
