/** Calls and streams of the engine as effects. Interruption cancels them, and waits until they have let go. */
import * as Effect from 'effect/Effect'
import * as Stream from 'effect/Stream'
import type * as Sql from 'effect/sql/SqlError'
import { SqlError } from '../../index.ts'
import { typedError } from './errors.ts'

const ROWS_PER_CHUNK = 128

/** Whatever is not the engine's error is a defect. */
export function failWith(thrown: unknown): Effect.Effect<never, Sql.SqlError> {
  return thrown instanceof SqlError ? Effect.fail(typedError(thrown)) : Effect.die(thrown)
}

export function call<A>(start: (signal: AbortSignal) => Promise<A>): Effect.Effect<A, Sql.SqlError> {
  return Effect.callback((resume, signal) => {
    const settled = new Promise<A>((resolve) => resolve(start(signal))).then(
      (value) => resume(Effect.succeed(value)),
      (thrown: unknown) => resume(failWith(thrown)),
    )
    return Effect.promise(() => settled)
  })
}

export function chunksOf<A>(start: (signal: AbortSignal) => AsyncIterable<A>): Stream.Stream<A[], Sql.SqlError> {
  const reading = Effect.acquireRelease(
    Effect.sync(() => {
      const controller = new AbortController()
      return { controller, chunks: inChunks(() => start(controller.signal)) }
    }),
    ({ controller, chunks }) =>
      Effect.promise(() => {
        controller.abort()
        return chunks.return()
      }),
  )
  return Stream.unwrap(
    Effect.map(reading, ({ chunks }) =>
      Stream.fromAsyncIterable(chunks, (thrown) => thrown).pipe(
        Stream.catch((thrown) => Stream.fromEffect(failWith(thrown))),
      ),
    ),
  )
}

async function* inChunks<A>(start: () => AsyncIterable<A>): AsyncGenerator<A[], void, undefined> {
  let chunk: A[] = []
  for await (const row of start()) {
    if (chunk.push(row) < ROWS_PER_CHUNK) continue
    yield chunk
    chunk = []
  }
  if (chunk.length > 0) yield chunk
}
