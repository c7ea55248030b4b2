/** Rows as the lines of COPY's output. */

import type { Column } from '../../bind/algebra.ts'
import type { CopyOptions } from '../../bind/copy/options.ts'
import type { Environment, Row } from '../../types/type.ts'
import { chosenColumns } from './chosen-columns.ts'
import { type FieldSyntax, fieldSyntaxOf } from './fields.ts'

export class RowWriter {
  readonly #columns: readonly Column[]
  readonly #options: CopyOptions
  readonly #syntax: FieldSyntax
  readonly #alwaysQuoted: readonly boolean[]

  constructor(columns: readonly Column[], options: CopyOptions) {
    this.#columns = columns
    this.#options = options
    this.#syntax = fieldSyntaxOf(options)
    this.#alwaysQuoted = chosenColumns('FORCE_QUOTE', options.forceQuote, columns)
  }

  /** Undefined unless one was asked for. */
  get header(): string | undefined {
    const { header, delimiter } = this.#options
    return header ? `${this.#columns.map(({ name }) => this.#syntax.write(name, false)).join(delimiter)}\n` : undefined
  }

  line(row: Row, environment: Environment): string {
    const { delimiter, nullText } = this.#options
    let line = ''
    let index = 0
    for (const { type } of this.#columns) {
      const value = row[index] ?? null
      const isForced = this.#alwaysQuoted[index] === true
      if (index++ > 0) line += delimiter
      line += value === null ? nullText : this.#syntax.write(type.format(value, environment), isForced)
    }
    return `${line}\n`
  }
}
