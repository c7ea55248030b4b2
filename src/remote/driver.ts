/** What is used of `pg`: it reads URLs, logs in and frames messages. Which messages are sent is decided here. */
import type { EventEmitter } from 'node:events'
import type { Duplex } from 'node:stream'
import type pg from 'pg'
import { sqlError } from '../context/sql-error.ts'

export type Driver = Pick<typeof pg, 'Client' | 'Connection'>
export type Client = pg.Client

export interface Wire extends EventEmitter {
  readonly stream: Duplex
  connect(portOrPath: number | string, host?: string): void
  cancel(processId: unknown, secretKey: unknown): void
  query(text: string): void
  parse(statement: { text: string; types?: readonly number[] }): void
  describe(target: { type: 'S' }): void
  bind(portal: { values: readonly Argument[] }): void
  execute(portal: object): void
  sync(): void
  sendCopyFromChunk(chunk: Buffer): void
  endCopyFrom(): void
  sendCopyFail(message: string): void
  ref(): void
  unref(): void
  end(): void
}

/** Text, or a bytea in binary form. */
export type Argument = string | Buffer | null

export interface WireField {
  readonly name: string
  readonly tableID: number
  readonly columnID: number
  readonly dataTypeID: number
}

export interface Report {
  readonly severity?: string
  readonly code?: string
  readonly message: string
  readonly detail?: string
  readonly hint?: string
  readonly position?: string
  readonly where?: string
  readonly table?: string
  readonly column?: string
  readonly constraint?: string
}

export type Message =
  | { readonly name: 'parameterDescription'; readonly dataTypeIDs: number[] }
  | { readonly name: 'rowDescription'; readonly fields: WireField[] }
  | { readonly name: 'dataRow'; readonly fields: (string | null)[]; readonly length: number }
  | { readonly name: 'commandComplete'; readonly text: string }
  | { readonly name: 'copyInResponse'; readonly columnTypes: number[] }
  | { readonly name: 'parameterStatus'; readonly parameterName: string; readonly parameterValue: string }
  | { readonly name: 'notification'; readonly processId: number; readonly channel: string; readonly payload: string }
  | { readonly name: 'readyForQuery'; readonly status: string }
  | ({ readonly name: 'error' | 'notice' } & Report)

/** Those that `pg` does not declare. */
const UNDECLARED = ['connect', 'cancel', 'sendCopyFromChunk', 'endCopyFrom', 'sendCopyFail', 'ref', 'unref']

/** Bundlers let an import that has a `catch` be missing. */
export async function loadDriver(): Promise<Driver> {
  const module = await import('pg').catch((cause: unknown) => {
    throw sqlError('feature_not_supported', 'a postgres:// URL needs the package pg, which could not be loaded', {
      hint: 'Run: npm install pg',
      cause,
    })
  })
  // The CommonJS build loads it with `require`, which gives no default export.
  return module.default ?? module
}

/** `pg` has no public way to send no options when PGOPTIONS is set. */
export function setStartupOptions(client: Client, options: string | undefined): void {
  Reflect.set(Reflect.get(client, 'connectionParameters'), 'options', options)
}

export function wireOf(connection: object): Wire {
  if (isWire(connection)) return connection
  throw sqlError('feature_not_supported', 'this version of the package pg is not supported', {
    hint: 'Run: npm install pg@8',
  })
}

function isWire(connection: object): connection is Wire {
  return UNDECLARED.every((name) => typeof Reflect.get(connection, name) === 'function')
}
