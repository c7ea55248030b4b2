/** A file of rows and named columns, whatever its format. */
import type { JsonKind } from '../../sql/types/json/scanner.ts'
import { UsageError } from '../errors.ts'

/** A JSON value other than a string or null, as it is written. */
export interface JsonCell {
  readonly kind: JsonKind
  readonly text: string
}

/** Undefined is a key that a JSON object lacks. */
export type Cell = string | JsonCell | null | undefined

export interface SheetRow {
  /** Where it starts in the file. */
  readonly line: number
  readonly cells: readonly Cell[]
}

export interface Sheet {
  readonly name: string
  /** Undefined for JSON, whose values say what they are. */
  readonly delimiter: string | undefined
  /** As the file has them; empty for a column without one. All are known once the rows have been read. */
  readonly headings: readonly string[]
  /** What was left out, or taken on trust, when the rows were read. */
  readonly notices: readonly string[]
  /** False until the rows have been read, and again if a column has been split in two since they were. */
  readonly isSettled: boolean
  /** Tells a sheet that joins alike headings into one column that these names are different columns. */
  keepApart?(names: readonly string[]): void
  /** From the start, each time. */
  batches(): AsyncIterable<SheetRow[]>
}

export function faultAt(file: { readonly name: string }, line: number, message: string): UsageError {
  return new UsageError(`${file.name}:${line}: ${message}`)
}
