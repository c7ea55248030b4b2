/** Half of a time slice: to wait this long for the device holds up the event loop less than a statement may. */
const BRIEF_MS = 1
const FIRST_PROBATION = 32
const PROBATION_PER_MS = 16
const LONGEST_PROBATION = 10_000

/**
 * Tells whether a file's next sync is likely to be brief. Handing a sync to another thread and back takes a third as
 * long as a fast device does, and a client that commits alone feels all of it. After a slow sync, many must be
 * brief before the device is trusted again, and the slower it was, the more.
 */
export class SyncHistory {
  #probation = FIRST_PROBATION

  get isBrief(): boolean {
    return this.#probation === 0
  }

  note(durationMs: number): void {
    const owed = durationMs < BRIEF_MS ? 0 : Math.min(LONGEST_PROBATION, Math.ceil(durationMs * PROBATION_PER_MS))
    this.#probation = Math.max(this.#probation - 1, owed)
  }
}
