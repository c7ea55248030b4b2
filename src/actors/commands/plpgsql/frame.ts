/**
 * One call of a PL/pgSQL body: its variables, and its place on the context stack.
 *
 *     statement   select transfer(1, 2)
 *     statement   PL/pgSQL function transfer(integer,integer) line 7 at SQL statement      the call
 *     statement   PL/pgSQL block with handlers at line 4                                   has a savepoint
 *     statement   update account set …
 *
 * A call that only computes holds nothing, so its context is not pushed until it runs a statement, loops or fails.
 */

import type { Grant } from '../../../context/memory.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import { StatementContext } from '../../../context/statement-context.ts'
import { type Eventual, PAUSE, type Task } from '../../../context/task.ts'
import type { Run } from '../../../sql/execute/operator.ts'
import { createRun } from '../../../sql/execute/run.ts'
import { sizeOf } from '../../../sql/types/size.ts'
import type { Row, SqlType, Value } from '../../../sql/types/type.ts'
import { RoutineCall } from '../../routines/routine-call.ts'
import type { RoutineTraits } from '../../state/parts.ts'
import { RESTART } from '../../statement/restart-signal.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import type { Backend } from '../backend.ts'

const UNCOUNTED_BYTES = 4096

/** What cuts a list of statements short. */
export type Jump =
  { readonly kind: 'return' } | { readonly kind: 'exit' | 'continue'; readonly label: string | undefined }

/** A compiled statement. It gives a task only if it has to wait or run SQL. */
export type Action = (frame: Frame) => Eventual<Jump | undefined>

/** What the calls of one body from one statement have in common. */
export interface CallSite {
  readonly traits: RoutineTraits
  /** As in `transfer(integer,integer)`. */
  readonly signature: string
  /** False if the body may only read, and sees just what its caller sees. */
  readonly isVolatile: boolean
  readonly types: readonly SqlType[]
  readonly caller: StatementExecution
  readonly run: Run
  readonly backend: Backend
}

export class CallContext extends StatementContext {
  readonly #frame: Frame

  constructor(frame: Frame) {
    super('', frame.execution.transaction.savepoint())
    this.#frame = frame
  }

  override get description(): string {
    return this.#frame.description
  }
}

export class BlockContext extends StatementContext {}

export class Frame {
  readonly site: CallSite
  /** By slot. */
  readonly values: Value[]
  /** Replaced, and never changed, when a record takes another shape. */
  types: readonly SqlType[]
  /** What it takes belongs to its innermost context. */
  execution: StatementExecution
  run: Run
  /** As in `line 7 at assignment`. */
  place = ''
  /** What RETURN gave, or RETURN NEXT so far. */
  result: Value = null
  rows: Row[] | undefined
  rowCount = 0
  /** The error whose handler is running. */
  caught: { readonly error: SqlError; readonly context: string } | undefined
  #call: RoutineCall | undefined
  #context: CallContext | undefined
  #outerText = ''
  #isInCommit = false
  /** By slot. */
  #variables: Map<number, Grant> | undefined
  #output: Grant | undefined

  constructor(site: CallSite, values: Value[]) {
    this.site = site
    this.values = values
    this.types = site.types
    this.execution = site.caller
    this.run = site.run
  }

  get description(): string {
    return `PL/pgSQL function ${this.site.signature} ${this.place}`.trimEnd()
  }

  /** Counts the rows and notices that it has produced. */
  get output(): Grant {
    this.enter()
    this.#output ??= this.#grant("a function's result")
    return this.#output
  }

  enter(): RoutineCall {
    if (this.#call !== undefined) return this.#call
    const { traits, caller } = this.site
    const { session } = caller
    this.#call = RoutineCall.enter(traits, caller)
    this.#outerText = session.locks.owner.statement
    // A deferred trigger runs during a commit, which any error ends, but its handlers must still be able to catch one.
    this.#isInCommit = session.onError === 'ends'
    if (this.#isInCommit) session.onError = 'goes on'
    this.#context = session.stack.push(new CallContext(this))
    this.workIn(caller.within(this.#context))
    return this.#call
  }

  workIn(execution: StatementExecution): void {
    this.execution = execution
    this.run = createRun(execution)
  }

  /** Call after a statement: it may have waited for other commits, or made one. */
  catchUp(): void {
    const { execution } = this
    execution.published = execution.transaction.fixedView?.published ?? execution.session.data.published
  }

  leave(): void {
    if (this.#call === undefined) return
    const { session } = this.execution
    if (this.#context !== undefined) session.stack.pop(this.#context)
    session.locks.owner.statement = this.#outerText
    if (this.#isInCommit) session.onError = 'ends'
    this.#call.leave()
  }

  /** Unwinds all that the call has on the stack, and gives what to throw. */
  fail(thrown: unknown): unknown {
    if (thrown === RESTART) {
      this.leave()
      return thrown
    }
    const error = this.unwind(thrown, this.enter().statement)
    if (this.#isInCommit) this.execution.session.onError = 'ends'
    return error
  }

  /** Ends the contexts above `below`, unless the error is so severe that it ends more. */
  unwind(thrown: unknown, below: StatementContext | undefined): SqlError {
    const { session } = this.execution
    const error = session.unwind(thrown, this.#call)
    while (error.severity === 'statement' && session.statement !== below && session.statement !== undefined)
      session.unwind(error, this.#call)
    // It counted in a text that the caller never saw.
    error.position = undefined
    return error
  }

  /** Counts a variable's new value, if it is large. A text is not looked into, since that would join its pieces. */
  weigh(slot: number, value: Value): void {
    const bytes = typeof value === 'string' ? 2 * value.length : sizeOf(value)
    let grant = this.#variables?.get(slot)
    grant?.release()
    if (bytes <= UNCOUNTED_BYTES) return
    this.enter()
    grant ??= this.#grant('a variable')
    this.#variables ??= new Map()
    this.#variables.set(slot, grant)
    grant.require(bytes)
  }

  /** Gives others a turn, which is also when a loop can be cancelled. */
  *pause(): Task<void> {
    this.enter()
    yield PAUSE
  }

  #grant(holder: string): Grant {
    const grant = this.site.caller.memory.part(holder)
    return this.#context?.own(grant) ?? grant
  }
}
