/**
 * Hashes the right side and streams the left past it. If the right side outgrows memory, both are
 * split by key into partitions on disk, and each pair of partitions is joined in the same way.
 */
import { PAUSE, type Task } from '../../../context/task.ts'
import type { NodeOf } from '../../plan/plan.ts'
import type { Row } from '../../types/type.ts'
import type { PlanBuilder } from '../builder.ts'
import { attempt } from '../compile/evaluate.ts'
import { BATCH_ROWS, type Evaluator, type Operator, type RowSource, type Run } from '../operator.ts'
import { type KeyReader, keyReader } from '../rows/hash-key.ts'
import { fieldsOf } from '../rows/layout.ts'
import { HeapGuard, MemoryBudget } from '../rows/memory-budget.ts'
import { Pacer } from '../rows/pacer.ts'
import { type Demand, type Producer, ProducerSource, sourceOf } from '../rows/sources.ts'
import { Partitions } from '../rows/spill.ts'
import { Pairing } from './join.ts'
import { JoinTable, NO_MATCH } from './join-table.ts'

const ENTRY_BYTES = 24
const STEPS_PER_CHECK = 1024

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
    const table = new JoinTable(this.#node.right.columns.length)
    if (yield* this.#load(table, right, run)) {
      if (table.size === 0 && !this.#pairing.givesUnmatchedLeft) return
      yield* table.index(execution)
      const matched = this.#pairing.givesUnmatchedRight ? new Uint8Array(table.size) : undefined
      if (table.isUnique && this.#condition === undefined) yield* this.#lookUp(table, matched, left, demand)
      else yield* this.#probe(table, matched, left, run, demand)
      if (matched !== undefined) yield* this.#unmatched(table, matched, run)
      return
    }
    const rights = new Partitions(execution, this.#node.right.columns, depth)
    const lefts = new Partitions(execution, this.#node.left.columns, depth)
    yield* rights.addAll(sourceOf(table.drain(), execution), this.#rightKey)
    yield* rights.addAll(right, this.#rightKey)
    yield* lefts.addAll(left, this.#leftKey)
    for (const part of new Set([...lefts.used(), ...rights.used()])) {
      yield* this.#join(lefts.source(part), rights.source(part), run, demand, depth + 1)
    }
    lefts.release()
    rights.release()
  }

  /** False if it stopped for want of memory. */
  *#load(table: JoinTable, source: RowSource, { execution }: Run): Task<boolean> {
    const budget = new MemoryBudget(execution.workMemoryBytes)
    const guard = new HeapGuard('a join whose inner rows all share one key')
    for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
      for (const row of rows) {
        const key = this.#rightKey(row)
        if (key === null && !this.#pairing.givesUnmatchedRight) continue
        table.add(key, row)
        budget.charge(row, ENTRY_BYTES)
        if (!table.hasSeveralKeys) guard.charge(row)
      }
      if (budget.isSpent && table.hasSeveralKeys) return false
    }
    return true
  }

  /** The usual join, to a key: a row has one match at most, so a batch needs no pause and cannot grow. */
  *#lookUp(table: JoinTable, matched: Uint8Array | undefined, source: RowSource, demand: Demand): Producer {
    for (let rows = yield* source.next(demand.wanted); rows !== undefined; rows = yield* source.next(demand.wanted)) {
      yield this.#pairEach(rows, table, matched)
    }
  }

  /** Puts the results in the place of the rows. */
  #pairEach(rows: Row[], table: JoinTable, matched: Uint8Array | undefined): Row[] {
    const pairing = this.#pairing
    const { values, width } = table
    let count = 0
    for (const row of rows) {
      const match = table.first(this.#leftKey(row))
      if (match === NO_MATCH) {
        if (pairing.givesUnmatchedLeft) rows[count++] = pairing.result(row, undefined, 0)
        continue
      }
      if (matched !== undefined) matched[match] = 1
      if (pairing.givesMatches) rows[count++] = pairing.result(row, values, match * width)
    }
    rows.length = count
    return rows
  }

  *#probe(table: JoinTable, matched: Uint8Array | undefined, source: RowSource, run: Run, demand: Demand): Producer {
    const pairing = this.#pairing
    const condition = this.#condition
    const { givesMatches, givesUnmatchedLeft, stopsAtMatch } = pairing
    const { values, width } = table
    const scratch: Row = []
    const pacer = new Pacer(run.execution)
    let steps = 0
    for (let rows = yield* source.next(demand.wanted); rows !== undefined; rows = yield* source.next(demand.wanted)) {
      // Looking up a whole batch at once lets the processor wait for several cache misses together.
      const firsts = rows.map((row) => table.first(this.#leftKey(row)))
      let output: Row[] = []
      for (let i = 0; i < rows.length; i++) {
        const row = rows[i] ?? scratch
        let isMatched = false
        for (let match = firsts[i] ?? NO_MATCH; match !== NO_MATCH; match = table.next(match)) {
          if (++steps % STEPS_PER_CHECK === 0 && run.execution.shouldPause()) yield PAUSE
          if (condition !== undefined) {
            const pair = pairing.pair(scratch, row, values, match * width)
            let verdict = attempt(condition, pair, run)
            if (verdict === undefined && condition.suspends) verdict = yield* condition.evaluate(pair, run)
            if (pacer.isDue()) yield PAUSE
            if (verdict !== true) continue
          }
          isMatched = true
          if (matched !== undefined) matched[match] = 1
          if (givesMatches && output.push(pairing.result(row, values, match * width)) >= demand.wanted) {
            yield output
            output = []
          }
          if (stopsAtMatch) break
        }
        if (!isMatched && givesUnmatchedLeft) output.push(pairing.result(row, undefined, 0))
      }
      yield output
    }
  }

  *#unmatched({ values, width, size }: JoinTable, matched: Uint8Array, { execution }: Run): Producer {
    for (let start = 0; start < size; start += BATCH_ROWS) {
      const output: Row[] = []
      for (let row = start; row < size && row < start + BATCH_ROWS; row++) {
        if (matched[row] === 0) output.push(this.#pairing.result(undefined, values, row * width))
      }
      yield output
      if (execution.shouldPause()) yield PAUSE
    }
  }
}

export function buildHashJoin(node: NodeOf<'hashJoin'>, builder: PlanBuilder): Operator {
  return new HashJoin(node, builder)
}
