import { checkElementCount } from '../../../types/array/sql-array.ts'
import { checkLength } from '../../../types/input.ts'
import { Jsonb } from '../../../types/json/jsonb.ts'
import { SEPARATOR } from '../../../types/json/normalize.ts'
import { checkNesting } from '../../../types/json/valid-text.ts'
import { ContainerBuilder } from '../container-builder.ts'

const ITEMS_PER_PACK = 1024

/** The items that a path found. Many are packed into arrays, which take no more memory than their text. */
export class ItemList implements Iterable<Jsonb> {
  length = 0
  first: Jsonb | undefined
  readonly #packs: Jsonb[] = []
  #packedLength = 0
  #loose: Jsonb[] = []

  /** Undefined unless there is exactly one. */
  get only(): Jsonb | undefined {
    return this.length === 1 ? this.first : undefined
  }

  push(item: Jsonb): void {
    checkElementCount(++this.length)
    this.first ??= item
    if (this.#loose.push(item) < ITEMS_PER_PACK) return
    const texts = this.#loose.map(({ text }) => text)
    for (const { length } of texts) this.#packedLength += length + SEPARATOR.length
    checkLength(this.#packedLength)
    this.#packs.push(new Jsonb(`[${texts.join(SEPARATOR)}]`))
    this.#loose = []
  }

  [Symbol.iterator](): Iterator<Jsonb> {
    return this.#packs.length === 0 ? this.#loose.values() : this.#unpack()
  }

  toArray(): Jsonb {
    const builder = new ContainerBuilder()
    for (const { text } of this.#packs) builder.add(text.slice(1, -1))
    for (const { text } of this.#loose) builder.add(text)
    const array = builder.toArray()
    checkNesting(array.text, 0)
    return array
  }

  *#unpack(): Generator<Jsonb, void, void> {
    for (const pack of this.#packs) yield* pack.children()
    yield* this.#loose
  }
}
