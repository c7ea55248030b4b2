/** PostgreSQL in this process. It is spoken to in its own protocol, which gives every value as text. */
import { messages, PGlite, protocol } from '@electric-sql/pglite'
import type { EngineSession, Outcome, Success, TextRow } from '../support/engine.ts'

export class PgliteOracle implements EngineSession, AsyncDisposable {
  readonly #pglite = new PGlite()
  readonly #typeNames = new Map<number, string>()

  /** Starting PGlite takes seconds, so one is emptied and used again. */
  async clear(): Promise<void> {
    await this.#pglite.exec('rollback')
    await this.#pglite.exec('drop schema public cascade; create schema public')
  }

  async run(sql: string, values: string[] = []): Promise<Outcome> {
    const rows: TextRow[] = []
    const fields: Success['fields'][number][] = []
    let tag = ''
    const { parse, bind, describe, execute, sync } = protocol.serialize
    const request = Buffer.concat([parse({ text: sql }), bind({ values }), describe({ type: 'P' }), execute(), sync()])
    const replies = await this.#pglite.execProtocol(request, { throwOnError: false })
    for (const reply of replies.messages) {
      if (reply instanceof messages.DatabaseError)
        return { kind: 'failure', code: reply.code ?? '', message: reply.message }
      if (reply instanceof messages.DataRowMessage) rows.push(reply.fields)
      else if (reply instanceof messages.CommandCompleteMessage) tag = reply.text
      else if (reply instanceof messages.RowDescriptionMessage) {
        for (const { name, dataTypeID } of reply.fields) fields.push({ name, type: await this.#typeName(dataTypeID) })
      }
    }
    const rowCount = Number(/\d+$/.exec(tag)?.[0] ?? 0)
    return { kind: 'success', command: tag.replace(/( \d+)+$/, ''), rowCount, fields, rows, notices: [] }
  }

  async #typeName(oid: number): Promise<string> {
    let name = this.#typeNames.get(oid)
    if (name === undefined) {
      const { rows } = await this.#pglite.query<{ name: string }>('select format_type($1, null) as name', [oid])
      name = rows[0]?.name ?? ''
      this.#typeNames.set(oid, name)
    }
    return name
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#pglite.close()
  }
}
