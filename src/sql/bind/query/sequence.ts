import type { SequenceDefinition } from '../../catalog/objects.ts'
import { positionOf, sequenceById } from '../../catalog/sequences.ts'
import type { SessionServices } from '../../catalog/session-services.ts'
import type { SystemView } from '../../catalog/system-view.ts'
import { boolType } from '../../types/boolean.ts'
import { int8Type } from '../../types/integer.ts'
import type { Row } from '../../types/type.ts'

/** A sequence read as a table is one row. No values are logged ahead, so `log_cnt` is always 0. */
export function viewOfSequence({ id, name }: SequenceDefinition): SystemView {
  return {
    kind: 'system view',
    schema: 'pg_catalog',
    oid: id,
    name,
    columns: [
      { name: 'last_value', type: int8Type },
      { name: 'log_cnt', type: int8Type },
      { name: 'is_called', type: boolType },
    ],
    rows(session: SessionServices): Row[] {
      const { value, isCalled } = positionOf(session, sequenceById(session, id))
      return [[value, 0, isCalled]]
    },
  }
}
