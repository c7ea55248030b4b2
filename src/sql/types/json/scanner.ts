/** Walks JSON text. `json` values keep their text, so the scanner can also hand out the text of their parts. */
import { MAX_JSON_DEPTH } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'

export type JsonKind = 'null' | 'string' | 'number' | 'boolean' | 'array' | 'object'

const LITERAL = /(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)(?!\w)/y
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y
const TOKEN = /[\w.+-]+|"[^"]*"?|./suy
export const QUOTE = 0x22
export const BACKSLASH = 0x5c
export const SPACE = 0x20

export function checkDepth(depth: number): void {
  if (depth > MAX_JSON_DEPTH) {
    throw sqlError('statement_too_complex', `JSON is nested more than ${MAX_JSON_DEPTH} levels deep`)
  }
}

/** Of the value that starts there, going by its first character. */
export function kindAt(text: string, position: number): JsonKind {
  switch (text.charAt(position)) {
    case '{':
      return 'object'
    case '[':
      return 'array'
    case '"':
      return 'string'
    case 't':
    case 'f':
      return 'boolean'
    case 'n':
      return 'null'
    default:
      return 'number'
  }
}

function invalidJson(detail: string): SqlError {
  return sqlError('invalid_text_representation', 'invalid input syntax for type json', { detail })
}

export class JsonScanner {
  readonly #text: string
  #position = 0
  #depth = 0

  constructor(text: string) {
    this.#text = text
  }

  peekKind(): JsonKind {
    this.#peek()
    return kindAt(this.#text, this.#position)
  }

  /** Steps to the next element of an array, and is false past the last. `first` opens the array. */
  nextElement(first: boolean): boolean {
    return this.#next(first, ']')
  }

  /** Steps to the value of the next member of an object, and gives its key. `first` opens the object. */
  nextKey(first: boolean): string | undefined {
    if (!this.#next(first, '}')) return undefined
    const key = this.readString()
    this.#expect(':')
    return key
  }

  /** The same, but the key is as `readQuoted` gives it. */
  nextQuotedKey(first: boolean): string | undefined {
    if (!this.#next(first, '}')) return undefined
    const key = this.readQuoted()
    this.#expect(':')
    return key
  }

  /** A number, `true`, `false` or `null`. */
  readLiteral(): string {
    this.#peek()
    const start = this.#position
    LITERAL.lastIndex = start
    if (!LITERAL.test(this.#text)) throw this.#unexpected()
    this.#position = LITERAL.lastIndex
    return this.#text.slice(start, this.#position)
  }

  readString(): string {
    this.#peek()
    const start = this.#position
    return this.#skipString() ? this.#unescapeFrom(start) : this.#text.slice(start + 1, this.#position - 1)
  }

  /** A string with its quotes, and with only the escapes that it needs. */
  readQuoted(): string {
    this.#peek()
    const start = this.#position
    return this.#skipString() ? JSON.stringify(this.#unescapeFrom(start)) : this.#text.slice(start, this.#position)
  }

  #unescapeFrom(start: number): string {
    const value = String(JSON.parse(this.#text.slice(start, this.#position)))
    if (!value.isWellFormed()) throw invalidJson('Unicode surrogates must come in pairs.')
    if (value.includes('\0')) {
      const detail = '\\u0000 cannot be converted to text.'
      throw sqlError('untranslatable_character', 'unsupported Unicode escape sequence', { detail })
    }
    return value
  }

  /** Checks the next value, and gives its text as written. */
  readRaw(): string {
    this.#peek()
    const start = this.#position
    this.#skipValue()
    return this.#text.slice(start, this.#position)
  }

  finish(): void {
    if (this.#peek() !== '') throw this.#unexpected()
  }

  #skipValue(): void {
    const kind = this.peekKind()
    if (kind === 'string') this.#skipString()
    else if (kind === 'array') for (let first = true; this.#next(first, ']'); first = false) this.#skipValue()
    else if (kind === 'object') {
      for (let first = true; this.#next(first, '}'); first = false) {
        this.#skipString()
        this.#expect(':')
        this.#skipValue()
      }
    } else this.readLiteral()
  }

  /** True if the string holds an escape. */
  #skipString(): boolean {
    this.#expect('"')
    const text = this.#text
    let escaped = false
    let position = this.#position
    for (let code = text.charCodeAt(position); code !== QUOTE; code = text.charCodeAt(position)) {
      if (code === BACKSLASH) {
        ESCAPE.lastIndex = position
        if (!ESCAPE.test(text)) throw invalidJson(`Escape sequence "${text.slice(position, position + 2)}" is invalid.`)
        position = ESCAPE.lastIndex
        escaped = true
      } else if (code >= SPACE) position++
      else if (position >= text.length) throw invalidJson('The input string ended unexpectedly.')
      else throw invalidJson(`Character with value 0x${code.toString(16).padStart(2, '0')} must be escaped.`)
    }
    this.#position = position + 1
    return escaped
  }

  #next(first: boolean, closing: string): boolean {
    if (first) {
      this.#peek()
      this.#position++
      checkDepth(++this.#depth)
    }
    if (this.#peek() === closing) {
      this.#position++
      this.#depth--
      return false
    }
    if (!first) this.#expect(',')
    return true
  }

  #peek(): string {
    for (; ; this.#position++) {
      const next = this.#text.charAt(this.#position)
      if (next !== ' ' && next !== '\n' && next !== '\t' && next !== '\r') return next
    }
  }

  #expect(character: string): void {
    if (this.#peek() !== character) throw this.#unexpected()
    this.#position++
  }

  #unexpected(): SqlError {
    TOKEN.lastIndex = this.#position
    const token = TOKEN.exec(this.#text)?.[0]
    return invalidJson(token === undefined ? 'The input string ended unexpectedly.' : `Token "${token}" is invalid.`)
  }
}
