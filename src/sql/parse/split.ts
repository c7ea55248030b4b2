/**
 * Cuts a script into statements without parsing it, so that a long script is parsed a statement at a time and its
 * first statements run even if a later one is malformed. Only what can hide a semicolon is recognised: quotes, dollar
 * quotes, comments, parentheses and the body of `BEGIN ATOMIC … END`.
 */

export interface ScriptStatement {
  /** From the first token up to and including the semicolon. */
  readonly text: string
  /** Where `text` starts in the script, in UTF-16 code units from 0. */
  readonly offset: number
  /** False when the script ended before a semicolon did. */
  readonly terminated: boolean
}

const WORD = /[A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*/y
const DOLLAR_QUOTE = /\$(?:[A-Za-z_\u0080-\uffff][\w\u0080-\uffff]*)?\$/y
const LINE_COMMENT = /--[^\n\r]*/y
const WHITESPACE = /[ \t\n\r\f\v]+/y

export function* splitScript(script: string): Iterable<ScriptStatement> {
  let statement = nextStatement(script, 0)
  while (statement) {
    yield statement
    statement = nextStatement(script, statement.offset + statement.text.length)
  }
}

/** The first statement at or after `from` that is not empty. */
export function nextStatement(script: string, from: number): ScriptStatement | undefined {
  const offset = statementStart(script, from)
  if (offset === script.length) return undefined
  const semicolon = findTerminator(script, offset)
  const terminated = semicolon < script.length
  return { text: script.slice(offset, semicolon + 1), offset, terminated }
}

/** Skips whitespace, comments and empty statements. */
export function statementStart(script: string, from: number): number {
  let at = skipBlank(script, from)
  while (script[at] === ';') at = skipBlank(script, at + 1)
  return at
}

/** Stops at a comment that never ends, which is left for the parser to report. */
export function skipBlank(script: string, from: number): number {
  let at = from
  for (;;) {
    const char = script[at]
    let next = at
    if (char === '-') next = skip(LINE_COMMENT, script, at)
    else if (char === '/' && script[at + 1] === '*') next = blockCommentEnd(script, at) ?? at
    else if (char !== undefined && char <= ' ') next = skip(WHITESPACE, script, at)
    if (next === at) return at
    at = next
  }
}

function findTerminator(script: string, start: number): number {
  const body = new RoutineBody()
  let parentheses = 0
  for (let at = start; at < script.length; ) {
    const char = script.charAt(at)
    if (char === ';' && parentheses === 0 && !body.isOpen) return at
    if (char === '(') parentheses++
    else if (char === ')' && parentheses > 0) parentheses--
    const end = tokenEnd(script, at)
    if (parentheses === 0 && body.isPossible) body.read(script.slice(at, end))
    at = skipBlank(script, end)
  }
  return script.length
}

export function tokenEnd(script: string, at: number): number {
  const char = script.charAt(at)
  if (char === "'" || char === '"') return after(script, char, at + 1)
  if (char === '/' && script[at + 1] === '*') return script.length
  if (char === '$') {
    const end = skip(DOLLAR_QUOTE, script, at)
    return end === at ? at + 1 : after(script, script.slice(at, end), end)
  }
  if ((char === 'e' || char === 'E') && script[at + 1] === "'") return escapeStringEnd(script, at + 2)
  return char < 'A' ? at + 1 : Math.max(skip(WORD, script, at), at + 1)
}

function escapeStringEnd(script: string, from: number): number {
  for (let at = from; at < script.length; at++) {
    if (script[at] === '\\') at++
    else if (script[at] === "'") {
      // A doubled quote goes on with the same string, as does one that opens again on a later line.
      const next = skip(WHITESPACE, script, at + 1)
      if (script[next] !== "'" || (next > at + 1 && !/[\n\r]/.test(script.slice(at, next)))) return at + 1
      at = next
    }
  }
  return script.length
}

function blockCommentEnd(script: string, from: number): number | undefined {
  let depth = 0
  for (let at = from; at < script.length; ) {
    const opens = script[at] === '/' && script[at + 1] === '*'
    const closes = script[at] === '*' && script[at + 1] === '/'
    at += opens || closes ? 2 : 1
    if (opens) depth++
    else if (closes && --depth === 0) return at
  }
  return undefined
}

function after(script: string, closer: string, from: number): number {
  const found = script.indexOf(closer, from)
  return found < 0 ? script.length : found + closer.length
}

function skip(pattern: RegExp, script: string, at: number): number {
  pattern.lastIndex = at
  return pattern.test(script) ? pattern.lastIndex : at
}

/** Follows a CREATE statement's tokens. No statement of a body starts with END, so one that does closes the body. */
class RoutineBody {
  isPossible = true
  isOpen = false
  #previous = ''

  read(token: string): void {
    const word = token.toLowerCase()
    const previous = this.#previous
    this.#previous = word
    if (previous === '') this.isPossible = word === 'create'
    else if (previous === 'create') this.isPossible = this.isOpen || ['or', 'function', 'procedure'].includes(word)
    else if (previous === 'begin' && word === 'atomic') this.isOpen = true
    else if (word === 'end' && (previous === ';' || previous === 'atomic')) this.isOpen = false
  }
}
