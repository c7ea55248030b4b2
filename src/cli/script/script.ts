/** A script is SQL statements and, between them, backslash commands that run to the end of their line. */
import { nextStatement, type ScriptStatement, statementStart } from '../../sql/parse/split.ts'

export interface Script {
  /** What messages call the script. What is typed at the prompt has no name. */
  readonly name: string | undefined
  readonly text: string
}

export type ScriptItem = ScriptStatement

export interface Place {
  readonly script: Script
  readonly offset: number
}

export function* scriptItems(text: string): Iterable<ScriptItem> {
  for (let item = nextItem(text, 0); item; item = nextItem(text, item.offset + item.text.length)) yield item
}

function nextItem(text: string, from: number): ScriptItem | undefined {
  let offset = statementStart(text, from)
  // Joining files leaves their byte-order marks between statements.
  while (text[offset] === '\ufeff') offset = statementStart(text, offset + 1)
  if (text[offset] !== '\\') return nextStatement(text, offset)
  return { text: text.slice(offset, lineEnd(text, offset)), offset, terminated: true }
}

export function lineEnd(text: string, offset: number): number {
  const end = text.indexOf('\n', offset)
  return end < 0 ? text.length : end
}

export function lineNumber(text: string, offset: number): number {
  let line = 1
  for (let at = text.indexOf('\n'); at >= 0 && at < offset; at = text.indexOf('\n', at + 1)) line++
  return line
}
