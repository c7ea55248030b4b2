/** Gives the next item at once, or undefined at the end. */
type Reader<T> = () => T | undefined

export function readArray<T>(items: readonly T[]): Reader<T> {
  let next = 0
  return () => items[next++]
}

/** A balanced tree of two-way merges. Of equal items, the earlier reader's comes first. */
export function merge<T>(readers: readonly Reader<T>[], compare: (left: T, right: T) => number): Reader<T> {
  if (readers.length <= 1) return readers[0] ?? readArray([])
  const middle = readers.length >> 1
  const readLeft = merge(readers.slice(0, middle), compare)
  const readRight = merge(readers.slice(middle), compare)
  let left = readLeft()
  let right = readRight()
  return () => {
    if (left !== undefined && (right === undefined || compare(left, right) <= 0)) {
      const item = left
      left = readLeft()
      return item
    }
    const item = right
    if (item !== undefined) right = readRight()
    return item
  }
}
