import type { Resource } from '../context/resource.ts'
import { hasCondition } from '../context/sql-error.ts'
import type { Host } from '../host/host.ts'
import type { TransactionOptions } from './options.ts'
import { untilAborted } from './transaction.ts'

const FIRST_BACKOFF_MS = 2
const LONGEST_BACKOFF_MS = 250
const MAX_CAUSES = 8

/** Reruns after a deadlock or a serialization failure. The pause is random, so that rivals do not meet again. */
export async function withRetries<T>(
  host: Host,
  { retries = 0, signal }: TransactionOptions,
  attempt: () => Promise<T>,
): Promise<T> {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt()
    } catch (error) {
      if (failures >= retries || !isTransient(error)) throw error
    }
    await pause(host, host.random.next() * Math.min(LONGEST_BACKOFF_MS, FIRST_BACKOFF_MS * 2 ** failures), signal)
  }
}

/** The body may have wrapped the error, or swallowed it and met 25P02. */
function isTransient(thrown: unknown): boolean {
  let error = thrown
  for (let depth = 0; depth < MAX_CAUSES && error instanceof Error; depth++) {
    const { cause } = error
    if (hasCondition(error, 'serialization_failure') || hasCondition(error, 'deadlock_detected')) return true
    error = cause
  }
  return false
}

async function pause({ clock }: Host, durationMs: number, signal: AbortSignal | undefined): Promise<void> {
  let timer: Resource | undefined
  const sleep = (): Promise<void> =>
    new Promise((resolve) => {
      timer = clock.setTimer(durationMs, resolve)
    })
  await (signal ? untilAborted(signal, sleep).finally(() => timer?.release()) : sleep())
}
