/**
 * Keys that await a check or an action, each with a few values. A long list overflows into a space
 * of its own in the write set, which spills to disk and outlives the statement, as a deferred check must.
 */
import type { Grant } from '../../../../context/memory.ts'
import { ALL_KEYS, type Key, type Space } from '../../../../store/contract.ts'
import { RowCodec } from '../../../types/row-codec.ts'
import type { Row, SqlType } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import { sizeOfEntry } from '../../rows/hash-key.ts'

const KEYS_IN_MEMORY = 10_000
const BYTES_IN_MEMORY = 2 << 20
const NO_VALUES: Row = []

export class WorkList {
  readonly #types: readonly SqlType[]
  readonly #first = new Map<Key, Row>()
  readonly #grant: Grant
  #overflow: { readonly space: Space; readonly codec: RowCodec } | undefined

  constructor(types: readonly SqlType[], grant: Grant) {
    this.#grant = grant
    this.#types = types
  }

  get hasOneKey(): boolean {
    return this.#first.size === 1 && this.#overflow === undefined
  }

  add(execution: Execution, key: Key, values: Row = NO_VALUES): void {
    if (this.#first.has(key)) return
    if (this.#overflow === undefined && this.#first.size < KEYS_IN_MEMORY && !this.#grant.isFull(BYTES_IN_MEMORY)) {
      this.#first.set(key, values)
      this.#grant.add(sizeOfEntry(key, values))
      return
    }
    this.#overflow ??= { space: execution.counters.nextObjectId(), codec: new RowCodec(this.#types) }
    execution.writes.put(this.#overflow.space, key, this.#overflow.codec.encode(values, 0))
  }

  get(execution: Execution, key: Key): Row | undefined {
    const values = this.#first.get(key)
    if (values !== undefined || this.#overflow === undefined) return values
    const stored = execution.ownView.find(this.#overflow.space, key)
    return stored && this.#overflow.codec.decode(stored)
  }

  *entries(execution: Execution): Generator<readonly [Key, Row]> {
    yield* this.#first
    if (this.#overflow === undefined) return
    const cursor = execution.pinNewest().scan(this.#overflow.space, ALL_KEYS, false)
    while (cursor.next()) yield [cursor.key(), this.#overflow.codec.decode(cursor)]
  }

  /** A rollback to a savepoint undoes this, so a deferred check can run again. */
  discard(execution: Execution): void {
    this.#grant.release()
    if (this.#overflow !== undefined) execution.writes.dropSpace(this.#overflow.space)
  }
}
