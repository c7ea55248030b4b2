/**
 * A throwaway database on the PostgreSQL server that the standard PG* variables name, set up to answer as Furlong
 * does: C collation, UTC, and a transaction that goes on after a statement fails.
 */
import { randomUUID } from 'node:crypto'
import pg from 'pg'
import { FIRST_OBJECT_ID } from '../../src/sql/catalog/objects.ts'
import type { Engine, EngineSession, Notice, Outcome } from '../../test/support/engine.ts'

/**
 * PostgreSQL looks for a deadlock once, a while after a wait begins. Counting only waits that are past that check
 * makes the statement that closes a cycle its victim.
 */
const SESSION_OPTIONS = '-c timezone=UTC -c deadlock_timeout=20ms -c jit=off'
const LOCK_WAITS = `
  select count(*)::int as waits from pg_locks join pg_stat_activity using (pid)
  where datname = $1 and not granted and waitstart < clock_timestamp() - interval '150 ms'
    and cardinality(pg_blocking_pids(pid)) > 0`

export async function postgresEngine(server: pg.ClientConfig = {}): Promise<Engine> {
  const admin = new pg.Client(server)
  await admin.connect().catch((cause: unknown) => {
    throw new Error('cannot reach PostgreSQL: set PGHOST, PGPORT and PGUSER to name a server and a superuser', {
      cause,
    })
  })
  const database = `furlong_${randomUUID().replaceAll('-', '')}`
  await admin.query(`create database ${database} template template0 encoding 'UTF8' locale 'C'`)
  const clients: pg.Client[] = []
  return {
    async session(): Promise<EngineSession> {
      const client = new pg.Client({ ...server, database, options: SESSION_OPTIONS })
      clients.push(client)
      await client.connect()
      return new PostgresSession(client)
    },
    lockWaits: async (): Promise<number> => (await admin.query(LOCK_WAITS, [database])).rows[0].waits,
    async [Symbol.asyncDispose](): Promise<void> {
      await Promise.all(clients.map((client) => client.end()))
      await admin.query(`drop database ${database} with (force)`)
      await admin.end()
    },
  }
}

const SET_ON_ERROR = /^set\s+(?:session\s+)?on_error\s*(?:=|to)\s*'?(statement|transaction)\b/i
const CANNOT_NEST = /^(?:begin|start|savepoint|set\s+(?:local\s+)?transaction)/i
const ENDS_SAVEPOINTS = /^(?:commit|end|abort|rollback|release)\b/i
/** Without a schema, as Furlong names the type of a field. */
const TYPE_NAME = `select regexp_replace(format_type($1, null), '^[a-z_]+[.]', '') as name`
const AS_TEXT = { getTypeParser: () => (text: string) => text }

class PostgresSession implements EngineSession {
  readonly #client: pg.Client
  readonly #typeNames = new Map<number, string>()
  #onError = 'statement'
  #inTransaction = false
  #tag = ''
  #notices: Notice[] = []

  constructor(client: pg.Client) {
    this.#client = client
    client.on('notice', ({ severity = '', message = '' }) => this.#notices.push({ level: severity, message }))
    client.connection.on('commandComplete', ({ text }: { text: string }) => {
      this.#tag = text
    })
    client.connection.prependListener('readyForQuery', ({ status }: { status: string }) => {
      this.#inTransaction = status === 'T'
    })
  }

  async run(sql: string, parameters?: string[]): Promise<Outcome> {
    const onError = SET_ON_ERROR.exec(sql)?.[1]
    if (onError) {
      this.#onError = onError.toLowerCase()
      return { kind: 'success', command: 'SET', rowCount: 0, fields: [], rows: [], notices: [] }
    }
    const guarded = this.#inTransaction && this.#onError === 'statement' && !CANNOT_NEST.test(sql)
    if (!guarded) return this.#send(sql, parameters)
    await this.#client.query('savepoint furlong_statement')
    const outcome = await this.#send(sql, parameters)
    if (outcome.kind === 'success') {
      if (!ENDS_SAVEPOINTS.test(sql)) await this.#client.query('release furlong_statement')
    } else if (/^(?:commit|end)\b/i.test(sql)) {
      return outcome
    } else if (outcome.code.startsWith('40')) {
      // Furlong gives up the whole transaction's locks at once, and stays failed until ROLLBACK.
      await this.#send('rollback; begin; select 1 / 0')
    } else {
      await this.#client.query('rollback to furlong_statement; release furlong_statement')
    }
    return outcome
  }

  async #send(text: string, values?: string[]): Promise<Outcome> {
    this.#notices = []
    try {
      const { rows, rowCount, fields } = await this.#client.query({ text, values, rowMode: 'array', types: AS_TEXT })
      const command = this.#tag.replace(/( \d+)+$/, '')
      const named = []
      for (const { name, dataTypeID } of fields) named.push({ name, type: await this.#typeName(dataTypeID) })
      return { kind: 'success', command, rowCount: rowCount ?? 0, fields: named, rows, notices: this.#notices }
    } catch (error) {
      if (!(error instanceof pg.DatabaseError)) throw error
      // The error arrives before the transaction's new status does.
      await this.#client.query(';')
      const { code = '', message, detail, hint, position } = error
      return { kind: 'failure', code, message, detail, hint, position: position ? Number(position) : undefined }
    }
  }

  async #typeName(oid: number): Promise<string> {
    const name: string = this.#typeNames.get(oid) ?? (await this.#client.query(TYPE_NAME, [oid])).rows[0].name
    // A type of the database's own can be renamed.
    if (oid < FIRST_OBJECT_ID) this.#typeNames.set(oid, name)
    return name
  }
}
