import assert from 'node:assert/strict'
import type { Engine, Statements } from '../engine.ts'

/** Named figures. Those that end in PerSecond are better when higher, and the rest when lower. */
export type Figures = Record<string, number>

export interface Workload {
  readonly clients: number
  /** Sets up, measures, and checks the results. */
  run(engine: Engine): Promise<Figures>
}

const WARM_UP_MS = 1000
const MEASURED_MS = 3000
const ROWS_PER_INSERT = 100

export async function insertRows(
  target: Statements,
  table: string,
  count: number,
  rowAt: (index: number) => unknown[],
): Promise<void> {
  const width = rowAt(0).length
  const textFor = (rows: number): string => {
    const tuple = (_: unknown, row: number): string =>
      `(${Array.from({ length: width }, (_, column) => `$${row * width + column + 1}`)})`
    return `insert into ${table} values ${Array.from({ length: rows }, tuple)}`
  }
  const fullText = textFor(ROWS_PER_INSERT)
  for (let start = 0; start < count; start += ROWS_PER_INSERT) {
    const rows = Math.min(ROWS_PER_INSERT, count - start)
    const params: unknown[] = []
    for (let index = start; index < start + rows; index++) params.push(...rowAt(index))
    await target.query(rows === ROWS_PER_INSERT ? fullText : textFor(rows), params)
  }
}

export async function createTable(
  engine: Engine,
  name: string,
  columns: string,
  count: number,
  rowAt: (index: number) => unknown[],
): Promise<void> {
  await engine.query(`create table ${name} (${columns})`)
  if (count > 0) await engine.transaction((tx) => insertRows(tx, name, count, rowAt))
}

export function percentile(values: readonly number[], fraction: number): number {
  return (
    values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * fraction))] ?? Number.NaN
  )
}

/** Each client starts its next operation when its last has ended. Gives the figures, and how many were done in all. */
export async function closedLoop(
  clients: number,
  operation: () => Promise<void>,
): Promise<{ figures: Figures; total: number }> {
  const fromMs = performance.now() + WARM_UP_MS
  const untilMs = fromMs + MEASURED_MS
  const latenciesMs: number[] = []
  let total = 0
  const client = async (): Promise<void> => {
    for (let startMs = performance.now(); startMs < untilMs; total++) {
      await operation()
      const endMs = performance.now()
      if (endMs >= fromMs && endMs < untilMs) latenciesMs.push(endMs - startMs)
      startMs = endMs
    }
  }
  await Promise.all(Array.from({ length: clients }, client))
  const transactionsPerSecond = latenciesMs.length / (MEASURED_MS / 1000)
  return {
    figures: { transactionsPerSecond, p50Ms: percentile(latenciesMs, 0.5), p99Ms: percentile(latenciesMs, 0.99) },
    total,
  }
}

export async function expectNumber(engine: Engine, query: string, expected: number): Promise<void> {
  const [row = {}] = (await engine.query(query)).rows
  assert.equal(Number(Object.values(row)[0]), expected, query)
}

export function below(limit: number): number {
  return Math.floor(Math.random() * limit)
}
