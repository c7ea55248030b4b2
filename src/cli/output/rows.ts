export type TextRow = readonly (string | null)[]

export interface Column {
  readonly name: string
  readonly type: string
}

/** Rows whose values are the text that PostgreSQL prints. */
export interface TextRows {
  readonly fields: readonly Column[]
  readonly rows: readonly TextRow[]
}

const NUMBER_TYPES = new Set(['smallint', 'integer', 'bigint', 'numeric', 'real', 'double precision', 'oid'])

export function isNumber({ type }: Column): boolean {
  return NUMBER_TYPES.has(type)
}
