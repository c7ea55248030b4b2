/** Steps over JSON text that is known to be valid, without checking it or building anything. */
import { MAX_JSON_DEPTH } from '../../../context/limits.ts'
import { BACKSLASH, checkDepth, QUOTE, SPACE } from './scanner.ts'

export const COMMA = 0x2c
export const COLON = 0x3a
export const OPEN_ARRAY = 0x5b
export const OPEN_OBJECT = 0x7b
/** A bracket and the matching brace differ only in this bit. */
const BRACE_BIT = 0x20
const CLOSE_OBJECT = 0x7d
/** Most strings end sooner than a call of `indexOf` would. */
const SHORT_STRING_LENGTH = 12

export function isOpening(code: number): boolean {
  return (code | BRACE_BIT) === OPEN_OBJECT
}

export function isClosing(code: number): boolean {
  return (code | BRACE_BIT) === CLOSE_OBJECT
}

export function skipSpace(text: string, start: number): number {
  let at = start
  while (text.charCodeAt(at) <= SPACE) at++
  return at
}

/** `start` is at the opening quote. */
export function endOfString(text: string, start: number): number {
  let at = start + 1
  for (const end = at + SHORT_STRING_LENGTH; at < end; at++) {
    const code = text.charCodeAt(at)
    if (code === QUOTE) return at + 1
    if (code === BACKSLASH) at++
  }
  for (at = text.indexOf('"', at); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++
    if (backslashes % 2 === 0) return at + 1
  }
  return text.length
}

/** It gives up on a container that goes on past `limit`. */
export function endOfValue(text: string, start: number, limit: number = text.length): number {
  const first = text.charCodeAt(start)
  if (first === QUOTE) return endOfString(text, start)
  return isOpening(first) ? endOfContainer(text, start, limit) : endOfLiteral(text, start)
}

function endOfLiteral(text: string, start: number): number {
  let at = start
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code === COMMA || code <= SPACE || isClosing(code)) break
  }
  return at
}

function endOfContainer(text: string, start: number, limit: number): number {
  let at = start + 1
  for (let depth = 1; depth > 0 && at < limit; at++) {
    const code = text.charCodeAt(at)
    if (code === QUOTE) at = endOfString(text, at) - 1
    else if (isOpening(code)) depth++
    else if (isClosing(code)) depth--
  }
  return at
}

/** The value of the string that lies, with its quotes, from `start` to `end`. */
export function stringAt(text: string, start: number, end: number): string {
  const inner = text.slice(start + 1, end - 1)
  return inner.includes('\\') ? String(JSON.parse(text.slice(start, end))) : inner
}

/** Fails if the value would be nested too deeply inside `outerDepth` more containers. */
export function checkNesting(text: string, outerDepth: number): void {
  if (outerDepth + text.length / 2 <= MAX_JSON_DEPTH) return
  checkDepth(outerDepth)
  for (let at = 0, depth = outerDepth; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code === QUOTE) at = endOfString(text, at) - 1
    else if (isOpening(code)) checkDepth(++depth)
    else if (isClosing(code)) depth--
  }
}
