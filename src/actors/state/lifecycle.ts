/** A session's life cycle, as a statechart. */
import { createMachine, initialTransition, type SnapshotFrom, transition } from 'xstate'
import { invariant } from '../../context/invariant.ts'

const sessionChart = createMachine({
  id: 'session',
  initial: 'idle',
  states: {
    idle: { on: { begin: 'inTransaction', close: 'closed' } },
    inTransaction: { on: { end: 'idle', fail: 'failed', close: 'closed' } },
    failed: { on: { end: 'idle', recover: 'inTransaction', close: 'closed' } },
    closed: { on: { open: 'idle' } },
  },
})

export type LifecycleEvent = 'open' | 'begin' | 'end' | 'fail' | 'recover' | 'close'

interface Transition {
  readonly event: LifecycleEvent
  readonly target: Lifecycle
  readonly other: Transition | undefined
}

/**
 * One state of the chart. A transition takes XState longer than a whole point read, and this chart
 * has no context, so each one is computed once and shared by every session.
 */
export class Lifecycle {
  static readonly #states = new Map<unknown, Lifecycle>()
  static readonly CLOSED: Lifecycle = Lifecycle.#of(initialTransition(sessionChart)[0]).after('close')

  readonly isIdle: boolean
  readonly isFailed: boolean
  readonly isClosed: boolean
  readonly #snapshot: SnapshotFrom<typeof sessionChart>
  /** A state has at most three, so a list is faster than a map. */
  #transitions: Transition | undefined

  private constructor(snapshot: SnapshotFrom<typeof sessionChart>) {
    this.#snapshot = snapshot
    this.isIdle = snapshot.matches('idle')
    this.isFailed = snapshot.matches('failed')
    this.isClosed = snapshot.matches('closed')
  }

  static #of(snapshot: SnapshotFrom<typeof sessionChart>): Lifecycle {
    const state = Lifecycle.#states.get(snapshot.value) ?? new Lifecycle(snapshot)
    Lifecycle.#states.set(snapshot.value, state)
    return state
  }

  /** Between BEGIN and its COMMIT or ROLLBACK, whether or not the transaction has failed. */
  get isInBlock(): boolean {
    return !this.isIdle && !this.isClosed
  }

  after(event: LifecycleEvent): Lifecycle {
    let known = this.#transitions
    while (known !== undefined && known.event !== event) known = known.other
    return known?.target ?? this.#learn(event)
  }

  #learn(event: LifecycleEvent): Lifecycle {
    const target = Lifecycle.#of(transition(sessionChart, this.#snapshot, { type: event })[0])
    invariant(target !== this, `a session that is ${this.#snapshot.value} to accept "${event}"`)
    this.#transitions = { event, target, other: this.#transitions }
    return target
  }
}
