/** A script is SQL statements, backslash commands that run to the end of their line, and the data of COPY. */
import { nextStatement, type ScriptStatement, statementStart } from '../../sql/parse/split.ts'
import { occurrences } from '../text/text-file.ts'

/** A script, or as much of one as is in memory. */
export interface Script {
  /** What messages call the script. What is typed at the prompt has no name. */
  readonly name: string | undefined
  readonly text: string
  /** The number of the line that `text` starts with. */
  readonly firstLine: number
}

export interface Place {
  readonly script: Script
  readonly offset: number
}

export function* scriptItems(text: string): Iterable<ScriptStatement> {
  for (let item = nextItem(text, 0); item; item = nextItem(text, item.offset + item.text.length)) yield item
}

export function nextItem(text: string, from: number): ScriptStatement | undefined {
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

export function lineNumber({ script, offset }: Place): number {
  return script.firstLine + occurrences(script.text.slice(0, offset), '\n')
}
