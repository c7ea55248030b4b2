import type { A_Const, ColumnRef, FuncCall, JoinExpr, RangeVar, TypeName } from 'libpg-query'
import type { DomainDefinition, RelationDefinition, TableDefinition, ViewDefinition } from '../catalog/objects.ts'
import type { Routine } from '../functions/routine.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { SqlFunction } from '../system/sql-function.ts'
import type { SystemView } from '../system/system-view.ts'
import type { SqlType, Value } from '../types/type.ts'

export interface ColumnOrigin {
  readonly relation: TableDefinition | ViewDefinition
  readonly position: number
}

export interface FoundColumn {
  /** The alias or table name that reaches it. A column merged by USING has none. */
  readonly qualifier: string | undefined
  readonly name: string
  /** Set when it comes straight from a table or view of the FROM list. */
  readonly origin?: ColumnOrigin | undefined
}

/** Learns what each name in a statement's own text meant. It hears nothing from inside views and functions. */
export interface BindObserver {
  /** Not called for a WITH query. */
  relation?(node: RangeVar, relation: RelationDefinition | SystemView): void
  /** One column, or all that a star stands for. Not called for a whole row, nor for an output name in ORDER BY. */
  columns?(node: ColumnRef, found: readonly FoundColumn[]): void
  routine?(node: FuncCall, routine: Routine<SessionServices> | SqlFunction): void
  domain?(node: TypeName, domain: DomainDefinition): void
  type?(node: TypeName, type: SqlType): void
  /** A string literal was read as a value of this type. */
  literal?(node: A_Const, type: SqlType, value: Value): void
  join?(node: JoinExpr, usingNames: readonly string[]): void
}
