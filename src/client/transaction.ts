/** `transaction()`: runs a body between BEGIN and COMMIT, or under a savepoint, and always ends what it began. */
import {
  BlockRequest,
  type Body,
  canceledError,
  type Request,
  type RequestOptions,
  type SessionActor,
  transactionEndedError,
  watchSignal,
} from '../actors/index.ts'
import { hasCondition, SqlError, sqlError } from '../context/sql-error.ts'
import { SessionBound } from './cursor.ts'
import { badArgument, checkOptions, NO_OPTIONS, TRANSACTION_RULES, type TransactionOptions } from './options.ts'
import { type Route, routeTo } from './route.ts'

export type TransactionBody<T> = (transaction: Transaction) => T | PromiseLike<T>

/** The handle that the body of `transaction()` gets. Once the body has ended, its calls reject with 25P01. */
export class Transaction extends SessionBound {
  readonly #block: Block

  constructor(block: Block) {
    super(block)
    this.#block = block
  }

  /** A savepoint: if `body` throws, its changes are undone and this transaction goes on. */
  async transaction<T>(body: TransactionBody<T>, options: Pick<TransactionOptions, 'signal'> = NO_OPTIONS): Promise<T> {
    const { isolation, readOnly, retries, signal } = checkCall(body, options)
    if (isolation !== undefined || retries) {
      const message = 'a nested transaction is a savepoint: only the outermost has an isolation level and retries'
      throw sqlError('active_sql_transaction', message)
    }
    return this.#block.nest(body, { readOnly, signal })
  }
}

export function checkCall<T>(body: TransactionBody<T>, options: TransactionOptions): TransactionOptions {
  if (typeof body !== 'function') throw badArgument('the body of a transaction must be a function')
  return options === NO_OPTIONS ? options : checkOptions(options, TRANSACTION_RULES)
}

interface Steps {
  readonly open: readonly string[]
  readonly keep: readonly string[]
  readonly undo: readonly string[]
}

const PLAIN_TRANSACTION: Steps = { open: ['BEGIN'], keep: ['COMMIT'], undo: ['ROLLBACK'] }

function stepsFor(depth: number, { isolation, readOnly }: TransactionOptions): Steps {
  const level = isolation === undefined ? '' : ` ISOLATION LEVEL ${isolation.toUpperCase()}`
  const access = readOnly === undefined ? '' : readOnly ? ' READ ONLY' : ' READ WRITE'
  if (depth === 0)
    return level || access ? { ...PLAIN_TRANSACTION, open: [`BEGIN${level}${access}`] } : PLAIN_TRANSACTION
  const name = `SAVEPOINT nested_${depth}`
  const open = readOnly ? [name, `SET TRANSACTION${access}`] : [name]
  return { open, keep: [`RELEASE ${name}`], undo: [`ROLLBACK TO ${name}`, `RELEASE ${name}`] }
}

/** One run of one body. */
export class Block implements Route, Body {
  readonly origin = 'body'
  readonly #actor: SessionActor
  readonly #parent: Block | undefined
  readonly #depth: number
  #hasEnded = false
  #isInNestedBody = false
  #nested: Set<Promise<unknown>> | undefined
  #rejectBody: ((error: unknown) => void) | undefined

  constructor(actor: SessionActor, parent: Block | undefined) {
    this.#actor = actor
    this.#parent = parent
    this.#depth = parent === undefined ? 0 : parent.#depth + 1
  }

  /** An outer body that ends takes this one with it, and may have passed the session on. */
  get #isOrphaned(): boolean {
    return this.#parent !== undefined && (this.#parent.#hasEnded || this.#parent.#isOrphaned)
  }

  send(request: Request<unknown>): void {
    this.#requireOpen()
    this.#actor.send(request)
  }

  forCursor(isHeld: boolean): Route {
    return isHeld ? routeTo(this.#actor) : (this.#parent?.forCursor(false) ?? this)
  }

  abandon(reason: SqlError): void {
    this.#rejectBody?.(reason)
  }

  async run<T>(body: TransactionBody<T>, options: TransactionOptions): Promise<T> {
    const { signal } = options
    const steps = stepsFor(this.#depth, options)
    await this.#step('open', steps.open, signal ? { signal } : NO_OPTIONS)
    this.#enter()
    try {
      const result = await (signal ? untilAborted(signal, () => this.#runBody(body)) : this.#runBody(body))
      this.#requireOpen()
      this.#hasEnded = true
      const failure = await this.#step('keep', steps.keep, signal ? { signal } : NO_OPTIONS).catch(rethrowReason)
      if (failure !== undefined) throw failure
      return result
    } catch (error) {
      await this.#undo(steps, signal?.aborted ? canceledError(signal.reason) : undefined)
      throw error
    } finally {
      this.#leave()
    }
  }

  async nest<T>(body: TransactionBody<T>, options: TransactionOptions): Promise<T> {
    this.#requireOpen()
    if (this.#isInNestedBody) {
      throw sqlError('active_sql_transaction', 'a nested transaction is already running on this handle', {
        hint: 'To nest deeper, call transaction() on the handle that the inner body was given.',
      })
    }
    const running = new Block(this.#actor, this).run(body, options)
    this.#nested ??= new Set()
    this.#nested.add(running)
    return running.finally(() => this.#nested?.delete(running))
  }

  #runBody<T>(body: TransactionBody<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      this.#rejectBody = reject
      void this.#awaitBody(body, resolve, reject)
    })
  }

  /** A nested transaction that the body did not await must not be committed half done. */
  async #awaitBody<T>(
    body: TransactionBody<T>,
    resolve: (result: T) => void,
    reject: (error: unknown) => void,
  ): Promise<void> {
    try {
      const result = await body(new Transaction(this))
      while (this.#nested?.size) await Promise.allSettled(this.#nested)
      resolve(result)
    } catch (error) {
      reject(error)
    }
  }

  #enter(): void {
    this.#actor.send({ type: this.#isOrphaned ? 'skipBody' : 'enterBody', body: this })
    this.#requireOpen()
    if (this.#parent !== undefined) this.#parent.#isInNestedBody = true
  }

  #leave(): void {
    if (this.#isOrphaned) return
    if (this.#parent !== undefined) this.#parent.#isInNestedBody = false
    this.#actor.send({ type: 'leaveBody', depth: this.#depth })
  }

  /** It fails only if the session or the transaction is gone already, which must not hide the first error. */
  async #undo(steps: Steps, cancellation: SqlError | undefined): Promise<void> {
    this.#hasEnded = true
    if (this.#isOrphaned) return
    if (cancellation !== undefined) this.#actor.send({ type: 'cancelBody', depth: this.#depth, error: cancellation })
    await this.#step('undo', steps.undo, NO_OPTIONS).catch(() => {})
  }

  #step(
    step: BlockRequest['step'],
    statements: readonly string[],
    options: RequestOptions,
  ): Promise<SqlError | undefined> {
    return new Promise((resolve, reject) =>
      this.#actor.send(new BlockRequest(step, this.#depth, statements, options, { resolve, reject })),
    )
  }

  #requireOpen(): void {
    if (this.#hasEnded || this.#isOrphaned) throw transactionEndedError()
  }
}

/** When the session ended while the body ran, what ended it says more than that it is closed. */
function rethrowReason(error: unknown): never {
  throw hasCondition(error, 'connection_does_not_exist') && error.cause instanceof SqlError ? error.cause : error
}

/** The body cannot be stopped, but its transaction need not wait for it. */
export function untilAborted<T>(signal: AbortSignal, start: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    if (signal.aborted) throw canceledError(signal.reason)
    const watch = watchSignal(signal, () => {
      watch.release()
      reject(canceledError(signal.reason))
    })
    start()
      .then(resolve, reject)
      .finally(() => watch.release())
  })
}
