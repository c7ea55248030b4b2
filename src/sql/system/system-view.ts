import type { SystemRelation } from '../catalog/builtins.ts'
import type { Row } from '../types/type.ts'
import type { SessionServices } from './session-services.ts'

/** A read-only relation whose rows are computed from the catalog or the running engine. */
export interface SystemView extends SystemRelation {
  rows(session: SessionServices): Iterable<Row>
}
