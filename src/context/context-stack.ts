/**
 * A session's contexts, oldest first. Every failure is cleaned up in one way: by walking this
 * stack from the top until a context says that the error stops with it.
 */
import type { Context } from './context.ts'
import { invariant } from './invariant.ts'
import { isAtLeast } from './severity.ts'
import { type ContextInfo, type ContextKind, type SqlError, toSqlError } from './sql-error.ts'

/** `pushed` and `cleaning` may throw, as the setting up of a context and its cleanup handler may. */
export interface StackObserver {
  pushed(context: Context): void
  cleaning(context: Context, error: SqlError): void
  /** `error` is what unwound it, if anything did. */
  popped(context: Context, error: SqlError | undefined): void
}

export class ContextStack {
  readonly #contexts: Context[] = []
  readonly #sessions: Context[] = []
  readonly #transactions: Context[] = []
  readonly #statements: Context[] = []
  readonly #lobs: Context[] = []
  readonly #observer: StackObserver | undefined

  constructor(observer?: StackObserver) {
    this.#observer = observer
  }

  get isEmpty(): boolean {
    return this.#contexts.length === 0
  }

  push<C extends Context>(context: C): C {
    this.#contexts.push(context)
    this.#stackOf(context.kind).push(context)
    this.#observer?.pushed(context)
    return context
  }

  /** Ends a context whose work succeeded. If a release throws, the context stays for `cleanupOnError`. */
  pop(context: Context): void {
    context.releaseAll()
    this.#remove(context, undefined)
  }

  /** Outermost first. */
  describe(): ContextInfo[] {
    return this.#contexts.map(infoOf)
  }

  /** Outermost first. */
  ofKind(kind: ContextKind): readonly Context[] {
    return this.#stackOf(kind)
  }

  innermost(kind: ContextKind): Context | undefined {
    return this.#stackOf(kind).at(-1)
  }

  /**
   * Unwinds as far as the error's severity demands, and never throws. It returns the first error,
   * with the final severity, the contexts that ended, and whatever cleanup itself raised.
   */
  cleanupOnError(thrown: unknown): SqlError {
    const error = toSqlError(thrown)
    while (!this.#walk(error));
    return error
  }

  /** False if a handler raised the severity, so that the walk must start again. */
  #walk(error: SqlError): boolean {
    const severity = error.severity
    for (const context of this.#contexts.toReversed()) {
      const ends = context.endsOn(severity)
      const isLast = context.isLastHandler(severity)
      // Newer resources may rest on what the cleanup undoes, so they go first.
      while (ends && context.ownsResources) attempt(error, () => context.releaseAll())
      attempt(error, () => this.#observer?.cleaning(context, error))
      attempt(error, () => context.cleanupOnError(error))
      if (error.severity !== severity) return false
      if (ends) {
        this.#remove(context, error)
        error.contexts.push(infoOf(context))
      }
      if (isLast) break
    }
    return true
  }

  #remove(context: Context, error: SqlError | undefined): void {
    this.#observer?.popped(context, error)
    remove(this.#contexts, context)
    remove(this.#stackOf(context.kind), context)
  }

  #stackOf(kind: ContextKind): Context[] {
    if (kind === 'statement') return this.#statements
    if (kind === 'transaction') return this.#transactions
    return kind === 'session' ? this.#sessions : this.#lobs
  }
}

function remove(contexts: Context[], context: Context): void {
  if (contexts[contexts.length - 1] === context) {
    contexts.pop()
    return
  }
  const index = contexts.lastIndexOf(context)
  invariant(index >= 0, `the ${context.kind} context to be on the stack`)
  contexts.splice(index, 1)
}

function attempt(error: SqlError, cleanup: () => void): void {
  try {
    cleanup()
  } catch (thrown) {
    const raised = toSqlError(thrown)
    if (raised !== error) error.suppressed.push(raised)
    if (isAtLeast(raised.severity, error.severity)) error.severity = raised.severity
  }
}

function infoOf({ kind, description }: Context): ContextInfo {
  return { kind, description }
}
