import type { FunctionDefinition } from '../catalog/objects.ts'
import type { StoredExpression } from '../catalog/stored-sql.ts'
import type { Signature } from '../functions/routine.ts'
import type { SqlType } from '../types/type.ts'

/** A `LANGUAGE sql` function as overload resolution sees it. */
export interface SqlFunction extends Omit<Signature, 'defaults'> {
  readonly kind: 'sql'
  readonly schemaName: string
  readonly args: readonly SqlType[]
  readonly defaults: readonly StoredExpression[]
  readonly returns: SqlType
  readonly definition: FunctionDefinition
}
