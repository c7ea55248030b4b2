/** What a client can know about its own work, which is all that the models may rely on. */
import assert from 'node:assert/strict'
import { CONDITIONS, type Condition } from '../../context/conditions.ts'
import { hasCondition, SqlError } from '../../context/sql-error.ts'

export type Outcome = 'committed' | 'failed' | 'in doubt'

export const ISOLATION_LEVELS = ['read committed', 'repeatable read', 'serializable'] as const
export type Isolation = (typeof ISOLATION_LEVELS)[number]

/** What faults and rivals can do to correct SQL. */
const MISHAPS: readonly Condition[] = [
  'query_canceled',
  'admin_shutdown',
  'crash_shutdown',
  'io_error',
  'data_corrupted',
  'disk_full',
  'out_of_memory',
  'connection_does_not_exist',
  'in_failed_sql_transaction',
  'invalid_locator_specification',
  'serialization_failure',
  'deadlock_detected',
  'lock_not_available',
  'sqlclient_unable_to_establish_sqlconnection',
  'connection_failure',
  'transaction_resolution_unknown',
  'too_many_connections',
]
export const MISHAP_CODES: ReadonlySet<string> = new Set(MISHAPS.map((condition) => CONDITIONS[condition].code))

/** Thrown by a body that wants to roll back. */
export const CHANGE_OF_MIND: Error = new Error('the client changed its mind')

/** Any error is one if its cleanup failed too. */
export function isMishap(error: unknown): error is SqlError {
  return error instanceof SqlError && (MISHAP_CODES.has(error.code) || error.suppressed.length > 0)
}

/** Whether the transaction goes on after it. */
export function isSurvivable(error: unknown): boolean {
  return error === CHANGE_OF_MIND || (isMishap(error) && error.severity === 'statement')
}

/** Only the database's own failure, or a lost connection, leaves a commit in doubt. An error that no fault explains fails the run. */
export async function outcomeOf(work: () => Promise<unknown>): Promise<Outcome> {
  try {
    await work()
    return 'committed'
  } catch (error) {
    if (error === CHANGE_OF_MIND) return 'failed'
    if (hasCondition(error, 'transaction_resolution_unknown')) return 'in doubt'
    if (isMishap(error)) return error.severity === 'database' ? 'in doubt' : 'failed'
    if (error instanceof SqlError) throw new Error(`unexpected ${error.code}: ${error.message}`, { cause: error })
    throw error
  }
}

/** For a statement that the model says must fail. */
export async function refusal(statement: Promise<unknown>, condition: Condition): Promise<void> {
  const isRefused = await statement.then(
    () => false,
    (error: unknown) => (hasCondition(error, condition) && error.severity === 'statement') || Promise.reject(error),
  )
  assert(isRefused, `a statement succeeded that should have failed with ${condition}`)
}

export function checkPresence(what: string, outcome: Outcome | undefined, isPresent: boolean): void {
  if (outcome === 'committed') assert(isPresent, `${what} was acknowledged, and is lost`)
  else if (outcome !== 'in doubt') assert(!isPresent, `${what} failed, and is there`)
}

export function range(count: number, first = 0): number[] {
  return Array.from({ length: count }, (_, index) => first + index)
}
