/** Cuts COPY's input into rows, at the line ends that are neither quoted nor escaped. Each character is read once. */
import { MAX_COPY_LINE_LENGTH } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { CopyOptions } from '../../bind/copy/options.ts'

const LINE_FEED = 0x0a
const CARRIAGE_RETURN = 0x0d
const NONE = -1

export function badFormat(message: string, hint?: string): SqlError {
  return sqlError('bad_copy_file_format', message, { hint })
}

export class LineSplitter {
  /** The line of the input, from 1, on which the latest row starts. */
  lineNumber = 0
  /** Whether the latest row has no quote or escape, so that its fields are simply what lies between delimiters. */
  isPlain = true
  readonly #isCsv: boolean
  readonly #quote: number
  readonly #escape: number
  #text = ''
  #at = 0
  /** The part of the row that came in earlier pieces. */
  #start: string | undefined
  #nextLineNumber = 1
  #isQuoted = false
  #isEscaped = false
  /** The first row's, which all others must share: a stray one is then an error, and never a new row. */
  #lineEnd: string | undefined
  #hasEnded = false

  constructor({ isCsv, quote, escape: escapeCharacter }: CopyOptions) {
    this.#isCsv = isCsv
    this.#quote = isCsv ? quote.charCodeAt(0) : NONE
    this.#escape = isCsv && escapeCharacter === quote ? NONE : (isCsv ? escapeCharacter : '\\').charCodeAt(0)
  }

  get hasEnded(): boolean {
    return this.#hasEnded
  }

  add(text: string, isLast: boolean): void {
    this.#text = this.#text.slice(this.#at) + text
    this.#at = 0
    this.#hasEnded = isLast
  }

  /** Undefined when more text is needed, or there is none left. */
  next(): string | undefined {
    const text = this.#text
    const from = this.#at
    if (this.#start === undefined) {
      if (from === text.length) return undefined
      this.lineNumber = this.#nextLineNumber
      this.isPlain = true
    }
    const end = this.#findLineEnd(text, from)
    const line = (this.#start ?? '') + text.slice(from, end)
    if (line.length > MAX_COPY_LINE_LENGTH) {
      throw sqlError('program_limit_exceeded', `a row of COPY data exceeds ${MAX_COPY_LINE_LENGTH} characters`)
    }
    this.#at = end
    // Only the next piece can tell whether a line feed follows a carriage return.
    const isCutOff = end === text.length || (end === text.length - 1 && text.charCodeAt(end) === CARRIAGE_RETURN)
    this.#start = isCutOff && !this.#hasEnded ? line : undefined
    if (this.#start !== undefined) return undefined
    if (this.#isQuoted) throw badFormat('unterminated CSV quoted field')
    if (end < text.length) this.#passLineEnd(text.startsWith('\r\n', end) ? '\r\n' : text.charAt(end))
    return line
  }

  #findLineEnd(text: string, from: number): number {
    const quote = this.#quote
    const escapeCode = this.#escape
    for (let at = from; at < text.length; at++) {
      const code = text.charCodeAt(at)
      if (this.#isEscaped) {
        this.#isEscaped = false
        if (code === LINE_FEED) this.#nextLineNumber++
      } else if (code === quote) {
        this.#isQuoted = !this.#isQuoted
        this.isPlain = false
      } else if (code === escapeCode) {
        this.#isEscaped = this.#isQuoted || quote === NONE
        this.isPlain = false
      } else if (code <= CARRIAGE_RETURN && (code === LINE_FEED || code === CARRIAGE_RETURN)) {
        if (!this.#isQuoted) return at
        if (code === LINE_FEED) this.#nextLineNumber++
      }
    }
    return text.length
  }

  #passLineEnd(lineEnd: string): void {
    this.#lineEnd ??= lineEnd
    if (lineEnd !== this.#lineEnd) {
      const isNewline = lineEnd === '\n' || this.#lineEnd === '\r'
      const name = isNewline ? 'newline' : 'carriage return'
      const remedy = this.#isCsv ? 'quoted CSV field' : isNewline ? '"\\n"' : '"\\r"'
      throw badFormat(
        `${this.#isCsv ? 'unquoted' : 'literal'} ${name} found in data`,
        `Use ${remedy} to represent ${name}.`,
      )
    }
    this.#at += lineEnd.length
    this.#nextLineNumber++
  }
}
