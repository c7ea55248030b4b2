/** `furlong/effect`: layers that provide Effect's `SqlClient`. */
import * as Context from 'effect/Context'
import * as Effect from 'effect/Effect'
import * as Layer from 'effect/Layer'
import * as Reactivity from 'effect/reactivity/Reactivity'
import type { Scope } from 'effect/Scope'
import { SqlClient } from 'effect/sql/SqlClient'
import type { SqlError } from 'effect/sql/SqlError'
import { type Database, open, type RemoteOptions } from '../../index.ts'
import { call } from './calls.ts'
import { type FurlongClient as Client, type ClientOptions, makeClient } from './client.ts'

export type { ClientOptions }

export interface LayerOptions extends RemoteOptions, ClientOptions {
  /** It may be a postgres:// URL. Without one, the database is in memory. */
  readonly directory?: string | URL | undefined
}

/** The `SqlClient`, with what Furlong adds to it. */
export interface FurlongClient extends Client {}
export const FurlongClient: Context.Service<FurlongClient, FurlongClient> = Context.Service('furlong/FurlongClient')

/**
 * Opens a database, and closes it with the layer's scope.
 *
 * @example
 * import { Effect } from 'effect'
 * import { FurlongClient, layer } from 'furlong/effect'
 *
 * const accounts = Effect.flatMap(FurlongClient, (sql) => sql`select * from account`)
 * await Effect.runPromise(Effect.provide(accounts, layer({ directory: './data' })))
 */
export function layer(options: LayerOptions = {}): Layer.Layer<FurlongClient | SqlClient, SqlError> {
  const { directory, transformQueryNames, transformResultNames, ...openOptions } = options
  const database = Effect.acquireRelease(
    call(() => open(directory, openOptions)),
    (opened) => Effect.promise(() => opened.close()),
  )
  return layerOf(database, { transformQueryNames, transformResultNames })
}

/** For a database that is open already. It stays open. */
export function layerFrom(database: Database, options: ClientOptions = {}): Layer.Layer<FurlongClient | SqlClient> {
  return layerOf(Effect.succeed(database), options)
}

function layerOf<E>(
  database: Effect.Effect<Database, E, Scope>,
  options: ClientOptions,
): Layer.Layer<FurlongClient | SqlClient, E> {
  const services = database.pipe(
    Effect.flatMap((opened) => makeClient(opened, options)),
    Effect.map((client) => Context.make(FurlongClient, client).pipe(Context.add(SqlClient, client))),
  )
  return Layer.effectContext(services).pipe(Layer.provide(Reactivity.layer))
}
