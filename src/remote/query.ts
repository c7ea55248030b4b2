/** One statement on its way to the server and back. It is described first, since each parameter's type decides its text. */
import {
  handleBehind,
  isSource,
  type Parameters,
  ReceivedLob,
  type ResultColumn,
  type StatementExecution,
} from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import { FIRM_PAUSE, type Task } from '../context/task.ts'
import { skipBlank, tokenEnd } from '../sql/parse/split.ts'
import { asBuffer, byteaType } from '../sql/types/bytea.ts'
import { blobType, clobType, isLobType } from '../sql/types/lob/lob.ts'
import { textType } from '../sql/types/text.ts'
import type { Row, SqlType } from '../sql/types/type.ts'
import { isLob } from '../store/lob/node.ts'
import type { Exchange } from './connection.ts'
import type { Argument, WireField } from './driver.ts'
import type { Link } from './link.ts'
import { chunkTables } from './lobs/chunk-tables.ts'
import { locators } from './lobs/locators.ts'
import type { LobTransport } from './lobs/transport.ts'
import type { RemoteTypes } from './types.ts'

export const ROWS_PER_CHECK = 256

export class RemoteQuery {
  /** Undefined if it returns no rows. */
  columns: ResultColumn[] | undefined
  readonly #link: Link
  readonly #types: RemoteTypes
  readonly #lobs: LobTransport
  readonly #uploads: { readonly type: SqlType; readonly reference: string }[] = []
  #text: string
  #declaredOids: readonly number[] = []
  #parameterTypes: SqlType[] = []
  #values: Row = []

  constructor(text: string, link: Link, types: RemoteTypes) {
    this.#text = text
    this.#link = link
    this.#types = types
    this.#lobs = link.connection.isFurlong ? locators : chunkTables
  }

  get takesLobs(): boolean {
    return this.#parameterTypes.some(isLobType)
  }

  /** For a transaction of its own. One that only reads keeps its snapshot, so that no chunk can go before it is read. */
  get opening(): string {
    const onlyReads = !this.takesLobs && !/\b(insert|update|delete|merge|share)\b/i.test(this.#text)
    return this.hasLobs && onlyReads ? 'BEGIN ISOLATION LEVEL REPEATABLE READ' : 'BEGIN'
  }

  /** Moving them takes further statements, which must share its transaction. */
  get hasLobs(): boolean {
    return this.takesLobs || (this.columns ?? []).some(({ type }) => isLobType(type))
  }

  /** Changes nothing on the server. `isQuery` is false for such as FETCH, which cannot be put inside another query. */
  *prepare(parameters: Parameters, isQuery: boolean, execution: StatementExecution): Task<void> {
    const link = this.#link
    this.#declaredOids = declaredIn(this.#text, parameters)
    const { parameterOids, fields } = yield* link.wait(link.connection.describe(this.#text, this.#declaredOids))
    for (const [index, oid] of parameterOids.entries()) {
      const type = yield* this.#types.typeOf(oid, link)
      this.#parameterTypes.push(yield* this.#receive(parameters, index, type, execution))
    }
    this.#values = parameters.convert(this.#parameterTypes, execution)
    this.columns = fields && []
    for (const field of fields ?? []) {
      const marked = isQuery && link.connection.isFurlong ? markedLobType(field) : undefined
      this.columns?.push({ name: field.name, type: marked ?? (yield* this.#types.typeOf(field.dataTypeID, link)) })
    }
    if (this.hasLobs) this.#text = this.#lobs.rewrite(this.#text, this.#parameterTypes, this.columns ?? [])
  }

  /** `prefix` makes it the body of another statement. */
  *execute(execution: StatementExecution, prefix: string = ''): Task<Exchange> {
    const values: Argument[] = []
    for (const [index, type] of this.#parameterTypes.entries()) {
      const value = this.#values[index] ?? null
      if (isLobType(type) && isLob(value)) {
        const reference = yield* this.#lobs.upload(type.name, value, this.#link)
        this.#uploads.push({ type, reference })
        values.push(reference)
      } else if (type === byteaType && value instanceof Uint8Array) values.push(asBuffer(value))
      else values.push(value === null ? null : type.format(value, execution))
    }
    // A large object goes to a Furlong server as a locator, whose type the rewritten text decides.
    const types = this.#declaredOids.map((oid, index) => (this.#takesLobAt(index) ? 0 : oid))
    const exchange = yield* this.#link.execute(prefix + this.#text, values, types)
    for (const warning of exchange.warnings) execution.warnings.push(warning)
    return exchange
  }

  /** Once its rows have been read: lets go of the large objects that it was given and did not store. */
  *finish(): Task<void> {
    for (const { type, reference } of this.#uploads.splice(0)) {
      if (isLobType(type)) yield* this.#lobs.discard(type.name, reference, this.#link)
    }
  }

  *decode({ rows, fields = [] }: Exchange, execution: StatementExecution): Task<Row[]> {
    const { columns = [] } = this
    if (fields.length !== columns.length) {
      throw sqlError('object_not_in_prerequisite_state', 'the statement ran, but its columns changed as it began')
    }
    const decoded: Row[] = []
    for (const texts of rows) {
      const row: Row = []
      for (const { type } of columns) {
        const text = texts[row.length] ?? null
        if (text === null) row.push(null)
        else
          row.push(
            isLobType(type) ? yield* this.#lobs.download(type.name, text, this.#link) : type.parse(text, execution),
          )
      }
      if (decoded.push(row) % ROWS_PER_CHECK === 0 && execution.shouldPause()) yield FIRM_PAUSE
    }
    return decoded
  }

  #takesLobAt(index: number): boolean {
    const type = this.#parameterTypes[index]
    return this.#lobs === locators && type !== undefined && isLobType(type)
  }

  /** A Furlong server shows large objects as bytea and text, so there the value tells which is meant. */
  *#receive(parameters: Parameters, index: number, declared: SqlType, execution: StatementExecution): Task<SqlType> {
    const standsFor = declared === byteaType ? blobType : declared === textType ? clobType : undefined
    const type = isLobType(declared) ? declared : this.#link.connection.isFurlong ? standsFor : undefined
    if (type === undefined) return declared
    let actual = declared
    yield* parameters.receiveLob(index, type, function* (given) {
      if (type !== declared && handleBehind(given) === undefined && !isSource(given)) return undefined
      actual = type
      return yield* ReceivedLob.take(given, { index, type, limit: Infinity }, execution)
    })
    return actual
  }
}

/** The statements of a script share their parameters, and a server counts each declared one as the statement's own. */
function declaredIn(text: string, { declaredOids }: Parameters): readonly number[] {
  if (declaredOids.length === 0) return declaredOids
  let count = 0
  for (let at = skipBlank(text, 0); at < text.length; at = skipBlank(text, tokenEnd(text, at))) {
    count = Math.max(count, Number(/^\$(\d+)/.exec(text.slice(at, at + 8))?.[1] ?? 0))
  }
  return declaredOids.slice(0, count)
}

function markedLobType({ tableID, columnID }: WireField): SqlType | undefined {
  return [blobType, clobType].find(({ oid }) => tableID === 0 && columnID === oid)
}
