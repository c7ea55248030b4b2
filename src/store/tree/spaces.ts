/**
 * Which tree each space has, as an immutable map. It is a hash trie of two levels, so that a
 * commit copies three short arrays however many spaces there are.
 */
import type { Space } from '../contract.ts'
import type { PagePointer } from '../pages/page.ts'

/** Points to the root. A space with no entries has no tree. */
export interface Tree extends PagePointer {
  readonly space: Space
  readonly entryCount: number
}

type Bucket = readonly Tree[]

const FANOUT = 32

export class Spaces {
  static readonly EMPTY: Spaces = new Spaces(Array(FANOUT).fill(Array(FANOUT).fill([])))

  readonly #groups: readonly (readonly Bucket[])[]

  private constructor(groups: readonly (readonly Bucket[])[]) {
    this.#groups = groups
  }

  get(space: Space): Tree | undefined {
    const hash = hashOf(space)
    const bucket = this.#groups[hash >>> 5]?.[hash % FANOUT]
    if (bucket !== undefined) for (const tree of bucket) if (tree.space === space) return tree
    return undefined
  }

  with(space: Space, tree: Tree | undefined): Spaces {
    const hash = hashOf(space)
    const groups = this.#groups.slice()
    const group = groups[hash >>> 5]?.slice() ?? []
    const bucket = group[hash % FANOUT]?.filter((other) => other.space !== space) ?? []
    if (tree !== undefined) bucket.push(tree)
    group[hash % FANOUT] = bucket
    groups[hash >>> 5] = group
    return new Spaces(groups)
  }

  trees(): Tree[] {
    return this.#groups.flat(2)
  }
}

/** Ten bits. */
function hashOf(space: Space): number {
  return Math.imul(space, 0x9e3779b1) >>> 22
}
