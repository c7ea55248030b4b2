/**
 * Hashes the right side and streams the left past it. If the right side outgrows memory, both are
 * split by key into partitions on disk, and each pair of partitions is joined in the same way.
 */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { PlanBuilder } from '../builder.ts'
import { BATCH_ROWS, type Evaluator, type Operator, type RowSource, type Run } from '../operator.ts'
import { type HashKey, type KeyReader, keyReader } from '../rows/hash-key.ts'
import { fieldsOf } from '../rows/layout.ts'
import { MemoryBudget } from '../rows/memory-budget.ts'
import { type Demand, type Producer, ProducerSource, readArray, sourceOf } from '../rows/sources.ts'
import { Partitions } from '../rows/spill.ts'
import { Pairing } from './join.ts'

const ENTRY_BYTES = 90
const STEPS_PER_CHECK = 1024

interface Entry {
  readonly row: Row
  /** The next row with this key. */
  next: Entry | undefined
  /** Kept current on the first entry of a key. */
  last: Entry | undefined
  isMatched: boolean
}

class JoinTable {
  readonly chains: Map<HashKey, Entry> = new Map()
  readonly entries: Entry[] = []

  add(key: HashKey, row: Row): void {
    const entry: Entry = { row, next: undefined, last: undefined, isMatched: false }
    this.entries.push(entry)
    if (key === null) return
    const first = this.chains.get(key)
    if (first === undefined) this.chains.set(key, entry)
    else {
      const last = first.last ?? first
      last.next = entry
      first.last = entry
    }
  }
}

class HashJoin implements Operator {
  readonly #node: NodeOf<'hashJoin'>
  readonly #left: Operator
  readonly #right: Operator
  readonly #leftKey: KeyReader
  readonly #rightKey: KeyReader
  readonly #pairing: Pairing
  readonly #condition: Evaluator | undefined

  constructor(node: NodeOf<'hashJoin'>, builder: PlanBuilder) {
    this.#node = node
    this.#left = builder.operator(node.left)
    this.#right = builder.operator(node.right)
    this.#leftKey = keyReader(fieldsOf(node.left.columns, node.leftKeys), 'no key')
    this.#rightKey = keyReader(fieldsOf(node.right.columns, node.rightKeys), 'no key')
    this.#pairing = new Pairing(node)
    this.#condition =
      node.condition && builder.condition(node, node.condition, [...node.left.columns, ...node.right.columns])
  }

  open(run: Run): RowSource {
    return new ProducerSource((demand) => this.#join(this.#left.open(run), this.#right.open(run), run, demand, 0))
  }

  *#join(left: RowSource, right: RowSource, run: Run, demand: Demand, depth: number): Producer {
    const { execution } = run
    const table = new JoinTable()
    if (yield* this.#load(table, right, run)) {
      if (table.entries.length > 0 || this.#pairing.givesUnmatchedLeft) yield* this.#probe(table, left, run, demand)
      if (this.#pairing.givesUnmatchedRight) yield* this.#unmatched(table, run)
      return
    }
    const rights = new Partitions(execution, this.#node.right.columns, depth)
    const lefts = new Partitions(execution, this.#node.left.columns, depth)
    table.chains.clear()
    const loaded = table.entries.splice(0).map(({ row }) => row)
    yield* rights.addAll(sourceOf(readArray(loaded), execution), this.#rightKey)
    loaded.length = 0
    yield* rights.addAll(right, this.#rightKey)
    yield* lefts.addAll(left, this.#leftKey)
    for (const part of new Set([...lefts.used(), ...rights.used()])) {
      yield* this.#join(lefts.source(part), rights.source(part), run, demand, depth + 1)
    }
    lefts.release()
    rights.release()
  }

  /** False if it stopped for want of memory. Rows of one key cannot be split, so they never stop it. */
  *#load(table: JoinTable, source: RowSource, { execution }: Run): Task<boolean> {
    const budget = new MemoryBudget(execution.workMemoryBytes)
    for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
      for (const row of rows) {
        const key = this.#rightKey(row)
        if (key === null && !this.#pairing.givesUnmatchedRight) continue
        table.add(key, row)
        budget.charge(row, ENTRY_BYTES)
      }
      if (budget.isSpent && table.chains.size > 1) return false
    }
    return true
  }

  *#probe({ chains }: JoinTable, source: RowSource, run: Run, demand: Demand): Producer {
    const pairing = this.#pairing
    const readKey = this.#leftKey
    const condition = this.#condition
    const { givesMatches, givesUnmatchedLeft, stopsAtMatch } = pairing
    const scratch: Row = []
    let steps = 0
    for (let rows = yield* source.next(demand.wanted); rows !== undefined; rows = yield* source.next(demand.wanted)) {
      let output: Row[] = []
      for (const row of rows) {
        let isMatched = false
        for (let entry = chains.get(readKey(row)); entry !== undefined; entry = entry.next) {
          if (++steps % STEPS_PER_CHECK === 0 && run.execution.shouldPause()) yield PAUSE
          if (condition !== undefined) {
            const pair = pairing.pair(scratch, row, entry.row)
            const verdict = condition.suspends ? yield* condition.evaluate(pair, run) : condition.evaluate(pair, run)
            if (verdict !== true) continue
          }
          isMatched = true
          entry.isMatched = true
          if (givesMatches && output.push(pairing.result(row, entry.row)) >= demand.wanted) {
            yield output
            output = []
          }
          if (stopsAtMatch) break
        }
        if (!isMatched && givesUnmatchedLeft) output.push(pairing.result(row, undefined))
      }
      yield output
    }
  }

  *#unmatched({ entries }: JoinTable, { execution }: Run): Producer {
    for (let start = 0; start < entries.length; start += BATCH_ROWS) {
      const lonely = entries.slice(start, start + BATCH_ROWS).filter(({ isMatched }) => !isMatched)
      yield lonely.map(({ row }) => this.#pairing.result(undefined, row))
      if (execution.shouldPause()) yield PAUSE
    }
  }
}

export function buildHashJoin(node: NodeOf<'hashJoin'>, builder: PlanBuilder): Operator {
  return new HashJoin(node, builder)
}
