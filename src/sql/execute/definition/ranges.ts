/** CREATE TYPE … AS RANGE. */

import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { QualifiedName } from '../../bind/command.ts'
import { hasOrdering } from '../../bind/scalar/comparison.ts'
import type { SqlType } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { claimName, creationSchema } from './naming.ts'

export function* createRange(execution: Execution, name: QualifiedName, subtype: SqlType): Task<void> {
  const { id: schemaId } = yield* creationSchema(execution, name)
  yield* claimName(execution, 'range', schemaId, name.name)
  if (['pseudo', 'unknown'].includes((subtype.element ?? subtype).category))
    throw sqlError('datatype_mismatch', `range subtype cannot be ${subtype.name}`)
  if (!hasOrdering(subtype))
    throw sqlError(
      'undefined_object',
      `data type ${subtype.name} has no default operator class for access method "btree"`,
    )
  const id = execution.counters.nextObjectId()
  yield* save(execution, { kind: 'range', id, schemaId, name: name.name, subtypeOid: subtype.oid })
}
