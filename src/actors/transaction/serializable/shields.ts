/**
 * A transaction that is known to only read never fails, so a writer that could make it fail must give way. The writer
 * first waits a little for such readers to end, since what they read then shows whether it need give way at all.
 */
import type { Resource, ResourceScope } from '../../../context/resource.ts'
import type { Task } from '../../../context/task.ts'
import type { Clock } from '../../../host/host.ts'

/** Short, since the writer holds its locks, and the reader's own caller may be waiting for it. */
const PATIENCE_MS = 50

export interface Shield extends Resource {
  /** The stamp of the last commit in its snapshot, and infinite until it has one. */
  firstStamp: number
}

/** A writer's wait. New readers wait for its commit in turn, or a stream of them would never let it through. */
interface Standoff {
  readonly place: number
  readonly own: Shield | undefined
  readonly readers: (() => void)[]
  wake: (() => void) | undefined
}

export class Shields {
  readonly #raised = new Set<Shield>()
  readonly #standoffs = new Set<Standoff>()

  get isEmpty(): boolean {
    return this.#raised.size === 0
  }

  *raise(owner: ResourceScope): Task<Shield> {
    for (const standoff of [...this.#standoffs]) {
      if (!this.#standoffs.has(standoff)) continue
      yield { reason: 'a safe snapshot', interruptible: true, begin: (wake) => void standoff.readers.push(wake) }
    }
    const shield: Shield = { firstStamp: Infinity, release: () => this.#lower(shield) }
    this.#raised.add(shield)
    return owner.own(shield)
  }

  /** Whether a reader has seen, or may yet see, what comes at or after this place. */
  cover(place: number, except: Shield | undefined): boolean {
    for (const shield of this.#raised) if (shield !== except && shield.firstStamp >= place) return true
    return false
  }

  /** `commit` is the scope of the writer's commit. */
  *outwait(place: number, own: Shield | undefined, commit: ResourceScope, clock: Clock): Task<void> {
    if (!this.cover(place, own)) return
    const standoff: Standoff = { place, own, readers: [], wake: undefined }
    this.#standoffs.add(standoff)
    commit.own({
      release: () => {
        this.#standoffs.delete(standoff)
        standoff.wake = undefined
        for (const wake of standoff.readers) wake()
      },
    })
    const timer = commit.own(clock.setTimer(PATIENCE_MS, () => end(standoff)))
    yield {
      reason: 'read-only transactions to end',
      interruptible: true,
      begin(wake) {
        standoff.wake = wake
      },
    }
    commit.releaseEarly(timer)
  }

  #lower(shield: Shield): void {
    this.#raised.delete(shield)
    for (const standoff of this.#standoffs) if (!this.cover(standoff.place, standoff.own)) end(standoff)
  }
}

function end(standoff: Standoff): void {
  const { wake } = standoff
  standoff.wake = undefined
  wake?.()
}
