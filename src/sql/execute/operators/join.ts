/** What hash joins and loop joins share: which rows each type of join gives, and how they are made. */
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import { positionOf } from '../rows/layout.ts'

export class Pairing {
  readonly givesMatches: boolean
  readonly givesUnmatchedLeft: boolean
  readonly givesUnmatchedRight: boolean
  /** Whether one match decides the fate of a left row. */
  readonly stopsAtMatch: boolean
  readonly #leftWidth: number
  readonly #rightWidth: number
  readonly #output: readonly number[]

  constructor(node: NodeOf<'hashJoin' | 'loopJoin'>) {
    const { type, left, right } = node
    const both = [...left.columns, ...right.columns]
    this.givesMatches = type !== 'anti'
    this.givesUnmatchedLeft = type === 'left' || type === 'full' || type === 'anti'
    this.givesUnmatchedRight = type === 'right' || type === 'full'
    this.stopsAtMatch = type === 'semi' || type === 'anti'
    this.#leftWidth = left.columns.length
    this.#rightWidth = right.columns.length
    this.#output = node.columns.map((column) => positionOf(both, column))
  }

  /** Lays both rows side by side in `scratch`. The right one is in `right` from `start` on. */
  pair(scratch: Row, left: Row, right: Row, start: number): Row {
    const width = this.#leftWidth
    for (let i = 0; i < width; i++) scratch[i] = left[i] ?? null
    for (let i = 0; i < this.#rightWidth; i++) scratch[width + i] = right[start + i] ?? null
    return scratch
  }

  /** A missing side reads as nulls. */
  result(left: Row | undefined, right: Row | undefined, start: number): Row {
    const width = this.#leftWidth
    const output = this.#output
    const row: Row = new Array(output.length)
    for (let i = 0; i < output.length; i++) {
      const position = output[i] ?? 0
      row[i] = (position < width ? left?.[position] : right?.[start + position - width]) ?? null
    }
    return row
  }
}
