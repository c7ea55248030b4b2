/** The serializable commits that some open transaction may yet conflict with, in bounded memory. */
import { required } from '../../../context/invariant.ts'
import type { Footprint, Key, KeySet, Space } from '../../../store/contract.ts'
import { footprintsMeet, keySetsMeet } from '../../../store/writes/footprint.ts'
import { LinkedList } from '../../shared/linked-list.ts'

/** What a commit weighs besides its keys, counted in keys. */
const COMMIT_WEIGHT = 8

export interface PastCommit {
  /** Counts the commits that wrote. One that only read has the stamp of the last before it. */
  readonly stamp: number
  /** The earliest stamp that it must come before in a serial order, or else its own. */
  readonly place: number
  /** The stamp that whoever overwrites its reads must come after. */
  readonly readStamp: number
  readonly reads: Footprint
  readonly writes: Footprint
  /** Set if it could not be stored after all. */
  hasFailed: boolean
}

/** The commits that wrote to one space. Each list is oldest first. */
class SpaceWriters {
  readonly all = new LinkedList<PastCommit>()
  readonly byKey = new Map<Key, PastCommit[]>()
  readonly ofRanges: PastCommit[] = []
}

/** All that is left of the commits that there was no room for. */
interface SpaceSummary {
  writeStamp: number
  readStamp: number
  /** The least place of the writers that come before their own stamps. */
  earlyPlace: number
}

type Visitor = (stamp: number, place: number) => void

export class History {
  readonly #commits = new LinkedList<PastCommit>()
  readonly #writers = new Map<Space, SpaceWriters>()
  readonly #summaries = new Map<Space, SpaceSummary>()
  #weight = 0
  #summarizedStamp = 0

  /** Commits up to this stamp are known only by the spaces that they touched. */
  get summarizedStamp(): number {
    return this.#summarizedStamp
  }

  add(commit: PastCommit): void {
    this.#commits.append(commit)
    this.#weight += weightOf(commit)
    for (const [space, { keys, ranges }] of commit.writes) {
      const writers = this.#writers.get(space) ?? new SpaceWriters()
      this.#writers.set(space, writers)
      writers.all.append(commit)
      if (ranges.length > 0) writers.ofRanges.push(commit)
      for (const key of keys) {
        const earlier = writers.byKey.get(key)
        if (earlier === undefined) writers.byKey.set(key, [commit])
        else earlier.push(commit)
      }
    }
  }

  /** Visits, perhaps more than once, each commit after the stamp `since` that wrote any of the keys. */
  visitWriters(footprint: Footprint, since: number, visit: Visitor): void {
    for (const [space, keys] of footprint) {
      const summary = this.#summaries.get(space)
      if (summary !== undefined && summary.writeStamp > since)
        visit(summary.writeStamp, Math.min(summary.earlyPlace, since + 1))
      const writers = this.#writers.get(space)
      if (writers === undefined) continue
      if (keys.ranges.length > 0) {
        for (let link = writers.all.last; link !== undefined && link.value.stamp > since; link = link.previous) {
          if (wrote(link.value, space, keys)) visit(link.value.stamp, link.value.place)
        }
      } else {
        visitSince(writers.ofRanges, since, visit)
        for (const key of keys.keys) visitSince(writers.byKey.get(key), since, visit)
      }
    }
  }

  /** Whether a commit whose reads count from `place` or later has read any of the keys. */
  hasReaderFrom(place: number, footprint: Footprint): boolean {
    for (const space of footprint.keys()) if ((this.#summaries.get(space)?.readStamp ?? 0) >= place) return true
    for (let link = this.#commits.last; link !== undefined && link.value.stamp >= place; link = link.previous) {
      const { hasFailed, readStamp, reads } = link.value
      if (!hasFailed && readStamp >= place && footprintsMeet(footprint, reads)) return true
    }
    return false
  }

  /** For commits that every open transaction's snapshot has. */
  forgetThrough(stamp: number): void {
    while ((this.#commits.first?.value.stamp ?? Infinity) <= stamp) this.#removeOldest()
    if (this.#summaries.size > 0 && this.#summarizedStamp <= stamp) this.#summaries.clear()
  }

  /** Summarizes the oldest commits, but none after `stamp`. */
  shrinkTo(weight: number, stamp: number): void {
    while (this.#weight > weight && (this.#commits.first?.value.stamp ?? Infinity) <= stamp) {
      const commit = this.#removeOldest()
      if (!commit.hasFailed) this.#summarize(commit)
    }
  }

  #summarize({ stamp, place, readStamp, reads, writes }: PastCommit): void {
    this.#summarizedStamp = stamp
    for (const space of reads.keys()) {
      const summary = this.#summaryOf(space)
      summary.readStamp = Math.max(summary.readStamp, readStamp)
    }
    for (const space of writes.keys()) {
      const summary = this.#summaryOf(space)
      summary.writeStamp = stamp
      if (place < stamp) summary.earlyPlace = Math.min(summary.earlyPlace, place)
    }
  }

  #summaryOf(space: Space): SpaceSummary {
    const summary = this.#summaries.get(space) ?? { writeStamp: 0, readStamp: 0, earlyPlace: Infinity }
    this.#summaries.set(space, summary)
    return summary
  }

  #removeOldest(): PastCommit {
    const commit = this.#commits.shift()
    this.#weight -= weightOf(commit)
    for (const [space, { keys, ranges }] of commit.writes) {
      const writers = required(this.#writers.get(space), 'the writers of a space')
      writers.all.shift()
      if (writers.all.first === undefined) this.#writers.delete(space)
      if (ranges.length > 0) writers.ofRanges.shift()
      for (const key of keys) {
        const commits = required(writers.byKey.get(key), 'the writers of a key')
        if (commits.length === 1) writers.byKey.delete(key)
        else commits.shift()
      }
    }
    return commit
  }
}

function wrote({ hasFailed, writes }: PastCommit, space: Space, keys: KeySet): boolean {
  return !hasFailed && keySetsMeet(required(writes.get(space), 'the keys written'), keys)
}

function visitSince(commits: readonly PastCommit[] | undefined, since: number, visit: Visitor): void {
  for (let index = (commits?.length ?? 0) - 1; index >= 0; index--) {
    const commit = commits?.[index]
    if (commit === undefined || commit.stamp <= since) return
    if (!commit.hasFailed) visit(commit.stamp, commit.place)
  }
}

function weightOf({ reads, writes }: PastCommit): number {
  let weight = COMMIT_WEIGHT
  for (const { keys, ranges } of reads.values()) weight += keys.size + ranges.length
  for (const { keys } of writes.values()) weight += keys.size
  return weight
}
