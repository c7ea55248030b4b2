/** Rows as an async iterable. A batch is fetched only when the last has been consumed. */
import {
  CloseCursorRequest,
  canceledError,
  FetchRequest,
  fetchBatches,
  type OpenCursor,
  OpenCursorRequest,
  type RequestOptions,
  watchSignal,
} from '../actors/index.ts'
import type { Resource } from '../context/resource.ts'
import type { Call } from './call.ts'
import { ask, type Lease, leaseOf, type Route } from './route.ts'

/** Nothing runs, and nothing is held, until the first row is asked for. */
export async function* streamQuery(
  route: Route,
  { text, parameters, options }: Call<RequestOptions>,
): AsyncGenerator<object, void, undefined> {
  const lease = leaseOf(route)
  let watch: Resource | undefined
  try {
    const query = { text, parameters, scroll: false, hold: false }
    const cursor = await ask<OpenCursor>(lease, (reply) => new OpenCursorRequest(query, options, reply))
    watch = freeOnAbort(options.signal, lease, cursor)
    yield* streamCursor(lease, cursor, options)
  } finally {
    watch?.release()
    lease.release()
  }
}

export async function* streamCursor(
  route: Route,
  cursor: OpenCursor,
  options: RequestOptions,
): AsyncGenerator<object, void, undefined> {
  const fetch = fetchBatches()
  try {
    for (;;) {
      requireNotAborted(options.signal)
      const rows = await ask<object[]>(route, (reply) => new FetchRequest(cursor, fetch, options, reply))
      if (rows.length === 0) return
      for (const row of rows) {
        requireNotAborted(options.signal)
        yield row
      }
    }
  } finally {
    await closeCursor(route, cursor)
  }
}

/** A reader whose signal has aborted may never come back for the error. */
export function freeOnAbort(signal: AbortSignal | undefined, lease: Lease, cursor: OpenCursor): Resource | undefined {
  return signal && watchSignal(signal, () => void closeCursor(lease, cursor).then(() => lease.release()))
}

export function requireNotAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw canceledError(signal.reason)
}

/** A handle that has ended refuses the request; its cursors are closed already, or about to be. */
export async function closeCursor(route: Route, cursor: OpenCursor): Promise<void> {
  if (!cursor.isClosed) await ask<void>(route, (reply) => new CloseCursorRequest(cursor, reply)).catch(() => {})
}
