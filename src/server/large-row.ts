/** A row whose large objects are too big to buffer. Their lengths are known, so it is sent piece by piece. */
import type { ResultColumn, StatementExecution } from '../actors/index.ts'
import { MAX_WIRE_ROW_BYTES } from '../context/limits.ts'
import { SqlError } from '../context/sql-error.ts'
import { PAUSE, type Task } from '../context/task.ts'
import { blobType } from '../sql/types/lob/lob.ts'
import type { Row } from '../sql/types/type.ts'
import { isLob, type Lob } from '../store/lob/node.ts'
import { piecesOf } from '../store/lob/rope.ts'
import { BACKEND } from './protocol/backend.ts'
import { type Format, formatAt } from './protocol/frontend.ts'
import { MessageWriter, rowTooLarge } from './protocol/message-writer.ts'
import { writeField } from './protocol/values.ts'
import type { Wire } from './wire.ts'

/** Bytes to send as they are, and then perhaps a large object. */
interface Part {
  readonly head: Buffer
  readonly lob: Lob | undefined
  readonly isHex: boolean
}

const LARGE_BYTES = 256 * 1024
const HEX_PREFIX = '\\x'
/** A message's type and length. */
const HEADER_BYTES = 5

export function isLargeRow(row: Row): boolean {
  return row.some((value) => isLob(value) && value.sizeBytes > LARGE_BYTES)
}

export function* sendLargeRow(
  wire: Wire,
  row: Row,
  columns: readonly ResultColumn[],
  formats: readonly Format[],
  execution: StatementExecution,
): Task<void> {
  const parts = partsOf(row, columns, formats, execution)
  const bodyBytes = parts.reduce((sum, part) => sum + part.head.length + lobBytesOf(part), 2)
  if (bodyBytes > MAX_WIRE_ROW_BYTES) throw rowTooLarge()
  const header = Buffer.alloc(HEADER_BYTES + 2, BACKEND.dataRow)
  header.writeUInt16BE(columns.length, header.writeInt32BE(4 + bodyBytes, 1))
  wire.flush()
  wire.send(header)
  let cancellation: SqlError | undefined
  try {
    for (const { head, lob, isHex } of parts) {
      wire.send(head)
      for (const piece of lob ? piecesOf(execution.lobs.store, lob) : []) {
        wire.send(isHex ? piece.toString('hex') : piece)
        cancellation = (yield* giveWay(wire, execution)) ?? cancellation
      }
    }
  } catch (thrown) {
    // Nothing can follow half a message.
    wire.destroy()
    throw thrown
  }
  if (cancellation !== undefined) throw cancellation
}

function partsOf(
  row: Row,
  columns: readonly ResultColumn[],
  formats: readonly Format[],
  execution: StatementExecution,
): Part[] {
  const scratch = new MessageWriter()
  return columns.map(({ type }, index) => {
    const [value = null, format] = [row[index], formatAt(formats, index)]
    const lob = isLob(value) ? value : undefined
    const isHex = type === blobType && format === 'text'
    const prefix = isHex ? HEX_PREFIX : ''
    scratch.begin(BACKEND.dataRow)
    if (lob === undefined) writeField(scratch, value, type, format, execution)
    else scratch.int32(prefix.length + lobBytesOf({ lob, isHex })).text(prefix)
    scratch.end()
    return { head: scratch.take().subarray(HEADER_BYTES), lob, isHex }
  })
}

function lobBytesOf({ lob, isHex }: Omit<Part, 'head'>): number {
  return (lob?.sizeBytes ?? 0) * (isHex ? 2 : 1)
}

/** Gives a cancellation back instead of throwing it, since that can wait for the end of the row. */
function* giveWay(wire: Wire, execution: StatementExecution): Task<SqlError | undefined> {
  try {
    yield* wire.room()
    if (execution.shouldPause()) yield PAUSE
    return undefined
  } catch (thrown) {
    if (thrown instanceof SqlError && thrown.severity === 'statement') return thrown
    throw thrown
  }
}
