/** In a script, as in a dump, the data of COPY … FROM STDIN is the lines that follow it, up to one that holds `\.`. */
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { skipBlank } from './split.ts'

const MARKER = /(?<=^|\n)\\\.\r?(?:\n|$)/g

/** The start of the line after the statement. */
export function dataStart(script: string, statementEnd: number): number {
  const lineFeed = script.indexOf('\n', statementEnd)
  const lineEnd = lineFeed < 0 ? script.length : lineFeed
  if (skipBlank(script, statementEnd) >= lineEnd) return Math.min(lineEnd + 1, script.length)
  throw sqlError('syntax_error', 'nothing may follow COPY … FROM STDIN on its line, since its data comes next')
}

/** Where the data ends, and where the script goes on. */
export function findEndOfData(script: string, from: number): { end: number; next: number } | undefined {
  MARKER.lastIndex = from
  const marker = MARKER.exec(script)
  return marker === null ? undefined : { end: marker.index, next: MARKER.lastIndex }
}

export function endlessDataError(): SqlError {
  return sqlError('bad_copy_file_format', 'the script ends before the \\. that should end this data')
}
