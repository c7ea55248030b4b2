import { SqlError, sqlError } from '../context/sql-error.ts'
import type { Report } from './driver.ts'

/** However grave it is to the server, it ends no more than one session here: others may find another host. */
export function serverError(report: Report): SqlError {
  const { code = 'XX000', message, detail, hint, position, table, column, constraint } = report
  const place = position === undefined ? undefined : Number(position)
  const error = new SqlError(code, message, { detail, hint, position: place, table, column, constraint })
  if (report.severity === 'FATAL' || report.severity === 'PANIC') error.severity = 'session'
  else error.severity = code.startsWith('40') || code === '25P02' ? 'transaction' : 'statement'
  locateInCopy(error, report)
  return error
}

/** PostgreSQL gives the place apart from the message, and a Furlong server at the end of it. */
function locateInCopy(error: SqlError, { message, where = '' }: Report): void {
  const apart = /^(COPY .+?, line (\d+)(?:, column (.+?))?)(?::|$)/m.exec(where)
  const [, place, line, column] = apart ?? /\((COPY .+, line (\d+)).*\)$/.exec(message) ?? []
  if (line === undefined) return
  error.line = Number(line)
  if (column !== undefined) error.column ??= column
  if (apart) error.message += ` (${place})`
}

export function lostError(reason: string): SqlError {
  return sqlError('connection_failure', `the connection to the server was lost: ${reason}`)
}

export function unknownOutcomeError(cause: SqlError): SqlError {
  return sqlError(
    'transaction_resolution_unknown',
    'the connection was lost, and the work may or may not have committed',
    {
      hint: 'Look at the data before doing it again.',
      cause,
    },
  )
}
