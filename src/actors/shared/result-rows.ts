/** The rows of one result as the caller will get them, counted as they are gathered. */
import { MAX_RESULT_BYTES } from '../../context/limits.ts'
import { describeUse, formatBytes, type Grant, type MemoryBudget, SMALL_BYTES } from '../../context/memory.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { Execution } from '../../sql/execute/execution.ts'
import { JsScales } from '../../sql/types/js-size.ts'
import { jsonParser } from '../../sql/types/json/javascript.ts'
import { parseInSteps, STEP_LENGTH } from '../../sql/types/json/parse-in-steps.ts'
import { jsonbType, jsonType } from '../../sql/types/json.ts'
import { ARRAY_BYTES, sizeOfAll } from '../../sql/types/size.ts'
import type { Row } from '../../sql/types/type.ts'
import type { ResultOptions, ResultShape } from './results.ts'

/** Results leave the rest of the budget to the rows on their way, so that one too large fails as a result. */
const RESULT_SHARE = 7 / 8
/** A result within this share is not to blame if memory runs out. Nor is a batch of a stream. */
const BLAMELESS_SHARE = 1 / 16

export class ResultRows {
  readonly rows: object[] = []
  bytes = 0
  readonly #shape: ResultShape
  readonly #options: ResultOptions
  readonly #execution: Execution
  readonly #kind: 'result' | 'batch'
  readonly #scales = new JsScales()
  /** Most results are too small to need one. */
  #grant: Grant | undefined

  constructor(shape: ResultShape, options: ResultOptions, execution: Execution, kind: 'result' | 'batch' = 'result') {
    this.#kind = kind
    this.#shape = shape
    this.#options = options
    this.#execution = execution
  }

  /** Refuses a result that could exhaust the heap. Gives a task if the row is too large to convert in one step. */
  add(row: Row): Task<void> | undefined {
    const bytes = this.#sizeOf(row)
    this.bytes += bytes
    if (this.bytes - (this.#grant?.bytes ?? 0) > SMALL_BYTES) this.#count()
    const { raw, convertRow } = this.#options
    if (bytes > STEP_LENGTH && !raw && !convertRow) return this.#addInSteps(row)
    this.rows.push(this.#shape.toJs(row, this.#options, this.#execution))
    return undefined
  }

  *addAll(rows: readonly Row[]): Task<void> {
    for (const row of rows) {
      const adding = this.add(row)
      if (adding !== undefined) yield* adding
    }
  }

  #sizeOf(row: Row): number {
    if (this.#options.convertRow !== undefined) return sizeOfAll(row)
    const scales = this.#scales
    if (this.#options.raw) return row.reduce<number>((bytes, value) => bytes + scales.sizeOfText(value), ARRAY_BYTES)
    let bytes = ARRAY_BYTES + this.#shape.fixedBytes
    for (const { position, type } of this.#shape.varying) bytes += scales.sizeOf(row[position] ?? null, type)
    return bytes
  }

  #count(): void {
    this.#grant ??= this.#execution.memory.part('a result')
    const { budget } = this.#grant
    if (this.#kind === 'result' && this.bytes > Math.min(MAX_RESULT_BYTES, budget.limitBytes * BLAMELESS_SHARE))
      this.#checkSize(this.#grant)
    this.#grant.require(this.bytes - this.#grant.bytes)
  }

  #checkSize({ budget, bytes: countedBytes }: Grant): void {
    const sharedBytes = budget.limitBytes * RESULT_SHARE
    const limitBytes = Math.min(MAX_RESULT_BYTES, sharedBytes)
    if (this.bytes > limitBytes) throw tooLarge(formatBytes(limitBytes), budget)
    if (budget.bytes + this.bytes - countedBytes > sharedBytes) throw tooLarge('the memory that is left', budget)
  }

  *#addInSteps(row: Row): Task<void> {
    const parse = jsonParser(this.#execution, this.#options)
    const documents = new Map<number, unknown>()
    for (const [position, { type }] of this.#shape.columns.entries()) {
      const value = row[position] ?? null
      if (value === null || (type.oid !== jsonType.oid && type.oid !== jsonbType.oid)) continue
      documents.set(position, yield* parseInSteps(type.format(value, this.#execution), parse, this.#execution))
    }
    this.rows.push(this.#shape.toJsWith(documents, row, this.#options, this.#execution))
  }
}

function tooLarge(limit: string, budget: MemoryBudget): SqlError {
  return sqlError('program_limit_exceeded', `result is larger than ${limit}`, {
    detail: describeUse(budget),
    hint: 'Read it with stream(), or in pages.',
  })
}
