import { MultiRequest, type OpenCursor, Parameters, tolerateFailure } from '../actors/index.ts'
import { MAX_PARAMETERS } from '../context/limits.ts'
import type { SqlError } from '../context/sql-error.ts'
import { type Claim, type Handlers, illegalState, ResultDealer, type RowList } from './multi-results.ts'
import { badArgument, checkOptions, QUERY_RULES } from './options.ts'
import { ask, type Lease, leaseOf, type Route } from './route.ts'
import { type RowStream, rowStream } from './row-stream.ts'
import { closeCursor, streamCursor } from './stream.ts'

type Row = Record<string, unknown>

/**
 * A CALL or a script with several results. `rows`, `count` and `stream` each claim the next result;
 * the handlers get those that nobody claimed, with their index. Nothing runs until `submit`.
 *
 * @example
 * const operation = session.multi('call report($1, null)').set(1, 2024).outParameter('total', 'numeric')
 * const sales = operation.rows()
 * const { total } = await operation.submit()
 */
export class MultiOperation {
  readonly #route: Route
  readonly #text: string
  readonly #dealer = new ResultDealer()
  readonly #values: unknown[] = []
  readonly #types: (string | undefined)[] = []
  readonly #outTypes = new Map<string, string>()
  #timeoutMs: number | undefined
  #isSubmitted = false
  #lease: Lease | undefined
  #isRunning = false
  /** The cursors in which the rows of streams wait, and whether anyone has begun to read each. */
  readonly #cursors = new Map<OpenCursor, 'unread' | 'being read'>()
  #failure: { readonly error: unknown } | undefined

  constructor(route: Route, text: string) {
    if (typeof text !== 'string') throw badArgument('the text of an operation must be a string')
    this.#route = route
    this.#text = text
  }

  /**
   * Gives `$position` a value, or a promise of one. Every statement of a script sees the same parameters.
   * Without `type`, a parameter has the type that its place in each statement implies.
   */
  set(position: number, value: unknown, type?: string): this {
    if (type !== undefined && (typeof type !== 'string' || type === '')) {
      throw badArgument("a parameter's type must be its name in SQL, such as 'bigint'")
    }
    if (!Number.isInteger(position) || position < 1 || position > MAX_PARAMETERS) {
      throw badArgument(`a parameter's position must be from 1 to ${MAX_PARAMETERS}`)
    }
    this.#requireUnset(position - 1 in this.#values, `parameter $${position}`)
    tolerateFailure(value)
    this.#values[position - 1] = value
    if (type !== undefined) this.#types[position - 1] = type
    return this
  }

  /** Requires the procedure to have this OUT parameter, of this type. */
  outParameter(name: string, type: string): this {
    this.#requireUnset(this.#outTypes.has(name), `OUT parameter "${name}"`)
    this.#outTypes.set(name, type)
    return this
  }

  /** For the whole operation, in milliseconds from `submit`. */
  timeout(durationMs: number): this {
    this.#requireUnset(this.#timeoutMs !== undefined, 'the timeout')
    this.#timeoutMs = checkOptions({ timeout: durationMs }, QUERY_RULES).timeout
    return this
  }

  rows<R = Row>(): Promise<RowList<R>>
  rows(): Promise<RowList<unknown>> {
    return this.#claim<RowList<object>>((resolve, reject) => ({ kind: 'rows', resolve, reject }))
  }

  count(): Promise<number> {
    return this.#claim((resolve, reject) => ({ kind: 'count', resolve, reject }))
  }

  /** The rows wait, on disk if they are many, so `submit` may be awaited before they are read. */
  stream<R = Row>(): RowStream<R>
  stream(): RowStream<unknown> {
    let cursor: OpenCursor | undefined
    let isWanted = true
    const source = this.#claim<object[] | OpenCursor>((resolve, reject) => ({
      kind: 'stream',
      reject,
      resolve: (rows) => {
        resolve(rows)
        if (Array.isArray(rows)) return
        cursor = rows
        if (isWanted) this.#cursors.set(rows, 'unread')
        else rows.release()
      },
    }))
    return rowStream(this.#read(source), async () => {
      isWanted = false
      if (cursor !== undefined) await this.#close(cursor)
    })
  }

  /** `submit` waits for a handler that is asynchronous, and fails with it. The next result does not wait. */
  onRows<R = Row>(handler: (index: number, rows: RowList<R>) => void): this
  onRows(handler: Handlers['onRows']): this {
    return this.#handle('onRows', handler)
  }

  onCount(handler: (index: number, count: number) => void): this {
    return this.#handle('onCount', handler)
  }

  /** Gets the error of each statement that fails; the script then goes on. Without it, an unclaimed error is ignored. */
  onError(handler: (index: number, error: SqlError) => void): this {
    return this.#handle('onError', handler)
  }

  /** Resolves to the OUT parameters once every result has been dealt. It rejects only if the whole operation fails. */
  submit<Out = Row>(): Promise<Out>
  async submit(): Promise<object> {
    this.#requireUnsubmitted()
    this.#isSubmitted = true
    const sink = this.#dealer
    this.#isRunning = true
    try {
      const lease = leaseOf(this.#route)
      this.#lease = lease
      const specification = {
        text: this.#text,
        parameters: new Parameters(Array.from(this.#values), 'shared'),
        parameterTypes: this.#types,
        outTypes: this.#outTypes,
        origin: lease.origin,
        sink,
      }
      const out = await ask<object>(
        lease,
        (reply) => new MultiRequest(specification, { timeout: this.#timeoutMs }, reply),
      )
      if (sink.handling.length > 0) await Promise.all(sink.handling)
      if (sink.failure !== undefined) throw sink.failure.error
      sink.rejectClaims(illegalState('the operation had fewer results than were asked for'))
      return out
    } catch (error) {
      this.#failure = { error }
      sink.rejectClaims(error)
      for (const [cursor, state] of this.#cursors) if (state === 'unread') await this.#close(cursor)
      throw error
    } finally {
      this.#isRunning = false
      this.#letGoOfLease()
    }
  }

  async *#read(source: Promise<object[] | OpenCursor>): AsyncGenerator<object, void, undefined> {
    const rows = await source
    if (Array.isArray(rows)) return yield* rows
    if (this.#failure !== undefined) throw this.#failure.error
    this.#cursors.set(rows, 'being read')
    try {
      yield* streamCursor(this.#lease ?? this.#route, rows, {})
    } finally {
      this.#forget(rows)
    }
  }

  async #close(cursor: OpenCursor): Promise<void> {
    await closeCursor(this.#lease ?? this.#route, cursor)
    this.#forget(cursor)
  }

  #forget(cursor: OpenCursor): void {
    this.#cursors.delete(cursor)
    this.#letGoOfLease()
  }

  #letGoOfLease(): void {
    if (!this.#isRunning && this.#cursors.size === 0) this.#lease?.release()
  }

  #claim<T>(makeClaim: (resolve: (value: T) => void, reject: (error: unknown) => void) => Claim): Promise<T> {
    this.#requireUnsubmitted()
    const result = new Promise<T>((resolve, reject) => this.#dealer.claims.push(makeClaim(resolve, reject)))
    // Callers await it after `submit`, by when an unhandled rejection would have ended the process.
    result.catch(() => {})
    return result
  }

  #handle<Name extends keyof Handlers>(name: Name, handler: Handlers[Name]): this {
    if (typeof handler !== 'function') throw badArgument(`${name} takes a function`)
    this.#requireUnset(this.#dealer.handlers[name] !== undefined, name)
    this.#dealer.handlers[name] = handler
    return this
  }

  #requireUnset(isSet: boolean, what: string): void {
    this.#requireUnsubmitted()
    if (isSet) throw illegalState(`${what} has been set already`)
  }

  #requireUnsubmitted(): void {
    if (this.#isSubmitted) throw illegalState('the operation has been submitted already')
  }
}
