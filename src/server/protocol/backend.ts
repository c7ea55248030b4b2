/** The messages that the server sends. */
import { isOutdatedStatement, type Notification, type QueryResult, type ResultColumn } from '../../actors/index.ts'
import { type SqlError, type SqlWarning, sqlError } from '../../context/sql-error.ts'
import { fixedLengthOf } from '../../sql/system/type-length.ts'
import { type Environment, NO_MODIFIER, type Row, type SqlType } from '../../sql/types/type.ts'
import { type Format, formatAt } from './frontend.ts'
import type { MessageWriter } from './message-writer.ts'
import { wireTypeOf, writeField } from './values.ts'

export const BACKEND = {
  authentication: 'R',
  backendKey: 'K',
  bindComplete: '2',
  closeComplete: '3',
  commandComplete: 'C',
  copyData: 'd',
  copyDone: 'c',
  copyIn: 'G',
  copyOut: 'H',
  dataRow: 'D',
  emptyQuery: 'I',
  error: 'E',
  negotiateVersion: 'v',
  noData: 'n',
  notice: 'N',
  notification: 'A',
  parameterDescription: 't',
  parameterStatus: 'S',
  parseComplete: '1',
  portalSuspended: 's',
  ready: 'Z',
  rowDescription: 'T',
} as const

const COUNTED_COMMANDS = new Set(['SELECT', 'UPDATE', 'DELETE', 'MERGE', 'FETCH', 'MOVE', 'COPY'])

export function writeParameterDescription(output: MessageWriter, types: readonly SqlType[]): void {
  output.begin(BACKEND.parameterDescription).int16(types.length)
  for (const type of types) output.int32(wireTypeOf(type).oid)
  output.end()
}

export function checkResultFormats(columns: readonly ResultColumn[], formats: readonly Format[]): void {
  if (formats.length <= 1 || formats.length === columns.length) return
  const message = `bind message has ${formats.length} result formats but query has ${columns.length} columns`
  throw sqlError('protocol_violation', message)
}

export function writeRowDescription(
  output: MessageWriter,
  columns: readonly ResultColumn[] | undefined,
  formats: readonly Format[],
): void {
  if (columns === undefined) {
    output.begin(BACKEND.noData).end()
    return
  }
  checkResultFormats(columns, formats)
  output.begin(BACKEND.rowDescription).int16(columns.length)
  for (const [index, { name, type, modifier = NO_MODIFIER }] of columns.entries()) {
    const shown = wireTypeOf(type)
    // The table is not told, so clients ignore the column's number. Furlong's own reads a large object's type from it.
    output
      .string(name)
      .int32(0)
      .int16(shown === type || type.element ? 0 : type.oid)
      .int32(shown.oid)
      .int16(fixedLengthOf(shown))
    output.int32(shown === type ? modifier : NO_MODIFIER).int16(formatAt(formats, index) === 'binary' ? 1 : 0)
  }
  output.end()
}

export function writeDataRow(
  output: MessageWriter,
  row: Row,
  columns: readonly ResultColumn[],
  formats: readonly Format[],
  environment: Environment,
): void {
  output.begin(BACKEND.dataRow).int16(columns.length)
  let index = 0
  for (const { type } of columns) writeField(output, row[index] ?? null, type, formatAt(formats, index++), environment)
  output.end()
}

export function writeCompletion(output: MessageWriter, { command, rowCount }: QueryResult<object>): void {
  if (command === '') output.begin(BACKEND.emptyQuery)
  else if (command === 'INSERT') output.begin(BACKEND.commandComplete).string(`INSERT 0 ${rowCount}`)
  else output.begin(BACKEND.commandComplete).string(COUNTED_COMMANDS.has(command) ? `${command} ${rowCount}` : command)
  output.end()
}

export function writeError(output: MessageWriter, error: SqlError, level: 'ERROR' | 'FATAL'): void {
  writeReport(output, BACKEND.error, {
    S: level,
    V: level,
    C: error.code,
    M: error.message,
    D: error.detail,
    H: error.hint,
    P: error.position?.toString(),
    t: error.table,
    c: error.column,
    n: error.constraint,
    // Its SQLSTATE is not its own, so the name of PostgreSQL's routine is how drivers know to prepare again.
    R: isOutdatedStatement(error) ? 'RevalidateCachedQuery' : undefined,
  })
}

export function writeNotice(output: MessageWriter, { level, code, message }: SqlWarning): void {
  writeReport(output, BACKEND.notice, { S: level.toUpperCase(), V: level.toUpperCase(), C: code, M: message })
}

function writeReport(output: MessageWriter, type: string, fields: Readonly<Record<string, string | undefined>>): void {
  output.begin(type)
  for (const [letter, value] of Object.entries(fields)) if (value !== undefined) output.text(letter).string(value)
  output.byte(0).end()
}

export function writeNotification(output: MessageWriter, { sessionId, channel, payload }: Notification): void {
  output.begin(BACKEND.notification).int32(sessionId).string(channel).string(payload).end()
}
