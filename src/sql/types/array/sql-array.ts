/** An array value: its elements in row-major order, and the bounds of each dimension. */
import { MAX_ARRAY_DIMENSIONS, MAX_ARRAY_ELEMENTS } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Datum, Value } from '../type.ts'

export interface Dimension {
  readonly lower: number
  readonly length: number
}

const MAX_SUBSCRIPT = 2 ** 31 - 2

export class SqlArray {
  static readonly EMPTY: SqlArray = new SqlArray([], [])

  readonly elements: readonly Value[]
  /** An array without elements has no dimensions. */
  readonly dimensions: readonly Dimension[]
  /** Its size in memory, once it has been weighed. */
  knownBytes: number | undefined

  constructor(elements: readonly Value[], dimensions: readonly Dimension[]) {
    this.elements = elements
    this.dimensions = elements.length === 0 ? [] : dimensions
  }

  static of(elements: readonly Value[], lower = 1): SqlArray {
    return SqlArray.shaped(elements, [{ lower, length: elements.length }])
  }

  /** Like the constructor, for dimensions that may be past the limits. */
  static shaped(elements: readonly Value[], dimensions: readonly Dimension[]): SqlArray {
    checkedSize(dimensions)
    return new SqlArray(elements, dimensions)
  }

  /** Converts each element that is not null. */
  map(convert: (element: Datum) => Value): SqlArray {
    return new SqlArray(
      this.elements.map((element) => (element === null ? null : convert(element))),
      this.dimensions,
    )
  }

  /** Builds a result from the inside out, calling `group` for each row of each dimension. */
  fold<T>(element: (value: Value) => T, group: (items: T[], depth: number) => T): T {
    let items = this.elements.map(element)
    for (let depth = this.dimensions.length - 1; depth > 0; depth--) {
      const length = this.dimensions[depth]?.length ?? 1
      const groups: T[] = []
      for (let start = 0; start < items.length; start += length) {
        groups.push(group(items.slice(start, start + length), depth))
      }
      items = groups
    }
    return group(items, 0)
  }
}

export function upperOf({ lower, length }: Dimension): number {
  return lower + length - 1
}

export function sameDimensions(left: readonly Dimension[], right: readonly Dimension[]): boolean {
  return (
    left.length === right.length &&
    left.every(({ lower, length }, index) => right[index]?.lower === lower && right[index].length === length)
  )
}

export function describeDimensions(dimensions: readonly Dimension[]): string {
  return dimensions.map((dimension) => `[${dimension.lower}:${upperOf(dimension)}]`).join('')
}

export function tooManyDimensions(count: number): SqlError {
  const message = `number of array dimensions (${count}) exceeds the maximum allowed (${MAX_ARRAY_DIMENSIONS})`
  return sqlError('program_limit_exceeded', message)
}

export function checkElementCount(count: number): void {
  if (count >= 0 && count <= MAX_ARRAY_ELEMENTS) return
  throw sqlError('program_limit_exceeded', `array size exceeds the maximum allowed (${MAX_ARRAY_ELEMENTS})`)
}

/** The number of elements, once the dimensions are known to be within the limits. */
export function checkedSize(dimensions: readonly Dimension[]): number {
  if (dimensions.length > MAX_ARRAY_DIMENSIONS) throw tooManyDimensions(dimensions.length)
  let size = dimensions.length === 0 ? 0 : 1
  for (const dimension of dimensions) {
    size *= dimension.length
    checkElementCount(dimension.length)
    checkElementCount(size)
    if (upperOf(dimension) > MAX_SUBSCRIPT) {
      throw sqlError('program_limit_exceeded', `array lower bound is too large: ${dimension.lower}`)
    }
  }
  return size
}

export type Nested<T> = T | Nested<T>[]

/** From arrays within arrays, which must form a rectangle; undefined if they do not. */
export function fromNested<T>(nested: Nested<T>[], convert: (item: T) => Value): SqlArray | undefined {
  const dimensions: Dimension[] = []
  for (let level: unknown = nested; Array.isArray(level); level = level[0]) {
    dimensions.push({ lower: 1, length: level.length })
    checkedSize(dimensions)
  }
  const elements: Value[] = []
  const collect = (item: Nested<T>, depth: number): boolean => {
    if (!Array.isArray(item)) return depth === dimensions.length && elements.push(convert(item)) > 0
    if (item.length !== dimensions[depth]?.length) return false
    for (const inner of item) if (!collect(inner, depth + 1)) return false
    return true
  }
  return collect(nested, 0) ? new SqlArray(elements, dimensions) : undefined
}
