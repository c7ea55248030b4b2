import type { FunctionDefinition } from '../catalog/objects.ts'
import type { StoredExpression } from '../catalog/stored-sql.ts'
import type { Signature } from '../functions/routine.ts'
import type { SqlType } from '../types/type.ts'

/** A routine of the catalog as overload resolution sees it. */
export interface StoredRoutine extends Omit<Signature, 'defaults'> {
  readonly kind: 'sql'
  readonly schemaName: string
  readonly defaults: readonly StoredExpression[]
  readonly definition: FunctionDefinition
}

/** The same for one call, in which nothing is polymorphic or variadic. */
export interface SqlFunction extends StoredRoutine {
  readonly args: readonly SqlType[]
  readonly returns: SqlType
}
