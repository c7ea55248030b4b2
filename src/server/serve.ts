import * as Effect from 'effect/Effect'
import * as Exit from 'effect/Exit'
import * as Scope from 'effect/Scope'
import { type Database, supervisorOf } from '../client/database.ts'
import { badArgument, checkOptions, NO_OPTIONS } from '../client/options.ts'
import { Connections } from './connections.ts'
import { listenInDirectory, listenOnTcp, resolveHost } from './listeners.ts'
import { DEFAULT_LIMITS, SERVE_RULES, type ServeOptions, secureContextOf } from './options.ts'
import { createVerifier } from './scram.ts'

export interface Server extends AsyncDisposable {
  readonly port: number
  /** Stops listening and ends every connection, rolling back what is open. The database stays open. */
  close(): Promise<void>
}

/**
 * Serves a database to PostgreSQL's clients, with a session for each connection.
 *
 * @example
 * await using server = await serve(db, { port: 5432 })
 */
export async function serve(db: Database, options: ServeOptions = NO_OPTIONS): Promise<Server> {
  const supervisor = supervisorOf(db)
  const { host = '127.0.0.1', socketDir, user, password } = checkOptions(options, SERVE_RULES)
  const { address, isLoopback } = await resolveHost(host)
  if (!isLoopback && password === undefined) {
    throw badArgument(`a password is required to listen on ${host}`, 'Only a loopback address may do without one.')
  }
  const tls = options.tls && secureContextOf(options.tls)
  const verifier = password === undefined ? undefined : await createVerifier(password, supervisor.host.random)
  const connections = new Connections(supervisor, {
    loginTimeoutMs: options.loginTimeout ?? DEFAULT_LIMITS.loginTimeoutMs,
    maxMessageBytes: options.maxMessageSize ?? DEFAULT_LIMITS.maxMessageBytes,
  })

  const start = Effect.gen(function* () {
    yield* Effect.addFinalizer(() => Effect.promise(() => connections.closeAll()))
    const port = yield* listenOnTcp(address, options.port ?? 5432, connections.doorman({ user, verifier, tls }))
    // PostgreSQL's clients never ask for TLS on a Unix socket.
    if (socketDir) yield* listenInDirectory(socketDir, port, connections.doorman({ user, verifier, tls: undefined }))
    return port
  })
  const scope = Scope.makeUnsafe()
  let closing: Promise<void> | undefined
  const close = (): Promise<void> => {
    closing ??= Effect.runPromise(Scope.close(scope, Exit.void))
    return closing
  }
  try {
    return { port: await Effect.runPromise(Scope.provide(start, scope)), close, [Symbol.asyncDispose]: close }
  } catch (error) {
    await close()
    throw error
  }
}
