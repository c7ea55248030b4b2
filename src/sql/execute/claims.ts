/**
 * What open transactions have added to and removed from the indexes of exclusion constraints. Their writes are private,
 * and no one key could be locked for all that overlaps a range, so each posts its values here for the others to see.
 */

import type { Resource } from '../../context/resource.ts'
import type { Key } from '../../store/bytes.ts'
import type { ObjectId } from '../catalog/ids.ts'
import { sizeOfAll } from '../types/size.ts'
import type { Datum } from '../types/type.ts'

/** Past this a transaction claims the whole index, which causes needless waits and never a missed one. */
const MAX_CLAIMED_BYTES = 256 * 1024

/** One transaction's claims on one index. They count while it holds the row lock on `ticket` in the index's name. */
export class Claims {
  readonly ticket: Key
  /** Set once a check has been put off. The index may then break its rule, so no later row can be cleared early. */
  hasDoubts = false
  readonly #groups = new Map<Key, (readonly Datum[])[]>()
  #bytes = 0

  constructor(ticket: Key) {
    this.ticket = ticket
  }

  add(group: Key, values: readonly Datum[]): void {
    if (this.#bytes > MAX_CLAIMED_BYTES) return
    this.#bytes += sizeOfAll(values)
    if (this.#bytes > MAX_CLAIMED_BYTES) this.#groups.clear()
    else if (!this.#groups.get(group)?.push(values)) this.#groups.set(group, [values])
  }

  /** Takes back the values that were added last. */
  withdraw(group: Key, values: readonly Datum[]): void {
    const claimed = this.#groups.get(group)
    if (claimed?.at(-1) !== values) return
    claimed.pop()
    if (claimed.length === 0) this.#groups.delete(group)
    this.#bytes -= sizeOfAll(values)
  }

  some(group: Key, conflicts: (values: readonly Datum[]) => boolean): boolean {
    return this.#bytes > MAX_CLAIMED_BYTES || (this.#groups.get(group)?.some(conflicts) ?? false)
  }

  /** For whoever has got the ticket's lock, which shows that all of them have been committed or rolled back. */
  clear(): void {
    this.#groups.clear()
    this.#bytes = 0
  }
}

/** A database has one. */
export class ClaimBoard {
  readonly #byIndex = new Map<ObjectId, Map<object, Claims>>()
  #ticketCount = 0

  /** `owner` is a transaction's scope, which takes the claims down as it ends. */
  claimsOf(owner: { own(resource: Resource): unknown }, indexId: ObjectId): Claims {
    const all = this.#byIndex.get(indexId) ?? new Map<object, Claims>()
    const known = all.get(owner)
    if (known) return known
    const claims = new Claims(String(this.#ticketCount++))
    this.#byIndex.set(indexId, all.set(owner, claims))
    owner.own({
      release: () => {
        all.delete(owner)
        if (all.size === 0) this.#byIndex.delete(indexId)
      },
    })
    return claims
  }

  on(indexId: ObjectId): Iterable<Claims> {
    return this.#byIndex.get(indexId)?.values() ?? []
  }
}
