/** Puts what one session actor does into the run's trace, its counts of activity and its evidence. */
import type { Context } from '../../context/context.ts'
import type { SqlError } from '../../context/sql-error.ts'
import type { StatementRecord } from '../story/records.ts'
import type { World } from '../world.ts'
import { Evidence } from './evidence.ts'

export class SessionRecorder {
  readonly evidence: Evidence | undefined
  /** The lane of whoever made the latest request. */
  caller: string | undefined
  /** Whether that request only parses, binds or describes a statement. The trace leaves those out unless they fail. */
  isPreparing = false
  /** Whether the running statement has handed a commit to the storage actor. */
  isCommitting = false
  readonly #world: World
  readonly #lane: string
  readonly #untold = new Set<Context>()
  #commitOutcome: 'committed' | 'in doubt' | undefined

  constructor(world: World, lane: string) {
    this.#world = world
    this.#lane = lane
    this.evidence = world.isTold ? new Evidence(world) : undefined
  }

  /** Only what the clients and services do is activity. */
  get #isCounted(): boolean {
    return this.#world.isSealed && this.caller !== 'database' && !this.#world.trace.isClosed
  }

  pushed(context: Context): void {
    if (this.isPreparing && (context.kind === 'transaction' || context.kind === 'statement')) this.#untold.add(context)
    else this.#recordPush(context)
  }

  popped(context: Context, error: SqlError | undefined): void {
    const isUntold = this.#untold.delete(context)
    if (isUntold && error !== undefined) this.#recordPush(context)
    if (!isUntold || error !== undefined) this.#recordPop(context, error)
    if (context.kind !== 'transaction') return
    const isUndone = error !== undefined || this.evidence?.hasWritten
    this.evidence?.transactionEnded(this.#commitOutcome ?? (isUndone ? 'rolled back' : 'ended'))
    this.#commitOutcome = undefined
  }

  refused({ code, message }: SqlError): void {
    const { trace, activity } = this.#world
    if (this.#isCounted) activity.errors[code] = (activity.errors[code] ?? 0) + 1
    trace.record(this.#lane, 'error', `${code} ${message}`)
  }

  #recordPush({ kind: context, description: text }: Context): void {
    const { trace, activity } = this.#world
    const lane = this.#lane
    if (context === 'statement' && this.#isCounted) activity.statements++
    if (context !== 'statement' || this.evidence === undefined) trace.record(lane, 'push', text, context)
    else {
      const event: StatementRecord['event'] = { timeMs: trace.nowMs, lane, kind: 'push', text, context, values: [] }
      trace.add(event)
      this.evidence.statementBegan(event, this.caller ?? 'database')
    }
  }

  #recordPop({ kind }: Context, error: SqlError | undefined): void {
    const text = error && `${error.code} ${error.message}`
    this.#world.trace.record(this.#lane, text === undefined ? 'pop' : 'unwind', text ?? '', kind)
    if (kind !== 'statement') return
    this.evidence?.statementEnded(text)
    if (!this.isCommitting) return
    this.isCommitting = false
    if (error?.severity === 'database') this.#commitOutcome = 'in doubt'
    if (error !== undefined) return
    this.#commitOutcome = 'committed'
    if (this.#isCounted) this.#world.activity.commits++
  }
}
