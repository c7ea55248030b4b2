/** A parameter that is a stream, an async iterable or a `Blob`. Most can be read only once, and a second read must never pass for a value. */

import { Readable } from 'node:stream'
import type { Resource } from '../../context/resource.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { type Task, waitFor } from '../../context/task.ts'
import { asPiece, type Piece } from '../../sql/types/lob/intake.ts'
import type { RoutineTraits } from '../state/parts.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { RoutineCall } from './routine-call.ts'

type Step = { readonly done?: boolean | undefined; readonly value?: unknown }

/** How much each source gave when it was last read: NaN if it did not get to its end, or cannot start again. */
const earlierSizes = new WeakMap<object, number>()

export function isSource(value: unknown): value is AsyncIterable<unknown> | Blob {
  return typeof value === 'object' && value !== null && (Symbol.asyncIterator in value || value instanceof Blob)
}

export class Source implements Resource {
  readonly #source: AsyncIterable<unknown>
  readonly #name: string
  readonly #earlierSize: number | undefined
  readonly #isStream: boolean
  readonly #wasDisturbed: boolean
  #pull: (() => Promise<Step>) | undefined
  #stop: (() => unknown) | undefined
  #canStartAgain = false
  #isPulling = false
  #size = 0

  constructor(given: AsyncIterable<unknown> | Blob, name: string) {
    const source = given instanceof Blob ? given.stream() : given
    const isWebStream = source instanceof ReadableStream
    this.#source = source
    this.#name = name
    this.#earlierSize = earlierSizes.get(source)
    this.#isStream = isWebStream || source instanceof Readable
    // Node's typings omit that it takes web streams too.
    this.#wasDisturbed = this.#isStream && Reflect.apply(Readable.isDisturbed, undefined, [source]) === true
    const isSpent = isWebStream ? source.locked : source instanceof Readable && source.readableEnded
    if (isSpent || Number.isNaN(this.#earlierSize)) throw this.#consumed()
    earlierSizes.set(source, Number.NaN)
  }

  /** Undefined at the end. */
  *next(execution: StatementExecution): Task<Piece | undefined> {
    const steps: (Step | SqlError)[] = []
    const advance = async (): Promise<void> => void steps.push(await this.#advance())
    // Run as a routine, an iterator that calls its own session gets an error and not a hang.
    const traits: RoutineTraits = { kind: 'source', name: `of ${this.#name}`, sqlAllowed: 'no sql' }
    if (this.#isStream) yield* waitFor(execution.session.control.inCallerScope(advance), this.#name, true)
    else yield* RoutineCall.run(traits, execution, advance)
    const [step = {}] = steps
    if (step instanceof Error) throw step
    if (step.done) return this.#end()
    const piece = asPiece(step.value)
    if (piece === undefined) {
      throw sqlError(
        'invalid_parameter_value',
        `the source of ${this.#name} gave something other than bytes or a string`,
      )
    }
    this.#size += piece.length
    return piece
  }

  /** Tells a source that was cut short to stop. What it makes of that is its own affair. */
  release(): void {
    const stop = this.#stop
    this.#stop = undefined
    if (stop !== undefined)
      Promise.resolve()
        .then(stop)
        .catch(() => {})
  }

  async #advance(): Promise<Step | SqlError> {
    try {
      this.#pull ??= this.#open()
      this.#isPulling = true
      const { done, value } = await this.#pull()
      this.#isPulling = false
      return { done, value }
    } catch (cause) {
      const reason = cause instanceof Error ? `: ${cause.message}` : ''
      return sqlError('invalid_parameter_value', `the source of ${this.#name} failed${reason}`, { cause })
    }
  }

  #open(): () => Promise<Step> {
    const source = this.#source
    if (source instanceof ReadableStream) {
      const reader = source.getReader()
      this.#stop = (): unknown => reader.cancel()
      return () => reader.read()
    }
    const iterator = source[Symbol.asyncIterator]()
    this.#canStartAgain = !this.#isStream && !Object.is(iterator, source)
    // `return` spares an HTTP request's socket, but would queue behind a read that may never end.
    this.#stop = (): unknown => (this.#isPulling && source instanceof Readable ? source.destroy() : iterator.return?.())
    return () => iterator.next()
  }

  #end(): undefined {
    this.#stop = undefined
    const wasDrained = this.#wasDisturbed && this.#size === 0
    if (wasDrained || (this.#earlierSize ?? this.#size) !== this.#size) throw this.#consumed()
    if (this.#canStartAgain) earlierSizes.set(this.#source, this.#size)
  }

  #consumed(): SqlError {
    return sqlError('object_not_in_prerequisite_state', `the stream for ${this.#name} has already been consumed`, {
      hint: 'A stream can be read once. In a transaction that may be retried, open it inside the body.',
    })
  }
}
