import type { FunctionDefinition } from '../catalog/objects.ts'
import type { Signature } from '../functions/routine.ts'
import type { SqlType } from '../types/type.ts'

/** A `LANGUAGE sql` function as overload resolution sees it. */
export interface SqlFunction extends Signature {
  readonly kind: 'sql'
  readonly schemaName: string
  readonly args: readonly SqlType[]
  readonly returns: SqlType
  readonly definition: FunctionDefinition
}
