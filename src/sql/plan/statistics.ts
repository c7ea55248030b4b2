/**
 * Statistics that need no ANALYZE: a table's size comes from the store, and a column's distribution
 * from a small sample, taken when a plan first needs it and again when the table has changed enough.
 */

import type { Reader, Snapshot, Space } from '../../store/contract.ts'
import type { ColumnId, TableScan } from '../bind/algebra.ts'
import type { Catalog } from '../catalog/catalog.ts'
import type { TableDefinition } from '../catalog/objects.ts'
import { sizeOf } from '../types/size.ts'
import type { Datum, Ordering } from '../types/type.ts'

const SAMPLE_ROWS = 128
/** Sampling stops early when rows are this large in all. */
const SAMPLE_BYTES = 1 << 20
/** A sample is kept for long, so a column with a larger value goes without one. */
const SAMPLED_VALUE_BYTES = 16 * 1024
const RESAMPLE_AFTER_COMMITS = 1000
/** Sizes within this factor, or both under `SMALL_ROWS`, lead to much the same plans. */
const SIZE_TOLERANCE = 3
const SMALL_ROWS = 20

export interface ColumnSample {
  /** The values that are not null, in order. */
  readonly values: readonly Datum[]
  /** Nulls included. */
  readonly size: number
  readonly ordering: Ordering<Datum>
  /** An estimate for the whole table. */
  readonly distinctCount: number
}

interface TableSamples {
  readonly rows: number
  readonly version: number
  readonly columns: Map<number, ColumnSample>
}

const SAMPLES = new WeakMap<TableDefinition, TableSamples>()

export interface StatisticsSource {
  readonly catalog: Catalog
  readonly reader: Reader
  readonly snapshot: Snapshot
}

export interface AssumedSize {
  readonly space: Space
  readonly rows: number
}

export function differsInSize(assumedRows: number, rows: number): boolean {
  const larger = Math.max(assumedRows, rows)
  return larger > SMALL_ROWS && larger > SIZE_TOLERANCE * Math.min(assumedRows, rows)
}

/** The statistics behind one plan. */
export class Statistics {
  /** The sizes that the plan was chosen for. */
  readonly assumed: AssumedSize[] = []
  readonly #source: StatisticsSource
  readonly #scans = new Set<TableScan>()

  constructor(source: StatisticsSource) {
    this.#source = source
  }

  /** Makes the scan's columns known. */
  register(scan: TableScan): void {
    this.#scans.add(scan)
  }

  rowsIn(space: Space): number {
    let size = this.assumed.find((candidate) => candidate.space === space)
    if (size === undefined) {
      size = { space, rows: this.#source.reader.estimateCount(space) }
      this.assumed.push(size)
    }
    return Math.max(1, size.rows)
  }

  /** Undefined for a computed column, or when the table has no committed rows to sample. */
  distinctCount(id: ColumnId): number | undefined {
    const origin = this.#originOf(id)
    if (origin === undefined) return undefined
    const { table } = origin.scan
    const isUnique = table.indexes.some(
      ({ unique, parts, predicate }) =>
        unique && predicate === undefined && parts.length === 1 && parts[0]?.on === table.columns[origin.position]?.id,
    )
    return isUnique ? this.rowsIn(table.space) : this.sample(id)?.distinctCount
  }

  sample(id: ColumnId): ColumnSample | undefined {
    const origin = this.#originOf(id)
    const ordering = origin?.scan.columns[origin.position]?.type.ordering
    if (origin === undefined || ordering === undefined) return undefined
    const { table } = origin.scan
    const { rows, columns } = this.#samplesOf(table)
    if (rows === 0) return undefined
    let sample = columns.get(origin.position)
    if (sample === undefined) {
      sample = this.#takeSample(table, origin.position, ordering, rows)
      columns.set(origin.position, sample)
    }
    return sample.size === 0 ? undefined : sample
  }

  #originOf(id: ColumnId): { scan: TableScan; position: number } | undefined {
    for (const scan of this.#scans) {
      const position = scan.columns.findIndex((column) => column.id === id)
      if (position >= 0) return { scan, position }
    }
    return undefined
  }

  #samplesOf(table: TableDefinition): TableSamples {
    const { snapshot } = this.#source
    const rows = snapshot.estimateCount(table.space)
    const cached = SAMPLES.get(table)
    const isCurrent =
      cached !== undefined &&
      Math.abs(rows - cached.rows) <= cached.rows / 2 &&
      snapshot.version - cached.version < RESAMPLE_AFTER_COMMITS
    if (isCurrent) return cached
    const fresh = { rows, version: snapshot.version, columns: new Map() }
    SAMPLES.set(table, fresh)
    return fresh
  }

  #takeSample(table: TableDefinition, position: number, ordering: Ordering<Datum>, rows: number): ColumnSample {
    const { snapshot, catalog } = this.#source
    const codec = catalog.codecOf(table)
    const decode = codec.decoder([position])
    const suffices = codec.headTest([position])
    const keys = new Set<string>()
    const values: Datum[] = []
    let bytes = 0
    for (let i = 1; i <= Math.min(SAMPLE_ROWS, 2 * rows) && bytes < SAMPLE_BYTES; i++) {
      // Multiples of the golden ratio spread evenly without falling in step with periodic data.
      const key = snapshot.keyAt(table.space, (i * 0.6180339887498949) % 1)
      const stored = key === undefined || keys.has(key) ? undefined : snapshot.find(table.space, key, suffices)
      if (key === undefined || stored === undefined) continue
      keys.add(key)
      bytes += stored.end - stored.start
      const value = decode(stored)[0] ?? null
      if (sizeOf(value) > SAMPLED_VALUE_BYTES) return { values: [], size: 0, ordering, distinctCount: rows }
      if (value !== null) values.push(value)
    }
    values.sort((left, right) => ordering.compare(left, right))
    const valueCount = (rows * values.length) / Math.max(1, keys.size)
    return { values, size: keys.size, ordering, distinctCount: estimateDistinct(values, ordering, valueCount) }
  }
}

/** Haas and Stokes's estimator, which scales up by the share of values that were seen only once. */
function estimateDistinct(sorted: readonly Datum[], ordering: Ordering<Datum>, population: number): number {
  const counts: number[] = []
  let previous: Datum | undefined
  for (const value of sorted) {
    const isRepeat = previous !== undefined && ordering.compare(previous, value) === 0
    counts.push(isRepeat ? (counts.pop() ?? 0) + 1 : 1)
    previous = value
  }
  const size = sorted.length
  const singles = counts.filter((count) => count === 1).length
  return size === 0 ? 1 : Math.max(1, (size * counts.length) / (size - singles + (singles * size) / population))
}

/** How many sampled values come before `value`, or also equal it. */
export function rankIn({ values, ordering }: ColumnSample, value: Datum, inclusive: boolean): number {
  let low = 0
  let high = values.length
  while (low < high) {
    const middle = (low + high) >> 1
    const order = ordering.compare(values[middle] ?? value, value)
    if (order < 0 || (inclusive && order === 0)) low = middle + 1
    else high = middle
  }
  return low
}
