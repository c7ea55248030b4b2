/** `furlong serve DIR`: serves a database to PostgreSQL's clients until it is told to stop. */
import { once } from 'node:events'
import { readFile } from 'node:fs/promises'
import type { LogEntry } from '../actors/index.ts'
import { hasCondition } from '../context/sql-error.ts'
import { open } from '../index.ts'
import { type ServeOptions, serve } from '../server/index.ts'
import { describeSystemError, EXIT_FAILURE } from './errors.ts'
import { type Io, writeLines } from './io.ts'
import { printable } from './output/display.ts'
import { DIRECTORY, Syntax } from './syntax.ts'

const HELP = `Serve a Furlong database to PostgreSQL's clients.

Usage: furlong serve DIR [options]

Options:
  -p, --port PORT           5432 by default; 0 picks a free one
      --host ADDRESS        127.0.0.1 by default; any other needs a password
      --socket-dir DIR      listen on a Unix socket in DIR as well
      --user NAME           let in only this user name
      --password-file FILE  read the password from FILE, or set FURLONG_PASSWORD
      --tls-cert FILE       require TLS, with this certificate chain
      --tls-key FILE        and this private key, both in PEM
  -h, --help                print this help

Example:
  furlong serve ./data --port 5433 &
  psql -h 127.0.0.1 -p 5433

A signal rolls back what is open and closes the database.`

const syntax = new Syntax('furlong serve', HELP, {
  port: { type: 'string', short: 'p', default: '5432' },
  host: { type: 'string', default: '127.0.0.1' },
  'socket-dir': { type: 'string' },
  user: { type: 'string' },
  'password-file': { type: 'string' },
  'tls-cert': { type: 'string' },
  'tls-key': { type: 'string' },
})

export async function runServe(args: readonly string[], io: Io): Promise<number> {
  const { values, positionals } = syntax.parse(args, [DIRECTORY])
  const [directory = ''] = positionals
  const options = await serveOptionsOf(values)
  const failed = new AbortController()
  const logger = ({ code, message, severity }: LogEntry): void => {
    void writeLines(io.stderr, [`furlong: ${printable(message)} (${code})`])
    if (severity === 'database') failed.abort()
  }
  await using db = await open(directory, { logger })
  await using server = await serve(db, options).catch(explainRefusal)
  await writeLines(io.stdout, [`listening on ${values.host} port ${server.port}`])
  const stop = AbortSignal.any([io.stop, failed.signal])
  if (!stop.aborted) await once(stop, 'abort')
  return failed.signal.aborted ? EXIT_FAILURE : 0
}

/** There is no flag for the password itself, which would show in the list of processes. */
async function serveOptionsOf(values: ReturnType<typeof syntax.parse>['values']): Promise<ServeOptions> {
  const { port, host, user, 'socket-dir': socketDir } = values
  if (!/^\d+$/.test(port)) throw syntax.misuse(`the port must be a number, not "${port}"`)
  const [secret, cert, key] = await Promise.all(
    [values['password-file'], values['tls-cert'], values['tls-key']].map(readText),
  )
  if ((cert === undefined) !== (key === undefined)) throw syntax.misuse('--tls-cert and --tls-key go together')
  const password = secret?.replace(/^\ufeff|\r?\n$/g, '') ?? process.env.FURLONG_PASSWORD
  return { port: Number(port), host, user, socketDir, password, tls: cert === undefined ? undefined : { cert, key } }
}

async function readText(path: string | undefined): Promise<string | undefined> {
  if (path === undefined) return undefined
  return readFile(path, 'utf8').catch((error: unknown) => {
    throw describeSystemError(`cannot read ${path}`, error)
  })
}

function explainRefusal(error: unknown): never {
  throw hasCondition(error, 'invalid_parameter_value') ? syntax.misuse(error.message) : error
}
