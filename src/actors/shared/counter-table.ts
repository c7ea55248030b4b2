/**
 * Sequences, row numbers and object ids. They move in memory, outside any transaction, and every
 * commit stores those that have moved. So whatever a commit can have seen of them is durable with it.
 */
import { COUNTER_SPACE, FIRST_OBJECT_ID, type ObjectId } from '../../sql/catalog/objects.ts'
import { ByteReader, ByteWriter } from '../../sql/types/bytes.ts'
import { int8Type } from '../../sql/types/integer.ts'
import type { Key, Reader, WriteSet } from '../../store/contract.ts'

type Count = number | bigint

const OBJECT_ID_COUNTER: ObjectId = 0

export class CounterTable {
  readonly #stored: Reader
  readonly #values = new Map<ObjectId, Count>()
  readonly #unsaved = new Map<ObjectId, Count>()
  readonly #writer = new ByteWriter()

  constructor(stored: Reader) {
    this.#stored = stored
  }

  get hasUnsaved(): boolean {
    return this.#unsaved.size > 0
  }

  get(id: ObjectId): Count | undefined {
    const known = this.#values.get(id)
    if (known !== undefined) return known
    const slice = this.#stored.find(COUNTER_SPACE, keyOf(id))
    return slice && int8Type.read(new ByteReader(slice.bytes, slice.start))
  }

  set(id: ObjectId, value: Count): void {
    this.#values.set(id, value)
    this.#unsaved.set(id, value)
  }

  nextObjectId(): ObjectId {
    const id = Number(this.get(OBJECT_ID_COUNTER) ?? FIRST_OBJECT_ID - 1) + 1
    this.set(OBJECT_ID_COUNTER, id)
    return id
  }

  /**
   * Adds the counters to a commit that is about to be queued, and returns what to call once it is
   * published. Commits keep their order, so an older value never overwrites a newer one.
   */
  saveWith(writes: WriteSet, dropped: readonly ObjectId[]): () => void {
    const saving = [...this.#unsaved]
    for (const [id, value] of saving) {
      this.#writer.reset()
      int8Type.write(value, this.#writer)
      writes.put(COUNTER_SPACE, keyOf(id), this.#writer)
    }
    for (const id of dropped) writes.delete(COUNTER_SPACE, keyOf(id))
    return () => {
      for (const [id, value] of saving) if (this.#unsaved.get(id) === value) this.#unsaved.delete(id)
      for (const id of dropped) {
        this.#values.delete(id)
        this.#unsaved.delete(id)
      }
    }
  }
}

function keyOf(id: ObjectId): Key {
  return String.fromCharCode(id >>> 24, (id >>> 16) & 0xff, (id >>> 8) & 0xff, id & 0xff)
}
