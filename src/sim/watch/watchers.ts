/** The observer of one life of the engine. It puts each actor's doings in the trace, under a lane of its own. */
import { describeWait, LockOwner, type QueryWitness } from '../../actors/index.ts'
import type { SqlError } from '../../context/sql-error.ts'
import { PAUSE, type Wait } from '../../context/task.ts'
import type { ActorObserver, Observer } from '../../host/observer.ts'
import type { BoundQuery } from '../../sql/bind/algebra.ts'
import type { Execution } from '../../sql/execute/execution.ts'
import type { PreparedQuery } from '../../sql/execute/prepare.ts'
import type { World } from '../world.ts'
import { SessionWatcher, type WatchedLife } from './session-watcher.ts'

type Message = { readonly type: string }

export class Watchers implements Observer, QueryWitness {
  readonly sessions: SessionWatcher[] = []
  readonly #world: World
  readonly #life: WatchedLife

  constructor(world: World, life: WatchedLife) {
    this.#world = world
    this.#life = life
  }

  watch(actor: 'session' | 'locks' | 'storage'): ActorObserver {
    if (actor === 'locks') return new LockWatcher(this.#world, this)
    if (actor === 'storage') return new StorageWatcher(this.#world, this.#life)
    const watcher = new SessionWatcher(this.#world, this.#life, `actor ${this.sessions.length + 1}`)
    this.sessions.push(watcher)
    return watcher
  }

  sawQuery(query: PreparedQuery, bound: BoundQuery, execution: Execution): PreparedQuery {
    return this.#life.running?.recorder.evidence?.sawQuery(query, bound, execution) ?? query
  }

  session(id: number): SessionWatcher | undefined {
    return this.sessions.find((watcher) => watcher.sessionId === id)
  }
}

/** For the actors that have no stack. */
abstract class ServiceWatcher implements ActorObserver {
  abstract received(message: Message): void
  pushed(): void {}
  cleaning(): void {}
  popped(_context: unknown, _error: SqlError | undefined): void {}
  running(): void {}
  stopped(_wait: Wait | undefined): void {}
}

class StorageWatcher extends ServiceWatcher {
  readonly #world: World
  readonly #life: WatchedLife
  #wait: Wait | undefined

  constructor(world: World, life: WatchedLife) {
    super()
    this.#world = world
    this.#life = life
  }

  received({ type }: Message): void {
    if (type === 'commit' && this.#life.lastToRun) this.#life.lastToRun.recorder.isCommitting = true
    this.#world.trace.record(
      'storage',
      'message',
      type,
      undefined,
      type === 'commit' ? this.#life.lastToRun?.lane : undefined,
    )
  }

  override running(): void {
    if (this.#wait !== undefined) this.#world.trace.record('storage', 'resume', this.#wait.reason)
  }

  override stopped(wait: Wait | undefined): void {
    this.#wait = wait?.reason === PAUSE.reason ? undefined : wait
    if (this.#wait !== undefined) this.#world.trace.record('storage', 'wait', this.#wait.reason)
  }
}

class LockWatcher extends ServiceWatcher {
  readonly #world: World
  readonly #watchers: Watchers
  readonly #waiting = new Set<LockOwner>()

  constructor(world: World, watchers: Watchers) {
    super()
    this.#world = world
    this.#watchers = watchers
  }

  received(message: Message): void {
    if (!('owner' in message && message.owner instanceof LockOwner)) return
    const { type, owner } = message
    const text = type === 'acquire' && owner.waiting ? `queue for ${describeWait(owner.waiting)}` : type
    this.#world.trace.recordOnce('locks', 'message', text, this.#watchers.session(owner.sessionId)?.lane)
    if (owner.waiting === undefined) this.#waiting.delete(owner)
    else this.#waiting.add(owner)
    for (const waiter of this.#waiting) {
      if (waiter.waiting !== undefined) continue
      this.#waiting.delete(waiter)
      this.#watchers.session(waiter.sessionId)?.granted()
    }
  }
}
