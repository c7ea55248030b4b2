/**
 * Counts the memory that work holds, in a tree. Adding to a grant adds to everything above it.
 *
 *     budget ── database ─┬─ statement ─┬─ a sort
 *                         │             └─ its result
 *                         └─ write set
 *
 * As the budget fills, new work waits (past a half), what can spill does (towards three quarters), and what cannot
 * fails its statement (at the whole). Small work does none of these. docs/memory.md has the reasons.
 */

import { Admission, type Timers } from './admission.ts'
import { required } from './invariant.ts'
import { MAX_HELD_BYTES } from './limits.ts'
import type { Resource, ResourceScope } from './resource.ts'
import { type SqlError, sqlError } from './sql-error.ts'
import type { Task } from './task.ts'

/** Work that holds no more than this never waits, and may overdraw the budget. */
export const SMALL_BYTES = 32 * 1024
/** Spilling less than this at a time would cost more than it frees. */
const LEAST_SPILL_BYTES = 256 * 1024
const CROWDED_SHARE = 1 / 2
const SPILLING_SHARE = 3 / 4
const RESERVED_SHARE = 1 / 8
const OVERDRAWN_SHARE = 5 / 4

class Tally {
  bytes = 0
  protected parent: Tally | undefined

  constructor(parent: Tally | undefined) {
    this.parent = parent
  }

  /** Counts memory that is in use already, so it never fails. A negative amount gives some back. */
  add(bytes: number): void {
    for (let tally: Tally | undefined = this; tally !== undefined; tally = tally.parent) tally.bytes += bytes
  }
}

/** The root. Databases that share a heap share one. */
export class MemoryBudget extends Tally {
  readonly limitBytes: number
  readonly admission: Admission

  constructor(limitBytes: number, timers: Timers) {
    super(undefined)
    this.limitBytes = limitBytes
    this.admission = new Admission(this, timers)
  }

  /** Statements that have only just begun hold little, but each may come to hold what it takes to spill and merge. */
  isCrowdedBy(statements: number): boolean {
    return Math.max(this.bytes, statements * 2 * LEAST_SPILL_BYTES) > this.limitBytes * CROWDED_SHARE
  }

  /** What is left for work that can spill. It is negative when other work has gone further. */
  get spareBytes(): number {
    return this.limitBytes * SPILLING_SHARE - this.bytes
  }

  forDatabase(): Grant {
    return new Grant(this, this, 'the database')
  }
}

export class Grant extends Tally implements Resource {
  readonly budget: MemoryBudget
  /** What holds the memory, as an error names it. */
  readonly holder: string

  constructor(budget: MemoryBudget, parent: Tally, holder: string) {
    super(parent)
    this.budget = budget
    this.holder = holder
  }

  /** The most that one holder may have, however idle the database is. */
  get limitBytes(): number {
    return Math.min(MAX_HELD_BYTES, this.budget.limitBytes)
  }

  part(holder: string): Grant {
    return new Grant(this.budget, this, holder)
  }

  hasRoomFor(bytes: number): boolean {
    const { budget } = this
    const total = this.bytes + bytes
    const share = total <= SMALL_BYTES ? OVERDRAWN_SHARE : 1
    return total <= MAX_HELD_BYTES && budget.bytes + bytes <= budget.limitBytes * share
  }

  /** For memory that cannot spill: fails the statement if there is no room. */
  require(bytes: number): void {
    if (!this.hasRoomFor(bytes)) throw outOfMemory(this, bytes)
    this.add(bytes)
  }

  /** For memory that can spill. Nobody keeps more than is left for the others, so many holders get even shares. */
  isFull(allowedBytes: number): boolean {
    const { bytes } = this
    return (
      bytes > allowedBytes || (bytes > LEAST_SPILL_BYTES && bytes > Math.min(MAX_HELD_BYTES, this.budget.spareBytes))
    )
  }

  /** How much to spend on the buffers of a spill. */
  get bufferBytes(): number {
    return Math.max(LEAST_SPILL_BYTES, this.budget.spareBytes / 2)
  }

  resize(bytes: number): void {
    this.add(bytes - this.bytes)
  }

  /** It can be used again. */
  release(): void {
    this.resize(0)
  }
}

function outOfMemory(grant: Grant, bytes: number): SqlError {
  const { holder, budget } = grant
  const needed = grant.bytes + bytes
  const message =
    needed > grant.limitBytes
      ? `${holder} needs more than ${formatBytes(grant.limitBytes)} of memory`
      : `out of memory for ${holder}`
  return sqlError('out_of_memory', message, { detail: describeUse(budget) })
}

export function describeUse({ bytes, limitBytes }: MemoryBudget): string {
  return `Running work holds ${formatBytes(bytes)} of a budget of ${formatBytes(limitBytes)}, which follows the heap's limit.`
}

export function formatBytes(bytes: number): string {
  return bytes < 2 ** 20 ? `${Math.round(bytes / 1024)} KiB` : `${Math.round(bytes / 2 ** 20)} MiB`
}

/** One step of a plan that keeps rows. Each is an object of its own. */
export interface Holder {
  readonly name: string
}

/** A session. Its statements are admitted together, so one that is nested never waits behind its caller. */
export interface MemoryClient {
  /** The context of the statement that it is running. */
  readonly statement: ResourceScope | undefined
}

/** All that one statement or cursor holds. Its context releases it, and with it every grant that it gave. */
export class StatementMemory extends Grant {
  readonly #client: MemoryClient
  #grants: Map<Holder, Grant> | undefined
  #inFlight: Grant | undefined

  constructor(database: Grant, client: MemoryClient) {
    super(database.budget, database, 'the statement')
    this.#client = client
  }

  /** An empty grant. A step that is started again, as a subquery's is, may not have run to its end: this frees what it had. */
  grantTo(holder: Holder): Grant {
    this.#grants ??= new Map()
    const grant = this.#grants.get(holder) ?? this.part(holder.name)
    this.#grants.set(holder, grant)
    grant.release()
    return grant
  }

  /** Batches are lighter while this holds, so that more statements and open cursors fit. */
  get isShort(): boolean {
    return this.budget.isCrowdedBy(0)
  }

  /** Counts rows on their way between steps: the heaviest batch so far, and as much again for what is made from it. */
  carry(batchBytes: number): void {
    const { bytes } = this.#batches
    if (2 * batchBytes > bytes) this.#batches.require(2 * batchBytes - bytes)
  }

  get #batches(): Grant {
    this.#inFlight ??= this.part('a batch of rows')
    return this.#inFlight
  }

  /** Makes a statement that has just been admitted show at once, so that not too many others follow it in. */
  #reserve(batchBytes: number): void {
    this.#batches.resize(
      Math.max(this.#batches.bytes, Math.min(2 * batchBytes, Math.floor(this.budget.limitBytes * RESERVED_SHARE))),
    )
  }

  /** Call it before making a value of this size. */
  checkRoom(valueBytes: number): void {
    const trial = this.part('a value')
    if (!trial.hasRoomFor(valueBytes)) throw outOfMemory(trial, valueBytes)
  }

  /** False if the statement would outgrow small work with these bytes more, and must wait its turn. */
  tryAdmit(comingBytes: number): boolean {
    const statement = this.bytes + comingBytes > SMALL_BYTES ? this.#client.statement : undefined
    if (statement === undefined) return true
    const isAdmitted = this.budget.admission.tryEnter(this.#client, statement)
    if (isAdmitted && comingBytes > 0) this.#reserve(comingBytes)
    return isAdmitted
  }

  /** Sources of rows ask before each batch. Gives the wait, if there is one, which must be run at once. */
  admit(comingBytes = 0): Task<void> | undefined {
    if (this.tryAdmit(comingBytes)) return undefined
    const statement = required(this.#client.statement, 'a statement to admit')
    // Those who wait hold a little each, and there is no end to their number.
    if (this.budget.bytes > this.budget.limitBytes * OVERDRAWN_SHARE) throw outOfMemory(this, 0)
    return this.budget.admission.enter(this.#client, statement, () => this.#reserve(comingBytes))
  }

  /** For good: what its grants do from now on counts for nothing. */
  override release(): void {
    super.release()
    this.parent = undefined
  }
}
