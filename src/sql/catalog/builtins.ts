/**
 * What every database has without creating it. The system views and object-name types read the catalog, so they are
 * made above it, in `src/sql/system`, and handed to it.
 */

import type { Cast } from '../functions/routine.ts'
import type { SqlType } from '../types/type.ts'

/** The name and shape of a system view. */
export interface SystemRelation {
  readonly kind: 'system view'
  readonly oid: number
  readonly schema: 'pg_catalog' | 'information_schema'
  readonly name: string
  readonly columns: readonly { readonly name: string; readonly type: SqlType }[]
}

export interface Builtins {
  findRelation(schema: string, name: string): SystemRelation | undefined
  relationByOid(oid: number): SystemRelation | undefined
  /** By the name in `pg_type`. */
  typeByName(name: string): SqlType | undefined
  typeByOid(oid: number): SqlType | undefined
  findCast(from: SqlType, to: SqlType): Cast | undefined
}
