/**
 * One call of a routine. While one written in TypeScript awaits, the statement that called
 * it serves its SQL, so each nested statement runs on the same stack, inside the same task, and is
 * cancelled and unwound with everything around it.
 */

import { MAX_ROUTINE_DEPTH, MAX_STORED_ROUTINE_DEPTH } from '../../context/limits.ts'
import { type Resource, ResourceScope } from '../../context/resource.ts'
import { SqlError, sqlError } from '../../context/sql-error.ts'
import type { StatementContext } from '../../context/statement-context.ts'
import { asTask, type Task } from '../../context/task.ts'
import type { ObjectId } from '../../sql/catalog/objects.ts'
import { canceledError } from '../shared/abort.ts'
import { isThenable } from '../shared/parameters.ts'
import { type SqlAllowed, tighter } from '../shared/sql-allowed.ts'
import type { NestedRequest, RoutineFrame, RoutineTraits } from '../state/parts.ts'
import type { Session } from '../state/session.ts'
import { RESTART } from '../statement/restart-signal.ts'
import type { StatementServices } from '../statement/statement-services.ts'
import type { TransactionState } from '../transaction/transaction.ts'
import { SHALLOW_DEPTH } from './deep-calls.ts'
import { reentryError, runAsRoutine } from './reentry.ts'

type Outcome = { readonly value: unknown } | { readonly thrown: unknown }

export class RoutineCall extends ResourceScope implements Resource, RoutineFrame {
  readonly origin = 'body'
  readonly session: Session
  readonly caller: StatementServices
  readonly statement: StatementContext | undefined
  readonly traits: RoutineTraits
  readonly sqlAllowed: SqlAllowed
  readonly isAtomic: boolean
  readonly depth: number
  readonly stackDepth: number
  readonly triggerDepth: number
  hasEnded = false
  readonly #parent: RoutineFrame | undefined
  readonly #callersState: TransactionState
  readonly #startPosition: number
  #requests: NestedRequest[] | undefined
  /** Errors of nested statements, which keep their codes when the routine lets them through. */
  #nestedErrors: Set<unknown> | undefined
  /** A nested statement's own timeout or signal, which is the one interruption that the routine may catch. */
  #ownInterruption: SqlError | undefined
  #outcome: Outcome | undefined
  #wake: (() => void) | undefined
  #controller: AbortController | undefined

  private constructor(traits: RoutineTraits, caller: StatementServices) {
    super()
    const parent = caller.session.routine
    this.session = caller.session
    this.caller = caller
    this.statement = caller.session.statement
    this.traits = traits
    this.sqlAllowed = tighter(traits.sqlAllowed, parent?.sqlAllowed)
    this.isAtomic = traits.kind !== 'procedure' || (parent?.isAtomic ?? caller.session.isInTransaction)
    this.#parent = parent
    this.depth = parent === undefined ? 1 : parent.depth + 1
    const isHandedOver = traits.isStored && traits.kind !== 'trigger' && this.depth > SHALLOW_DEPTH
    this.stackDepth = (parent?.stackDepth ?? 0) + (isHandedOver ? 0 : 1)
    this.triggerDepth = (parent?.triggerDepth ?? 0) + (traits.kind === 'trigger' ? 1 : 0)
    this.#callersState = caller.transaction.state
    this.#startPosition = caller.transaction.writePosition
  }

  /** Gives what the routine returned or resolved to. One that returns at once costs no promise. */
  static *run(traits: RoutineTraits, caller: StatementServices, invoke: (call: RoutineCall) => unknown): Task<unknown> {
    const call = RoutineCall.enter(traits, caller)
    call.#invoke(invoke)
    const outcome = call.#requests === undefined && call.#outcome ? call.#outcome : yield* call.#serve()
    if ('thrown' in outcome) throw call.#failure(outcome.thrown)
    call.leave()
    return outcome.value
  }

  /** For a body that is itself a task. It catches nothing, so an error of one of its statements is the caller's too. */
  static *perform<T>(traits: RoutineTraits, caller: StatementServices, body: (call: RoutineCall) => Task<T>): Task<T> {
    const { session } = caller
    const call = RoutineCall.enter(traits, caller)
    const outerText = session.locks.owner.statement
    try {
      const value = yield* body(call)
      session.locks.owner.statement = outerText
      call.leave()
      return value
    } catch (thrown) {
      if (thrown === RESTART) {
        caller.resources.releaseEarly(call)
        throw thrown
      }
      const error = session.unwind(thrown, call)
      error.position = undefined
      throw error
    }
  }

  static enter(traits: RoutineTraits, caller: StatementServices): RoutineCall {
    const call = new RoutineCall(traits, caller)
    if (call.stackDepth > MAX_ROUTINE_DEPTH || call.depth > MAX_STORED_ROUTINE_DEPTH) {
      throw sqlError('statement_too_complex', `routines and triggers are nested more than ${call.depth - 1} deep`, {
        detail: `The innermost is ${traits.kind} ${traits.name}.`,
      })
    }
    caller.session.routine = caller.resources.own(call)
    return call
  }

  leave(): void {
    const { caller } = this
    caller.resources.releaseEarly(this)
    if (caller.isWriting && caller.transaction.writePosition > this.#startPosition) {
      caller.routineWrites ??= []
      caller.routineWrites.push(this.#startPosition, caller.transaction.writePosition)
    }
  }

  /** Aborted when the routine's statement is cancelled or fails before the routine has returned. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController()
    if (this.hasEnded) this.#abortIfCutShort()
    return this.#controller.signal
  }

  /** A statement that is writing has compiled its tables, and would go on to write them as they were. */
  requireNotInUse(id: ObjectId): void {
    const { catalogChanges } = this.#callersState
    const object = catalogChanges.has(id) ? catalogChanges.get(id) : this.caller.published.catalog.get(id)
    if (this.caller.isWriting && object?.kind === 'table') {
      throw sqlError('object_in_use', `cannot change table "${object.name}" from a routine that a write is calling`)
    }
    this.#parent?.requireNotInUse(id)
  }

  requireLive(): void {
    if (!this.hasEnded) return
    throw sqlError(
      'object_not_in_prerequisite_state',
      `the call of ${this.traits.kind} ${this.traits.name} has ended`,
      {
        hint: 'A routine must await its statements before it returns.',
      },
    )
  }

  send(request: NestedRequest): void {
    this.requireLive()
    const reentry = this.session.routine === this ? undefined : reentryError(this.session, this)
    if (reentry !== undefined) throw reentry
    const { signal } = request.options
    if (signal?.aborted) throw this.noteNested(canceledError(signal.reason))
    request.watch(this.session.host.clock, (error) => this.#expire(request, error))
    this.#requests ??= []
    this.#requests.push(request)
    this.#wake?.()
  }

  release(): void {
    if (this.hasEnded) return
    this.hasEnded = true
    this.session.routine = this.#parent
    // A routine's settings are its own, but those of a stored one outlast it, as in PostgreSQL.
    const { transaction } = this.caller
    const { settings, lastingSettings } = this.#callersState
    if (transaction.state.settings !== settings && !this.traits.isStored)
      transaction.change({ settings, lastingSettings })
    for (const request of this.#requests?.splice(0) ?? []) request.refuse(canceledError())
    this.releaseAll()
    this.#abortIfCutShort()
  }

  #abortIfCutShort(): void {
    if (this.#outcome === undefined) this.#controller?.abort(canceledError())
  }

  #invoke(invoke: (call: RoutineCall) => unknown): void {
    const settle = (outcome: Outcome): void => {
      if (this.hasEnded) return
      this.#outcome = outcome
      this.#wake?.()
    }
    try {
      const value = runAsRoutine(this, invoke)
      if (!isThenable(value)) this.#outcome = { value }
      else
        value.then(
          (value) => settle({ value }),
          (thrown: unknown) => settle({ thrown }),
        )
    } catch (thrown) {
      this.#outcome = { thrown }
    }
  }

  /** Statements that the routine started without awaiting still run, unless it failed. */
  *#serve(): Task<Outcome> {
    for (;;) {
      const outcome = this.#outcome
      if (outcome !== undefined && ('thrown' in outcome || !this.#requests?.length)) return outcome
      const request = this.#requests?.shift()
      if (request !== undefined) yield* this.#runNested(request)
      else {
        yield {
          reason: `${this.traits.kind} ${this.traits.name}`,
          interruptible: true,
          begin: (wake) => {
            this.#wake = wake
          },
        }
      }
    }
  }

  *#runNested(request: NestedRequest): Task<void> {
    const { session } = this
    const outerText = session.locks.owner.statement
    try {
      const value = yield* asTask(session.control.runNested(request))
      request.stopWatching()
      request.reply.resolve(value)
    } catch (thrown) {
      const error = this.noteNested(session.unwind(thrown, this))
      request.locate(error)
      request.refuse(error)
      const isCancelled = session.control.wasInterruptedBy(error) && error !== this.#ownInterruption
      if (isCancelled || error.severity !== 'statement') throw error
    }
    if (this.#ownInterruption !== undefined) session.control.withdrawInterruption(this.#ownInterruption)
    this.#ownInterruption = undefined
    session.locks.owner.statement = outerText
  }

  #expire(request: NestedRequest, error: SqlError): void {
    const index = this.#requests?.indexOf(request) ?? -1
    if (index >= 0) {
      this.#requests?.splice(index, 1)
      request.refuse(this.noteNested(error))
    } else if (this.#ownInterruption === undefined) {
      this.#ownInterruption = error
      this.session.control.interrupt(error)
    }
  }

  noteNested(error: SqlError): SqlError {
    this.#nestedErrors ??= new Set()
    this.#nestedErrors.add(error)
    return error
  }

  #failure(thrown: unknown): SqlError {
    if (thrown instanceof SqlError && this.#nestedErrors?.has(thrown)) {
      // It counted in the nested statement's text, which the outer statement's caller never saw.
      thrown.position = undefined
      return thrown
    }
    const reason = thrown instanceof Error ? thrown.message : typeof thrown === 'string' ? thrown : 'it threw'
    return sqlError('external_routine_exception', `${this.traits.kind} ${this.traits.name} failed: ${reason}`, {
      cause: thrown,
    })
  }
}
