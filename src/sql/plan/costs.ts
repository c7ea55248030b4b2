/** What each kind of work costs, in units of reading one row in a full scan. */
import type { Estimate } from './plan.ts'

export const COSTS = {
  /**
   * Charged for reading a table from its start. It makes an index win however small the table is,
   * since what is scanned is what serializable transactions conflict on, and since tables grow.
   */
  fullScan: 1000,
  /** Descending a tree to one key. */
  seek: 6,
  expression: 0.15,
  hashInsert: 2,
  hashProbe: 0.7,
  comparison: 0.3,
} as const

/** The cost of the first `rows` rows. */
export function costOfFirst(estimate: Estimate, rows: number | undefined): number {
  if (rows === undefined || rows >= estimate.rows) return estimate.cost
  return estimate.startupCost + ((estimate.cost - estimate.startupCost) * rows) / estimate.rows
}

/** For a step that handles rows as they come. */
export function streaming(input: Estimate, costPerRow: number, rows: number = input.rows): Estimate {
  return { rows: Math.max(1, rows), startupCost: input.startupCost, cost: input.cost + input.rows * costPerRow }
}

/** For a step that reads all its input before it gives a row. */
export function blocking(input: Estimate, costPerRow: number, rows: number = input.rows): Estimate {
  const cost = input.cost + input.rows * costPerRow
  return { rows: Math.max(1, rows), startupCost: cost, cost }
}

export function sorting(input: Estimate, keptRows: number = input.rows): Estimate {
  return blocking(input, COSTS.comparison * Math.log2(2 + Math.min(input.rows, keptRows)))
}
