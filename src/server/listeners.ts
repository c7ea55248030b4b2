/** The listening sockets. Each belongs to the server's scope, so a start that fails half way leaks nothing. */
import { lookup } from 'node:dns/promises'
import { once } from 'node:events'
import { lstat, unlink } from 'node:fs/promises'
import { BlockList, connect, createServer, isIPv6, type ListenOptions, type Server, type Socket } from 'node:net'
import { resolve } from 'node:path'
import * as Effect from 'effect/Effect'
import type * as Scope from 'effect/Scope'
import { badArgument } from '../client/options.ts'
import { required } from '../context/invariant.ts'
import { SqlError, sqlError } from '../context/sql-error.ts'

/** The shortest limit among the systems; a longer path would be cut without a word. */
const MAX_SOCKET_PATH_BYTES = 103
const KEEP_ALIVE_MS = 60_000

type Listening<T> = Effect.Effect<T, SqlError, Scope.Scope>

export interface Doorman {
  accept(socket: Socket): void
  /** For a failure to accept, such as having no file descriptor left. The server goes on. */
  failed(error: Error): void
}

/** The server listens on the very address that was checked, whatever the name resolves to later. */
export async function resolveHost(host: string): Promise<{ address: string; isLoopback: boolean }> {
  const { address } = await lookup(host).catch((cause: unknown) => Promise.reject(cannotListen(host, cause)))
  const loopback = new BlockList()
  loopback.addSubnet('127.0.0.0', 8)
  loopback.addAddress('::1', 'ipv6')
  return { address, isLoopback: loopback.check(address, isIPv6(address) ? 'ipv6' : 'ipv4') }
}

/** Gives the port. */
export function listenOnTcp(host: string, port: number, doorman: Doorman): Listening<number> {
  const listening = own(`${host}:${port}`, () => listen({ host, port }, doorman))
  return Effect.map(listening, (server) => {
    const address = server.address()
    return required(typeof address === 'string' ? undefined : address?.port, 'a TCP port')
  })
}

/** Under the name that PostgreSQL's clients look for in a directory. */
export function listenInDirectory(directory: string, port: number, doorman: Doorman): Listening<unknown> {
  const path = resolve(directory, `.s.PGSQL.${port}`)
  return own(path, async () => {
    if (Buffer.byteLength(path) > MAX_SOCKET_PATH_BYTES) {
      throw badArgument(`the socket path "${path}" is longer than ${MAX_SOCKET_PATH_BYTES} bytes`)
    }
    if (await isAbandoned(path)) await unlink(path)
    return listen({ path }, doorman)
  })
}

function own(place: string, start: () => Promise<Server>): Listening<Server> {
  return Effect.acquireRelease(
    Effect.tryPromise({
      try: start,
      catch: (cause) => (cause instanceof SqlError ? cause : cannotListen(place, cause)),
    }),
    (server) => Effect.sync(() => server.close()),
  )
}

async function listen(place: ListenOptions, doorman: Doorman): Promise<Server> {
  const server = createServer({ noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS }, doorman.accept)
  await once(server.listen({ ...place, exclusive: true }), 'listening')
  return server.on('error', doorman.failed)
}

/** A server that was killed leaves its socket behind. */
async function isAbandoned(path: string): Promise<boolean> {
  if (!(await lstat(path).catch(() => undefined))?.isSocket()) return false
  const probe = connect(path)
  const failure = await once(probe, 'connect').then(() => undefined, codeOf)
  probe.destroy()
  return failure === 'ECONNREFUSED'
}

function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined
}

function cannotListen(place: string, cause: unknown): SqlError {
  const isTaken = codeOf(cause) === 'EADDRINUSE'
  const reason = isTaken ? 'the address is in use' : cause instanceof Error ? cause.message : String(cause)
  return sqlError(isTaken ? 'object_in_use' : 'invalid_parameter_value', `cannot listen on ${place}: ${reason}`, {
    cause,
  })
}
