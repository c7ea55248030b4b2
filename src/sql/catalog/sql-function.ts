import type { Signature } from '../functions/routine.ts'
import type { SqlType } from '../types/type.ts'
import type { FunctionDefinition } from './objects.ts'

/** A `LANGUAGE sql` function as overload resolution sees it. Binding a call puts the body in its place. */
export interface SqlFunction extends Signature {
  readonly kind: 'sql'
  readonly args: readonly SqlType[]
  readonly returns: SqlType
  readonly definition: FunctionDefinition
}
