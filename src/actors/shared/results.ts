/** What a statement gives back, and how rows become JavaScript values. */
import { MAX_RESULT_BYTES } from '../../context/limits.ts'
import { type SqlWarning, sqlError } from '../../context/sql-error.ts'
import type { OperatorStatistics } from '../../sql/execute/statistics.ts'
import type { Environment, Modifier, Row, SqlType, Value } from '../../sql/types/type.ts'

export interface Field {
  readonly name: string
  /** As PostgreSQL names it: `integer`, `character varying`, `text[]`. */
  readonly type: string
}

export interface QueryResult<R = Record<string, unknown>> {
  rows: R[]
  /** The rows returned or, for a write, changed. */
  rowCount: number
  /** The command tag without its count: `SELECT`, `INSERT`, `CREATE TABLE`. */
  command: string
  fields: readonly Field[]
  warnings: SqlWarning[]
  /** For a CALL, the results that the procedure emitted. */
  results?: QueryResult<object>[]
  /** The operator tree with its counters, when the `stats` option asked for it. */
  stats?: OperatorStatistics
}

export interface ResultOptions {
  readonly rowMode?: 'object' | 'array' | undefined
  /** Every value as the text that PostgreSQL prints, or null. */
  readonly raw?: boolean | undefined
  readonly stats?: boolean | undefined
  /** For a caller that encodes values itself: makes what stands for a row in the result. */
  readonly convertRow?: ((row: Row) => object) | undefined
}

export interface ResultColumn {
  readonly name: string
  readonly type: SqlType
  readonly modifier?: Modifier
}

const ROW_OVERHEAD_BYTES = 48
const VALUE_OVERHEAD_BYTES = 8
const OBJECT_BYTES = 64

/** The columns of a result. Every result of one plan shares its shape. */
export class ResultShape {
  static readonly NONE: ResultShape = new ResultShape([])

  readonly fields: readonly Field[]
  readonly #columns: readonly ResultColumn[]
  /** A row starts as a copy of this, so all have one layout, and `__proto__` is an own property like any other. */
  readonly #template: Readonly<Record<string, unknown>>

  constructor(columns: readonly ResultColumn[]) {
    this.#columns = columns
    this.fields = Object.freeze(columns.map(({ name, type }) => Object.freeze({ name, type: type.name })))
    this.#template = Object.fromEntries(columns.map(({ name }) => [name, null]))
  }

  toJs(row: Row, options: ResultOptions, environment: Environment): object {
    if (options.convertRow !== undefined) return options.convertRow(row)
    const isRaw = options.raw === true
    if (options.rowMode === 'array') {
      return this.#columns.map(({ type }, index) => convert(row[index] ?? null, type, isRaw, environment))
    }
    const object = { ...this.#template }
    let index = 0
    for (const { name, type } of this.#columns) object[name] = convert(row[index++] ?? null, type, isRaw, environment)
    return object
  }
}

function convert(value: Value, type: SqlType, isRaw: boolean, environment: Environment): unknown {
  if (value === null) return null
  return isRaw ? type.format(value, environment) : type.toJs(value, environment)
}

/** Adds a row's rough size in memory to a result's, and refuses a result that could exhaust the heap. */
export function growResult(resultBytes: number, row: Row): number {
  let total = resultBytes + ROW_OVERHEAD_BYTES
  for (const value of row) total += VALUE_OVERHEAD_BYTES + sizeOf(value)
  if (total <= MAX_RESULT_BYTES) return total
  throw sqlError('program_limit_exceeded', `result is larger than ${MAX_RESULT_BYTES / 2 ** 20} MiB`, {
    hint: 'Read it with stream(), or in pages.',
  })
}

function sizeOf(value: Value): number {
  if (typeof value === 'string' || value instanceof Uint8Array) return value.length
  return value !== null && typeof value === 'object' ? OBJECT_BYTES : 0
}

export function commandResult(command: string, { warnings }: { readonly warnings: SqlWarning[] }): QueryResult<object> {
  return { rows: [], rowCount: 0, command, fields: ResultShape.NONE.fields, warnings }
}
