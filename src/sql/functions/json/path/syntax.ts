/** The SQL/JSON path language, from text to a tree. */
import { type SqlError, sqlError, unsupported } from '../../../../context/sql-error.ts'
import { checkedText } from '../../../types/input.ts'
import { Jsonb } from '../../../types/json/jsonb.ts'
import { Regex } from '../../pattern/regex.ts'
import { applyOptions } from '../../pattern/regex-syntax.ts'

const METHODS = ['type', 'size', 'double', 'abs', 'floor', 'ceiling'] as const
const COMPARISONS = ['==', '!=', '<>', '<', '<=', '>', '>='] as const

export type Method = (typeof METHODS)[number]
export type Comparison = (typeof COMPARISONS)[number]
export type Arithmetic = '+' | '-' | '*' | '/' | '%'

export type Accessor =
  | { readonly kind: 'member'; readonly key: string }
  | { readonly kind: 'members' | 'elements' }
  | { readonly kind: 'subscripts'; readonly ranges: readonly { readonly from: Path; readonly to: Path | undefined }[] }
  /** Infinity stands for `last`. */
  | { readonly kind: 'descendants'; readonly from: number; readonly to: number }
  | { readonly kind: 'filter'; readonly predicate: Predicate }
  | { readonly kind: 'method'; readonly name: Method }

export type Predicate =
  | { readonly kind: '&&' | '||'; readonly left: Predicate; readonly right: Predicate }
  | { readonly kind: 'not' | 'isUnknown'; readonly operand: Predicate }
  | { readonly kind: 'exists'; readonly operand: Path }
  | { readonly kind: 'compare'; readonly operator: Comparison; readonly left: Path; readonly right: Path }
  | { readonly kind: 'startsWith'; readonly left: Path; readonly right: Path }
  | { readonly kind: 'likeRegex'; readonly operand: Path; readonly regex: Regex }

export type Path =
  | { readonly kind: 'root' | 'current' | 'last' }
  | { readonly kind: 'literal'; readonly value: Jsonb }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'access'; readonly base: Path; readonly accessors: readonly Accessor[] }
  | { readonly kind: 'sign'; readonly operator: '+' | '-'; readonly operand: Path }
  | { readonly kind: 'arithmetic'; readonly operator: Arithmetic; readonly left: Path; readonly right: Path }
  | { readonly kind: 'truth'; readonly predicate: Predicate }

export interface JsonPath {
  readonly isStrict: boolean
  readonly path: Path
}

/** It bounds how deep the tree is, and so the recursion of its evaluation. */
const MAX_TOKENS = 2000
const NAME = String.raw`[^\s?%$.[\]{}()|&!=<>@#,*:+/\\"-]+`
const NUMBER = String.raw`(?:(?:0|[1-9]\d*)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?`
const TOKEN = new RegExp(String.raw`\$?"(?:[^"\\]|\\.)*"|${NUMBER}|\$?${NAME}|\*\*|&&|\|\||[=!<>]=|<>|\S`, 'gis')
const IS_NAME = new RegExp(String.raw`^(?!\d)${NAME}$`)
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }
const KEYWORD_VALUES: ReadonlyMap<string, Jsonb> = new Map(
  [null, true, false].map((value) => [String(value), Jsonb.of(value)]),
)

function malformed(problem: string): SqlError {
  return sqlError('syntax_error', `${problem} of jsonpath input`)
}

function unquote(token: string): string {
  const text = token
    .slice(1, -1)
    .replace(/\\(u\{[\da-fA-F]{1,6}\}|u[\da-fA-F]{4}|x[\da-fA-F]{2}|.)/gs, (_, code: string) => {
      if (code.length === 1 && code !== 'u' && code !== 'x') return ESCAPES[code] ?? code
      const point = Number.parseInt(code.replace(/[ux{}]/g, ''), 16)
      if (point <= 0x10ffff) return String.fromCodePoint(point)
      throw malformed('invalid escape sequence in a string')
    })
  return checkedText(text)
}

/** The flags are XQuery's: without `s` a dot stops at a newline, and without `m` anchors see only the ends of the text. */
function regexOf(pattern: string, flags: string): Regex {
  const invalid = (): SqlError => malformed('unrecognized flag in a like_regex')
  if (/[^ismxq]/.test(flags)) throw invalid()
  if (flags.includes('x') && !flags.includes('q')) throw unsupported('the flag "x" of like_regex')
  const lines = flags.includes('s') ? (flags.includes('m') ? 'w' : 's') : flags.includes('m') ? 'n' : 'p'
  return new Regex(pattern, applyOptions({}, (flags.includes('q') ? '' : lines) + flags.replace(/[smx]/g, ''), invalid))
}

export function parseJsonPath(text: string): JsonPath {
  const tokens: string[] = []
  for (const [token] of text.matchAll(TOKEN)) {
    if (tokens.push(token) > MAX_TOKENS)
      throw sqlError('statement_too_complex', `a JSON path can have at most ${MAX_TOKENS} tokens`)
    if (token === '"') throw malformed('unterminated string')
  }
  if (tokens.length === 0) throw sqlError('invalid_text_representation', 'invalid input syntax for type jsonpath')
  return new PathParser(tokens).whole()
}

class PathParser {
  readonly #tokens: readonly string[]
  #next = 0
  #openFilters = 0
  #openSubscripts = 0

  constructor(tokens: readonly string[]) {
    this.#tokens = tokens
  }

  whole(): JsonPath {
    const isStrict = this.#take('strict', 'lax') === 'strict'
    const path = this.#junction('||')
    if (this.#next < this.#tokens.length) throw this.#unexpected()
    return { isStrict, path }
  }

  #junction(kind: '&&' | '||'): Path {
    const operand = (): Path => (kind === '||' ? this.#junction('&&') : this.#test())
    let left = operand()
    while (this.#take(kind)) left = truth({ kind, left: this.#predicate(left), right: this.#predicate(operand()) })
    return left
  }

  #test(): Path {
    if (this.#take('!')) return truth({ kind: 'not', operand: this.#predicate(this.#primary()) })
    const left = this.#sum()
    const operator = this.#take(...COMPARISONS)
    if (operator) return truth({ kind: 'compare', operator, left: this.#value(left), right: this.#value(this.#sum()) })
    if (this.#take('is')) {
      this.#expect('unknown')
      return truth({ kind: 'isUnknown', operand: this.#predicate(left) })
    }
    if (this.#take('starts')) {
      this.#expect('with')
      if (!/^("|\$.)/s.test(this.#peek())) throw this.#unexpected()
      return truth({ kind: 'startsWith', left: this.#value(left), right: this.#primary() })
    }
    if (!this.#take('like_regex')) return left
    const regex = regexOf(this.#string(), this.#take('flag') ? this.#string() : '')
    return truth({ kind: 'likeRegex', operand: this.#value(left), regex })
  }

  #sum(): Path {
    return this.#chain(['+', '-'], () => this.#chain(['*', '/', '%'], () => this.#signed()))
  }

  #chain(operators: readonly Arithmetic[], operand: () => Path): Path {
    let left = operand()
    for (let operator = this.#take(...operators); operator; operator = this.#take(...operators))
      left = { kind: 'arithmetic', operator, left: this.#value(left), right: this.#value(operand()) }
    return left
  }

  #signed(): Path {
    const operator = this.#take('+', '-')
    if (operator) return { kind: 'sign', operator, operand: this.#value(this.#signed()) }
    const base = this.#primary()
    const accessors: Accessor[] = []
    for (let accessor = this.#accessor(); accessor; accessor = this.#accessor()) accessors.push(accessor)
    return accessors.length > 0 ? { kind: 'access', base, accessors } : base
  }

  #primary(): Path {
    const token = this.#peek()
    if (token === '(') return this.#bracketed()
    if (token.startsWith('"')) return { kind: 'literal', value: Jsonb.of(this.#string()) }
    if (this.#take('exists')) return truth({ kind: 'exists', operand: this.#value(this.#bracketed()) })
    if (this.#take('$')) return { kind: 'root' }
    if (this.#openFilters > 0 && this.#take('@')) return { kind: 'current' }
    if (this.#openSubscripts > 0 && this.#take('last')) return { kind: 'last' }
    const value = /^\.?\d/.test(token)
      ? Jsonb.ofNumber(token.replace(/^\./, '0.').replace(/\.(?!\d)/, ''))
      : KEYWORD_VALUES.get(token)
    if (value === undefined && !token.startsWith('$')) throw this.#unexpected()
    this.#next++
    if (value !== undefined) return { kind: 'literal', value }
    return { kind: 'variable', name: token[1] === '"' ? unquote(token.slice(1)) : token.slice(1) }
  }

  #bracketed(): Path {
    this.#expect('(')
    const path = this.#junction('||')
    this.#expect(')')
    return path
  }

  #accessor(): Accessor | undefined {
    if (this.#take('.')) return this.#afterDot()
    if (this.#take('[')) {
      const accessor: Accessor = this.#take('*') ? { kind: 'elements' } : this.#subscripts()
      this.#expect(']')
      return accessor
    }
    if (!this.#take('?')) return undefined
    this.#openFilters++
    const predicate = this.#predicate(this.#bracketed())
    this.#openFilters--
    return { kind: 'filter', predicate }
  }

  #subscripts(): Accessor {
    const ranges: { from: Path; to: Path | undefined }[] = []
    this.#openSubscripts++
    do ranges.push({ from: this.#value(this.#sum()), to: this.#take('to') && this.#value(this.#sum()) })
    while (this.#take(','))
    this.#openSubscripts--
    return { kind: 'subscripts', ranges }
  }

  #afterDot(): Accessor {
    if (this.#take('*')) return { kind: 'members' }
    if (this.#take('**')) return this.#descendants()
    const key = this.#peek()
    if (key.startsWith('"')) return { kind: 'member', key: this.#string() }
    if (!IS_NAME.test(key)) throw this.#unexpected()
    this.#next++
    if (!this.#take('(')) return { kind: 'member', key }
    if (/^(datetime|keyvalue)$/i.test(key)) throw unsupported(`the jsonpath method .${key}()`)
    const name = METHODS.find((method) => method === key.toLowerCase())
    if (name === undefined) throw this.#unexpected()
    this.#expect(')')
    return { kind: 'method', name }
  }

  #descendants(): Accessor {
    if (!this.#take('{')) return { kind: 'descendants', from: 0, to: Infinity }
    const level = (): number => {
      if (this.#take('last')) return Infinity
      if (!/^\d+$/.test(this.#peek())) throw this.#unexpected()
      return Number(this.#tokens[this.#next++])
    }
    const from = level()
    const to = this.#take('to') ? level() : from
    this.#expect('}')
    return { kind: 'descendants', from, to }
  }

  #string(): string {
    const token = this.#peek()
    if (!token.startsWith('"')) throw this.#unexpected()
    this.#next++
    return unquote(token)
  }

  #predicate(path: Path): Predicate {
    if (path.kind === 'truth') return path.predicate
    throw this.#unexpected()
  }

  #value(path: Path): Path {
    if (path.kind === 'truth') throw this.#unexpected()
    return path
  }

  #peek(): string {
    return this.#tokens[this.#next] ?? ''
  }

  #take<const T extends string>(...choices: T[]): T | undefined {
    const token = this.#peek().toLowerCase()
    const found = choices.find((choice) => choice === token)
    if (found) this.#next++
    return found
  }

  #expect(token: string): void {
    if (!this.#take(token)) throw this.#unexpected()
  }

  #unexpected(): SqlError {
    return malformed(this.#peek() ? `syntax error at or near "${this.#peek()}"` : 'syntax error at end')
  }
}

function truth(predicate: Predicate): Path {
  return { kind: 'truth', predicate }
}
