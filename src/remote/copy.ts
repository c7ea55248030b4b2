/** COPY FROM is the server's own. COPY TO is a cursor, so that the session is free between its fetches. */
import type { CopyChannel, StatementExecution } from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import { type Task, waitFor } from '../context/task.ts'
import type { CopyCommand } from '../sql/bind/copy/command.ts'
import type { CopyOptions } from '../sql/bind/copy/options.ts'
import { copiedNames } from '../sql/bind/copy/queries.ts'
import { skipBlank, tokenEnd } from '../sql/parse/split.ts'
import { asBuffer } from '../sql/types/bytea.ts'
import { quoteIdentifier } from '../sql/types/identifier.ts'
import { NO_BYTES } from '../store/bytes.ts'
import type { Exchange } from './connection.ts'
import type { Link } from './link.ts'

const STORED_COLUMNS = `SELECT attname FROM pg_catalog.pg_attribute
  WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum`

const MARK: Buffer = Buffer.from('\ufeff')

/** Call inside a transaction. */
export function* copyIn(
  text: string,
  { isCsv, encoding }: CopyOptions,
  channel: CopyChannel | undefined,
  link: Link,
  execution: StatementExecution,
): Task<Exchange> {
  if (channel?.receive === undefined) {
    throw sqlError('feature_not_supported', 'COPY FROM STDIN has nothing to read here', {
      hint: 'Use copyFrom(statement, source).',
    })
  }
  const { connection } = link
  const { wire } = connection
  const exchange = connection.send(text)
  const isWanted = (): boolean => !exchange.isDone && exchange.error === undefined
  try {
    while (isWanted() && exchange.copyColumns === undefined) yield* waitFor(exchange.changed.next(), 'the server', true)
    const next = isWanted() ? channel.receive(exchange.copyColumns ?? 0) : undefined
    const wake = (): void => exchange.changed.ring()
    wire.stream.on('drain', wake)
    execution.own({ release: (): void => void wire.stream.off('drain', wake) })
    // A pair of surrogates may be cut in two.
    let highSurrogate = ''
    const opening = new Opening(isCsv && encoding === 'utf-8')
    const send = (bytes: Buffer): void => wire.sendCopyFromChunk(opening.pass(bytes))
    while (next !== undefined && isWanted()) {
      const piece = yield* next(execution)
      if (piece === undefined) break
      if (typeof piece === 'string') {
        const joined = highSurrogate + piece
        highSurrogate = /[\ud800-\udbff]/.test(joined.slice(-1)) ? joined.slice(-1) : ''
        send(Buffer.from(requireWellFormed(joined.slice(0, joined.length - highSurrogate.length))))
      } else send(asBuffer(piece))
      while (isWanted() && wire.stream.writableNeedDrain) yield* waitFor(exchange.changed.next(), 'the server', true)
    }
    if (isWanted()) requireWellFormed(highSurrogate)
    if (isWanted() && opening.held.length > 0) wire.sendCopyFromChunk(opening.held)
  } catch (thrown) {
    // Outside a COPY, the server ignores it.
    wire.sendCopyFail('the client gave up')
    yield* waitFor(connection.cancel(exchange), 'the server to cancel', false)
    throw thrown
  }
  if (isWanted()) wire.endCopyFrom()
  return yield* link.wait(exchange)
}

/** Drops a byte-order mark, which PostgreSQL would take for data. It may come in pieces. */
class Opening {
  held: Buffer = NO_BYTES
  #mayHaveMark: boolean

  constructor(mayHaveMark: boolean) {
    this.#mayHaveMark = mayHaveMark
  }

  pass(piece: Buffer): Buffer {
    if (!this.#mayHaveMark) return piece
    const bytes = Buffer.concat([this.held, piece])
    this.#mayHaveMark = bytes.length < MARK.length
    this.held = this.#mayHaveMark ? bytes : NO_BYTES
    if (this.#mayHaveMark) return NO_BYTES
    return MARK.equals(bytes.subarray(0, MARK.length)) ? bytes.subarray(MARK.length) : bytes
  }
}

function requireWellFormed(text: string): string {
  if (text.isWellFormed()) return text
  throw sqlError('character_not_in_repertoire', 'invalid byte sequence for encoding "UTF8": unpaired surrogate')
}

export function* copiedText(command: CopyCommand, linkOf: () => Task<Link>): Task<string> {
  const names = copiedNames(command)
  if (names === undefined) return firstBracketed(command.statement.text)
  const table = names.table.map(quoteIdentifier).join('.')
  const link = names.columns ? undefined : yield* linkOf()
  const stored = link && (yield* link.guarded(() => link.rows(STORED_COLUMNS, table)))
  const columns = names.columns ?? stored?.map(([name]) => name ?? '') ?? []
  return `SELECT ${columns.map(quoteIdentifier).join(', ')} FROM ${table}`
}

function firstBracketed(text: string): string {
  let start = 0
  let depth = 0
  for (let at = skipBlank(text, 0); at < text.length; at = skipBlank(text, tokenEnd(text, at))) {
    if (text[at] === '(' && depth++ === 0) start = at + 1
    if (text[at] === ')' && --depth === 0) return text.slice(start, at)
  }
  return text
}
