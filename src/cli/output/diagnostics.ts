/** Errors and notices, headed by `file:line:column:` so that editors and terminals can link to the place. */
import type { SqlError } from '../../context/sql-error.ts'
import { dialectHint } from '../script/dialects.ts'
import { lineEnd, lineNumber, type Place } from '../script/script.ts'
import { displayWidth, printable } from './display.ts'

/** How much of a long line is shown on each side of the caret. */
const EXCERPT_CHARACTERS = 60

/** `statement` is where the failed statement starts. */
export function describeError(error: SqlError, statement?: Place): string[] {
  const summary = `ERROR ${error.code}: ${error.message}`
  if (statement === undefined) return withDetails([`furlong: ${summary}`], error)
  return [...withDetails(locate(summary, statement, error), error), ...dialectHint(error, statement)]
}

/** For an error in the data of a COPY, whose own count of lines is not the file's. */
export function describeDataError(error: SqlError, file: string, line: number): string[] {
  const message = error.message.replace(/^(.*) \(COPY .*?, line \d+(?:, column (.*))?\)$/s, (_, problem, column) =>
    column === undefined ? problem : `column "${column}": ${problem}`,
  )
  return withDetails([`${file}:${line}: ERROR ${error.code}: ${message}`], error)
}

function withDetails(lines: string[], error: SqlError): string[] {
  if (error.detail) lines.push(`DETAIL: ${error.detail}`)
  if (error.hint) lines.push(`HINT: ${error.hint}`)
  return lines.flatMap((text) => text.split('\n')).map(printable)
}

export function describeNotice(level: string, message: string, place: Place): string {
  const heading = place.script.name === undefined ? '' : `${place.script.name}:${lineNumber(place)}: `
  return printable(`${heading}${level.toUpperCase()}: ${message}`)
}

function locate(summary: string, { script, offset: start }: Place, { code, position }: SqlError): string[] {
  const { name, text } = script
  // An error at the end of the input is shown after the last token, not on a blank line below it.
  const offset = Math.min(advance(text, start, (position ?? 1) - 1), text.trimEnd().length)
  const line = lineNumber({ script, offset })
  const before = [...text.slice(text.slice(0, offset).lastIndexOf('\n') + 1, offset)]
  const after = [...text.slice(offset, lineEnd(text, offset)).trimEnd()]
  const lead = (before.length > EXCERPT_CHARACTERS ? '...' : '') + before.slice(-EXCERPT_CHARACTERS).join('')
  const rest = after.slice(0, EXCERPT_CHARACTERS).join('') + (after.length > EXCERPT_CHARACTERS ? '...' : '')
  if (name === undefined && position === undefined) return [summary]
  return [
    name === undefined ? summary : `${name}:${line}:${before.length + 1}: ${summary}`,
    `  ${line} | ${printable(lead + rest)}`,
    `  ${' '.repeat(String(line).length)} | ${' '.repeat(displayWidth(printable(lead)))}^`,
    ...(code.startsWith('42') ? lookalikeHint(lead + rest) : []),
  ]
}

/** SQL copied from a web page or a word processor holds characters that only look like spaces and quotes. */
function lookalikeHint(excerpt: string): string[] {
  const found = /[\u00a0\u2000-\u200b\u2018\u2019\u201c\u201d\u202f\u3000\ufeff]/.exec(excerpt)?.[0]
  if (found === undefined) return []
  const code = found.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')
  return [`HINT: This line holds U+${code}, which SQL reads as a letter and not as a space or a quote.`]
}

/** Positions count characters, and offsets UTF-16 code units. */
function advance(text: string, offset: number, characters: number): number {
  let at = offset
  for (let count = 0; count < characters; count++) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1
  return at
}
