/** The body of a function written as `RETURN …` or `BEGIN ATOMIC … END`, cut from its statement to be kept as any other is. */

import { required } from '../../../context/invariant.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import { nextStatement, skipBlank, splitScript, tokenEnd } from '../../parse/split.ts'

interface Token {
  readonly word: string
  readonly start: number
  readonly end: number
}

/** Those outside all brackets, from the parameter list on. */
function outerTokens(text: string): Token[] {
  const tokens: Token[] = []
  let depth = 0
  let hasParameters = false
  for (let start = skipBlank(text, 0); start < text.length; start = skipBlank(text, tokenEnd(text, start))) {
    const end = tokenEnd(text, start)
    const word = text.slice(start, end).toLowerCase()
    if (word === ')') depth--
    hasParameters ||= word === ')'
    if (depth === 0 && hasParameters) tokens.push({ word, start, end })
    if (word === '(') depth++
  }
  return tokens
}

export function standardBodyOf({ text: script, location }: ParsedStatement): string {
  const { text } = required(nextStatement(Buffer.from(script).subarray(location).toString(), 0), 'the statement')
  const tokens = outerTokens(text)
  const opening = tokens.findIndex(
    ({ word }, index) =>
      tokens[index - 1]?.word !== '.' &&
      (word === 'return' || (word === 'atomic' && tokens[index - 1]?.word === 'begin')),
  )
  const { word, start, end } = required(tokens[opening], 'the start of the body')
  const body =
    word === 'return' ? text.slice(start) : text.slice(end, tokens.findLast((each) => each.word === 'end')?.start)
  return [...splitScript(body)].map((each) => each.text.replace(/^return\b/i, 'SELECT').replace(/;$/, '')).join(';\n')
}
