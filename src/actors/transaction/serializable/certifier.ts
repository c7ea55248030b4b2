/**
 * Decides which serializable transactions may commit. Each commit that writes gets the next stamp.
 *
 * A transaction that read something which a concurrent commit overwrote must come before that commit in any serial
 * order. That alone is harmless: it takes that earlier *place*. It fails only if it must also come after something
 * that is at or past its place, since only then can the order be a cycle.
 *
 *     stamp 7   U changes a, which T had read         T comes before U, so T's place is 7
 *     stamp 8   V reads b, which T is changing        T comes after V, which may have seen U
 *     stamp 9   T fails, as 8 is not before 7         without V, T would commit
 *
 * Follow any cycle backwards from its lowest stamp to the first step that goes down in stamps. The transaction that
 * this step leaves has a place no later than that lowest stamp, and so it would have failed this test.
 */

import { invariant } from '../../../context/invariant.ts'
import type { Resource } from '../../../context/resource.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { Footprint, KeySet, ReadSet, Snapshot, Space } from '../../../store/contract.ts'
import { WHOLE_SPACE } from '../../../store/writes/footprint.ts'
import { type Link, LinkedList } from '../../shared/linked-list.ts'
import { History, type PastCommit } from './history.ts'
import type { Shield } from './shields.ts'
import { Shields } from './shields.ts'

/** In keys. At about 150 bytes each, a transaction that stays open costs the others 15 MB at most. */
export const HISTORY_KEYS = 100_000
/** The history grows by as much again for each this many open transactions, which all overlap. */
const TRANSACTIONS_PER_HISTORY = 3000

/** An open serializable transaction. */
export interface Participant extends Resource {
  readonly reads: ReadSet
  /** The stamp of the last commit in its snapshot. */
  readonly firstStamp: number
  /** The same, unless it has caught up with later commits. */
  snapshotStamp: number
  /** The spaces where a constraint's check saw data newer than the snapshot, and so must come after its writers. */
  reliedOn: Map<Space, KeySet> | undefined
  link: Link<Participant> | undefined
}

export interface Candidate {
  readonly participant: Participant
  readonly writes: Footprint
  /** A change of schema is checked against the newest rows, so it comes after every commit. */
  readonly changesSchema: boolean
  readonly shield: Shield | undefined
}

export function relyOn(participant: Participant, space: Space): void {
  participant.reliedOn ??= new Map()
  participant.reliedOn.set(space, WHOLE_SPACE)
}

export class Certifier {
  readonly shields: Shields = new Shields()
  readonly #history = new History()
  readonly #historyKeys: number
  /** In the order of their snapshots. */
  readonly #open = new LinkedList<Participant>()
  /** Commits on their way to storage that took an earlier place, each with the tasks that wait for it. */
  readonly #earlyInFlight = new Map<PastCommit, (() => void)[]>()
  #openCount = 0
  /** Since the last time that there was none. */
  #mostOpen = 0
  #lastStamp = 0
  #publishedStamp = 0

  constructor(historyKeys: number) {
    this.#historyKeys = historyKeys
  }

  /** Call in the step that takes the snapshot. */
  enrol(reads: ReadSet): Participant {
    const stamp = this.#publishedStamp
    const release = (): void => this.#leave(participant)
    const participant: Participant = {
      reads,
      firstStamp: stamp,
      snapshotStamp: stamp,
      reliedOn: undefined,
      link: undefined,
      release,
    }
    participant.link = this.#open.append(participant)
    this.#mostOpen = Math.max(this.#mostOpen, ++this.#openCount)
    return participant
  }

  /** Waits for the commits that were let through before the shield was up. */
  *awaitSafeSnapshot(): Task<void> {
    for (const waiters of this.#earlyInFlight.values()) {
      yield { reason: 'a safe snapshot', interruptible: true, begin: (wake) => void waiters.push(wake) }
    }
  }

  /** Whether the history has lost the details of commits that are not in its snapshot. */
  isBeyondHistory({ snapshotStamp }: Participant): boolean {
    return snapshotStamp < this.#history.summarizedStamp
  }

  /** If nothing that it read has changed, it might as well have read `newest`, which must have been taken in this step. */
  *catchUp(participant: Participant, newest: Snapshot, shouldPause: () => boolean): Task<void> {
    const stamp = this.#publishedStamp
    if (yield* participant.reads.isCurrent(newest, shouldPause)) participant.snapshotStamp = stamp
  }

  /** Infinite if nothing that it read has changed. */
  placeOf(participant: Participant, reads: Footprint = participant.reads.footprint()): number {
    let place = Infinity
    this.#history.visitWriters(reads, participant.snapshotStamp, (_stamp, writersPlace) => {
      place = Math.min(place, writersPlace)
    })
    return place
  }

  /** Throws if it must fail. A commit that is given back must go to storage in this step, and then to `settle`. */
  certify(candidate: Candidate): PastCommit | undefined {
    const { participant, writes, shield } = candidate
    const { snapshotStamp } = participant
    const isWriter = writes.size > 0
    const reads = participant.reads.footprint()
    const place = this.placeOf(participant, reads)
    const isShielded = shield !== undefined && !isWriter
    if (place < Infinity && !isShielded && this.#mayCloseCycle(candidate, place)) throw serializationFailure()
    const stamp = isWriter ? ++this.#lastStamp : this.#lastStamp
    // With no writes, it comes straight after its snapshot.
    const readStamp = isWriter || participant.reliedOn !== undefined ? stamp : snapshotStamp
    const commit: PastCommit = { stamp, place: Math.min(place, stamp), readStamp, reads, writes, hasFailed: false }
    this.#history.add(commit)
    if (isWriter && place < stamp) this.#earlyInFlight.set(commit, [])
    participant.release()
    return isWriter ? commit : undefined
  }

  /** Call in the step that publishes the commit, or learns that it failed. */
  settle(commit: PastCommit, outcome: 'published' | 'failed'): void {
    if (outcome === 'failed') commit.hasFailed = true
    else {
      invariant(commit.stamp > this.#publishedStamp, 'commits to be published in the order they were sent')
      this.#publishedStamp = commit.stamp
    }
    for (const wake of this.#earlyInFlight.get(commit) ?? []) wake()
    this.#earlyInFlight.delete(commit)
    this.#tidy()
  }

  #mayCloseCycle({ participant, writes, changesSchema, shield }: Candidate, place: number): boolean {
    const { snapshotStamp, reliedOn } = participant
    let follows = changesSchema ? this.#lastStamp : snapshotStamp
    const comeAfter = (stamp: number): void => {
      follows = Math.max(follows, stamp)
    }
    this.#history.visitWriters(writes, snapshotStamp, comeAfter)
    if (reliedOn !== undefined) this.#history.visitWriters(reliedOn, snapshotStamp, comeAfter)
    if (follows >= place) return true
    if (writes.size === 0) return false
    return (
      this.#history.hasReaderFrom(place, writes) ||
      this.shields.cover(place, shield) ||
      this.#doomsReader(participant, place, writes)
    )
  }

  /** Whether committing would leave an open transaction no way to commit. As in PostgreSQL, the writer fails instead. */
  #doomsReader(writer: Participant, place: number, writes: Footprint): boolean {
    for (let link = this.#open.last; link !== undefined && link.value.firstStamp >= place; link = link.previous) {
      if (link.value !== writer && link.value.reads.meets(writes)) return true
    }
    return false
  }

  #leave(participant: Participant): void {
    if (participant.link === undefined) return
    this.#open.remove(participant.link)
    participant.link = undefined
    if (--this.#openCount === 0) this.#mostOpen = 0
    this.#tidy()
  }

  #tidy(): void {
    this.#history.forgetThrough(this.#open.first?.value.firstStamp ?? this.#publishedStamp)
    this.#history.shrinkTo(this.#historyKeys * (1 + this.#mostOpen / TRANSACTIONS_PER_HISTORY), this.#publishedStamp)
  }
}

function serializationFailure(): SqlError {
  return sqlError(
    'serialization_failure',
    'could not serialize access due to read/write dependencies among transactions',
    {
      detail: 'It would have to come both before and after transactions that ran at the same time.',
      hint: 'The transaction might succeed if retried.',
    },
  )
}
