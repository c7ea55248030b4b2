/** What to make of an error that a scenario's code did not catch. Drivers and ORMs wrap errors, so its causes count too. */
import { inspect } from 'node:util'
import { CONDITIONS, type Condition } from '../context/conditions.ts'
import { SqlError } from '../context/sql-error.ts'
import type { FaultKind, Faults } from './faults.ts'

const MAX_CAUSES = 16
const codesOf = (...conditions: Condition[]): string[] => conditions.map((condition) => CONDITIONS[condition].code)

const BREAKAGE_CODES: ReadonlySet<unknown> = new Set([
  ...codesOf('query_canceled', 'admin_shutdown', 'crash_shutdown', 'io_error', 'data_corrupted', 'disk_full'),
  ...codesOf('out_of_memory', 'in_failed_sql_transaction', 'connection_does_not_exist', 'connection_failure'),
  ...codesOf('sqlclient_unable_to_establish_sqlconnection', 'transaction_resolution_unknown'),
  ...['ECONNRESET', 'ECONNREFUSED', 'EPIPE', 'UND_ERR_SOCKET', 'ERR_STREAM_PREMATURE_CLOSE', 'ERR_STREAM_DESTROYED'],
  ...['CONNECTION_CLOSED', 'CONNECTION_DESTROYED'],
])
/** `pg` and axios give these no code of their own. */
const BREAKAGE_MESSAGE = /^(Connection terminated|Client has encountered a connection error|stream has been aborted)/
/** By name or code, and by message only for `pg`'s own: a scenario's "timed out waiting for the order" is a finding. */
const TIMEOUT_NAME = /timeout|^(AbortError|ETIMEDOUT|ECONNABORTED|57014|55P03|25P03)$/i
const TIMEOUT_MESSAGE =
  /^(timeout exceeded when trying to connect|timeout expired|Query read timeout|.* due to connection timeout)$/
const CONFLICT_CODES: ReadonlySet<unknown> = new Set(
  codesOf('serialization_failure', 'deadlock_detected', 'lock_not_available'),
)
const SLOWING_KINDS: readonly FaultKind[] = ['reorder', 'slowIo', 'shortWrite', 'networkDelay']

/** Whether it is what one of the faults that have struck since `sinceMs` does to correct code. */
export function isExplained(error: unknown, { struckAtMs }: Faults, sinceMs: number): boolean {
  const kinds = [...struckAtMs].filter(([, atMs]) => atMs >= sinceMs).map(([kind]) => kind)
  const hasBroken = kinds.some((kind) => !SLOWING_KINDS.includes(kind))
  const chain = chainOf(error)
  if (kinds.length === 0 || chain.some(({ name }) => name === 'AssertionError')) return false
  return chain.some((link) => {
    const isBreakage = BREAKAGE_CODES.has(codeOf(link)) || BREAKAGE_MESSAGE.test(link.message)
    const isTimeout =
      [link.name, codeOf(link)].some((name) => TIMEOUT_NAME.test(`${name}`)) || TIMEOUT_MESSAGE.test(link.message)
    return (hasBroken && isBreakage) || isTimeout
  })
}

/** Whether the database refused the work: any error as it gave it, or a lost conflict however it is wrapped. */
export function isRefusal(error: unknown): boolean {
  const chain = chainOf(error)
  const [outermost] = chain
  const isFromServer = outermost !== undefined && 'severity' in outermost && /^[\dA-Z]{5}$/.test(`${codeOf(outermost)}`)
  return error instanceof SqlError || isFromServer || chain.some((link) => CONFLICT_CODES.has(codeOf(link)))
}

export function describeThrown(error: unknown): string {
  if (error instanceof SqlError) return `${error.code} ${error.message}`
  const [outermost, ...causes] = chainOf(error)
  if (outermost === undefined) return inspect(error)
  const unsaid = causes.filter(({ message }) => !outermost.message.includes(message))
  return [`${outermost.name}: ${outermost.message}`, ...unsaid.map(({ message }) => `caused by: ${message}`)].join('\n')
}

function chainOf(error: unknown): Error[] {
  const chain = [error].filter(isError)
  for (const link of chain) {
    const inner: unknown[] = [
      link.cause,
      ...['errors', 'original', 'driverError'].flatMap((name) => Reflect.get(link, name)),
    ]
    for (const cause of inner)
      if (isError(cause) && !chain.includes(cause) && chain.length < MAX_CAUSES) chain.push(cause)
  }
  return chain
}

/** By its looks, since a test runner may give each file an `Error` of its own. */
function isError(value: unknown): value is Error {
  return typeof value === 'object' && value !== null && 'name' in value && 'message' in value && 'stack' in value
}

function codeOf(error: Error): unknown {
  return 'code' in error ? error.code : undefined
}
