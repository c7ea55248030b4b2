import type { SqlType } from '../../sql/types/type.ts'
import type { ResultColumn } from '../shared/results.ts'

/** What a statement takes and gives. */
export interface Description {
  readonly parameterTypes: readonly SqlType[]
  /** Undefined if it returns no rows. */
  readonly columns: readonly ResultColumn[] | undefined
}
