/** Rows that arrive as they are asked for. Leaving a `for await` loop frees them, and so does `await using`. */
export interface RowStream<R> extends AsyncIterableIterator<R>, AsyncDisposable {}

/** A generator that was never started runs no `finally`, so `free` stands in for that. It must be safe to repeat. */
export function rowStream<R>(rows: AsyncGenerator<R, void, undefined>, free?: () => Promise<void>): RowStream<R> {
  const stream: RowStream<R> = {
    next: () => rows.next(),
    throw: (error: unknown) => rows.throw(error),
    return(): Promise<IteratorResult<R>> {
      const last = rows.return()
      return free === undefined ? last : last.finally(free)
    },
    [Symbol.asyncIterator]: () => stream,
    async [Symbol.asyncDispose](): Promise<void> {
      await stream.return?.()
    },
  }
  return stream
}
