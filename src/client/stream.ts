/** Rows as an async iterable. A batch is fetched only when the last has been consumed. */
import { canceledError } from '../actors/abort.ts'
import {
  CloseCursorRequest,
  FetchRequest,
  fetchBatches,
  OpenCursorRequest,
} from '../actors/session/cursors/cursor-requests.ts'
import type { OpenCursor } from '../actors/session/cursors/open-cursor.ts'
import type { RequestOptions } from '../actors/session/requests.ts'
import type { Call } from './call.ts'
import { ask, leaseOf, type Route } from './route.ts'

/** Nothing runs, and nothing is held, until the first row is asked for. */
export async function* streamQuery(
  route: Route,
  { text, parameters, options }: Call<RequestOptions>,
): AsyncGenerator<object, void, undefined> {
  const lease = leaseOf(route)
  try {
    const query = { text, parameters, scroll: false, hold: false }
    yield* streamCursor(
      lease,
      await ask<OpenCursor>(lease, (reply) => new OpenCursorRequest(query, options, reply)),
      options,
    )
  } finally {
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
      const rows = await ask<object[]>(route, (reply) => new FetchRequest(cursor, fetch, options, reply))
      if (rows.length === 0) return
      for (const row of rows) {
        if (options.signal?.aborted) throw canceledError(options.signal.reason)
        yield row
      }
    }
  } finally {
    await closeCursor(route, cursor)
  }
}

/** A handle that has ended refuses the request; its cursors are closed already, or about to be. */
export async function closeCursor(route: Route, cursor: OpenCursor): Promise<void> {
  if (!cursor.isClosed) await ask<void>(route, (reply) => new CloseCursorRequest(cursor, reply)).catch(() => {})
}
