import type { Row, SqlType } from '../types/type.ts'
import type { SessionServices } from './session-services.ts'

/** A read-only relation whose rows are computed from the catalog or the running engine. */
export interface SystemView {
  readonly kind: 'system view'
  readonly oid: number
  readonly schema: 'pg_catalog' | 'information_schema'
  readonly name: string
  readonly columns: readonly { readonly name: string; readonly type: SqlType }[]
  rows(session: SessionServices): Iterable<Row>
}
