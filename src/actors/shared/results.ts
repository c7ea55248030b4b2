/** What a statement gives back, and how rows become JavaScript values. */

import type { SqlWarning } from '../../context/sql-error.ts'
import { type Bulk, bulkOf } from '../../sql/execute/rows/batch.ts'
import type { OperatorStatistics } from '../../sql/execute/statistics.ts'
import { fixedJsSizeOf } from '../../sql/types/js-size.ts'
import type { Environment, JsForms, Modifier, Row, SqlType, Value } from '../../sql/types/type.ts'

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

export interface ResultOptions extends JsForms {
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

/** However it is converted, a row whose large values weigh no more than this is soon done, and takes little. */
const LIGHT_ROW_BYTES = 16 * 1024

/** The columns of a result. Every result of one plan shares its shape. */
export class ResultShape {
  static readonly NONE: ResultShape = new ResultShape([])

  readonly fields: readonly Field[]
  readonly columns: readonly ResultColumn[]
  /** What the columns of a fixed size take in each converted row, and the other columns. */
  readonly fixedBytes: number
  readonly varying: readonly { readonly position: number; readonly type: SqlType }[]
  readonly #bulk: Bulk | undefined
  /** A row starts as a copy of this, so all have one layout, and `__proto__` is an own property like any other. */
  readonly #template: Readonly<Record<string, unknown>>

  constructor(columns: readonly ResultColumn[]) {
    this.columns = columns
    this.#bulk = bulkOf(columns)
    this.fixedBytes = columns.reduce((bytes, { type }) => bytes + (fixedJsSizeOf(type) ?? 0), 0)
    this.varying = columns.flatMap(({ type }, position) =>
      fixedJsSizeOf(type) === undefined ? { position, type } : [],
    )
    this.fields = Object.freeze(columns.map(({ name, type }) => Object.freeze({ name, type: type.name })))
    this.#template = Object.fromEntries(columns.map(({ name }) => [name, null]))
  }

  toJs(row: Row, options: ResultOptions, environment: Environment): object {
    if (options.convertRow !== undefined) return options.convertRow(row)
    if (options.rowMode === 'array') {
      return this.columns.map(({ type }, index) => convert(row[index] ?? null, type, options, environment))
    }
    const object = { ...this.#template }
    let index = 0
    for (const { name, type } of this.columns) object[name] = convert(row[index++] ?? null, type, options, environment)
    return object
  }

  /** The same, where the values at some positions have been converted already. */
  toJsWith(
    converted: ReadonlyMap<number, unknown>,
    row: Row,
    options: ResultOptions,
    environment: Environment,
  ): object {
    const entries = this.columns.map(({ name, type }, index): [string, unknown] => [
      name,
      converted.has(index) ? converted.get(index) : convert(row[index] ?? null, type, options, environment),
    ])
    return options.rowMode === 'array' ? entries.map(([, value]) => value) : Object.fromEntries(entries)
  }

  isLight(row: Row): boolean {
    return this.#bulk === undefined || this.#bulk(row) <= LIGHT_ROW_BYTES
  }
}

function convert(value: Value, type: SqlType, options: ResultOptions, environment: Environment): unknown {
  if (value === null) return null
  return options.raw === true ? type.format(value, environment) : type.toJs(value, environment, options)
}

export function commandResult(command: string, { warnings }: { readonly warnings: SqlWarning[] }): QueryResult<object> {
  return { rows: [], rowCount: 0, command, fields: ResultShape.NONE.fields, warnings }
}
