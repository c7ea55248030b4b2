/**
 * Hashes the right side and streams the left past it. If the right side outgrows memory, both are
 * split by key into partitions on disk, and each pair of partitions is joined in the same way.
 */

import type { Grant, Holder } from '../../../context/memory.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { NodeOf } from '../../plan/plan.ts'
import { ARRAY_BYTES } from '../../types/size.ts'
import type { Row } from '../../types/type.ts'
import type { PlanBuilder } from '../builder.ts'
import { attempt } from '../compile/evaluate.ts'
import { BATCH_ROWS, type Evaluator, type Operator, type RowSource, type Run } from '../operator.ts'
import { Batch, type Bulk, bulkOf, LIGHT_ROW_BYTES } from '../rows/batch.ts'
import { type KeyReader, keyReader, sizeOfEntry } from '../rows/hash-key.ts'
import { fieldsOf } from '../rows/layout.ts'
import { Pacer } from '../rows/pacer.ts'
import { type Demand, type Producer, ProducerSource, sourceOf } from '../rows/sources.ts'
import { Partitions } from '../rows/spill.ts'
import { Pairing } from './join.ts'
import { JoinTable, NO_MATCH } from './join-table.ts'

const STEPS_PER_CHECK = 1024

class HashJoin implements Operator {
  readonly #node: NodeOf<'hashJoin'>
  readonly #left: Operator
  readonly #right: Operator
  readonly #leftKey: KeyReader
  readonly #rightKey: KeyReader
  readonly #pairing: Pairing
  readonly #condition: Evaluator | undefined
  readonly #bulk: Bulk | undefined
  readonly #holder: Holder = { name: 'a join whose inner rows all share one key' }

  constructor(node: NodeOf<'hashJoin'>, builder: PlanBuilder) {
    this.#node = node
    this.#left = builder.operator(node.left)
    this.#right = builder.operator(node.right)
    this.#leftKey = keyReader(fieldsOf(node.left.columns, node.leftKeys), 'no key')
    this.#rightKey = keyReader(fieldsOf(node.right.columns, node.rightKeys), 'no key')
    this.#pairing = new Pairing(node)
    this.#bulk = bulkOf(node.columns)
    this.#condition =
      node.condition && builder.condition(node, node.condition, [...node.left.columns, ...node.right.columns])
  }

  open(run: Run): RowSource {
    return new ProducerSource((demand) => this.#join(this.#left.open(run), this.#right.open(run), run, demand, 0))
  }

  *#join(left: RowSource, right: RowSource, run: Run, demand: Demand, depth: number): Producer {
    const { execution } = run
    const table = new JoinTable(this.#node.right.columns.length)
    const grant = execution.memory.grantTo(this.#holder)
    if (yield* this.#load(table, right, grant, run)) {
      if (table.size === 0 && !this.#pairing.givesUnmatchedLeft) return
      yield* table.index(execution)
      const matched = this.#pairing.givesUnmatchedRight ? new Uint8Array(table.size) : undefined
      if (table.isUnique && table.heaviestBytes < LIGHT_ROW_BYTES && this.#condition === undefined)
        yield* this.#lookUp(table, matched, left, demand)
      else yield* this.#probe(table, matched, left, run, demand)
      if (matched !== undefined) yield* this.#unmatched(table, matched, run)
      return grant.release()
    }
    const rights = new Partitions(execution, this.#node.right.columns, depth)
    const lefts = new Partitions(execution, this.#node.left.columns, depth)
    yield* rights.addAll(sourceOf(table.drain(), bulkOf(this.#node.right.columns), execution), this.#rightKey)
    grant.release()
    yield* rights.addAll(right, this.#rightKey)
    yield* rights.seal()
    yield* lefts.addAll(left, this.#leftKey)
    yield* lefts.seal()
    for (const part of new Set([...lefts.used(), ...rights.used()])) {
      yield* this.#join(lefts.source(part), rights.source(part), run, demand, depth + 1)
    }
    lefts.release()
    rights.release()
  }

  /** False if it stopped for want of memory. */
  *#load(table: JoinTable, source: RowSource, grant: Grant, { execution }: Run): Task<boolean> {
    for (let rows = yield* source.next(BATCH_ROWS); rows !== undefined; rows = yield* source.next(BATCH_ROWS)) {
      let batchBytes = 0
      for (const row of rows) {
        const key = this.#rightKey(row)
        if (key === null && !this.#pairing.givesUnmatchedRight) continue
        const bytes = sizeOfEntry(key, row) - ARRAY_BYTES
        table.add(key, row, bytes)
        batchBytes += bytes
      }
      if (table.hasSeveralKeys) grant.add(batchBytes)
      else grant.require(batchBytes)
      if (table.hasSeveralKeys && grant.isFull(execution.workMemoryBytes)) return false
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
    const output = new Batch(this.#bulk, run.execution)
    let steps = 0
    for (let rows = yield* source.next(demand.wanted); rows !== undefined; rows = yield* source.next(demand.wanted)) {
      // Looking up a whole batch at once lets the processor wait for several cache misses together.
      const firsts = rows.map((row) => table.first(this.#leftKey(row)))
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
          if (givesMatches && output.add(pairing.result(row, values, match * width), demand.wanted)) yield output.take()
          if (stopsAtMatch) break
        }
        if (!isMatched && givesUnmatchedLeft && output.add(pairing.result(row, undefined, 0))) yield output.take()
      }
      yield output.take()
    }
  }

  *#unmatched({ values, width, size }: JoinTable, matched: Uint8Array, { execution }: Run): Producer {
    const output = new Batch(this.#bulk, execution)
    for (let row = 0; row < size; row++) {
      if (matched[row] === 0 && output.add(this.#pairing.result(undefined, values, row * width))) yield output.take()
      if (row % BATCH_ROWS === 0 && execution.shouldPause()) yield PAUSE
    }
    yield output.take()
  }
}

export function buildHashJoin(node: NodeOf<'hashJoin'>, builder: PlanBuilder): Operator {
  return new HashJoin(node, builder)
}
