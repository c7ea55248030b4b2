/**
 * Pages that have left the tree but that a held version can still see: a leftist heap, youngest
 * page on top. Handing one version's pages to the next older costs a merge rather than a copy.
 */
export interface RetiredPages {
  readonly number: number
  readonly birth: number
  left: RetiredPages | undefined
  right: RetiredPages | undefined
  /** The length of the right spine, which is never the longer one. */
  rank: number
}

export function retiredPage(number: number, birth: number): RetiredPages {
  return { number, birth, left: undefined, right: undefined, rank: 1 }
}

export function mergeRetired(a: RetiredPages | undefined, b: RetiredPages | undefined): RetiredPages | undefined {
  if (a === undefined || b === undefined) return a ?? b
  if (a.birth < b.birth) return mergeRetired(b, a)
  const merged = mergeRetired(a.right, b)
  if ((a.left?.rank ?? 0) < (merged?.rank ?? 0)) {
    a.right = a.left
    a.left = merged
  } else {
    a.right = merged
  }
  a.rank = (a.right?.rank ?? 0) + 1
  return a
}

/** Visits the pages born after `version`, and returns a heap of the others. If there are none, the heap is untouched. */
export function takeBornAfter(
  heap: RetiredPages | undefined,
  version: number,
  visit: (number: number) => void,
): RetiredPages | undefined {
  let rest: RetiredPages | undefined
  const pending = heap === undefined ? [] : [heap]
  for (let top = pending.pop(); top !== undefined; top = pending.pop()) {
    if (top.birth <= version) {
      rest = mergeRetired(rest, top)
      continue
    }
    visit(top.number)
    if (top.left !== undefined) pending.push(top.left)
    if (top.right !== undefined) pending.push(top.right)
  }
  return rest
}
