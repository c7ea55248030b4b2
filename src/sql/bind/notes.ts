/**
 * What the binder made of each node of a statement that is to be stored. The binder's own result will not do for that:
 * views, WITH queries and functions are inlined in it, and the syntax is gone. Nothing is noted from inside those.
 */

import type { A_Const, ColumnRef, FuncCall, JoinExpr, Node, RangeFunction, RangeVar, SelectStmt } from 'libpg-query'
import type { ObjectId } from '../catalog/ids.ts'
import type { RelationDefinition } from '../catalog/objects.ts'
import type { Callable } from '../system/routines.ts'
import type { SystemView } from '../system/system-view.ts'
import type { SqlType } from '../types/type.ts'
import type { Column, Expression } from './algebra.ts'
import type { Field, Query, RangeItem } from './scope.ts'

/** A column or all that a star stands for, a whole row, or a system column. */
export type NotedReference =
  { readonly fields: readonly Field[] } | { readonly row: RangeItem } | { readonly system: Field }

export interface NotedCall {
  readonly routine: Callable
  /** In the order of the routine's parameters, and of their types. */
  readonly args: readonly Expression[]
  readonly returns: SqlType
}

/** One function of a FROM item. */
export interface NotedFunction {
  readonly node: Node
  readonly columns: readonly Column[]
  readonly hasDefinitions: boolean
}

export class Notes {
  /** What was bound in place of `t.f` or `f(t)`. */
  readonly meanings = new Map<Node, Node>()
  /** Before any conversion that its context asked for. */
  readonly expressions = new Map<Node, Expression>()
  /** The type that a literal without one was given. */
  readonly literals = new Map<A_Const, SqlType>()
  readonly references = new Map<ColumnRef, NotedReference>()
  readonly calls = new Map<FuncCall, NotedCall>()
  /** By the node that brought it into scope. */
  readonly items = new Map<object, RangeItem>()
  /** None for a WITH query. */
  readonly relations = new Map<RangeVar, RelationDefinition | SystemView>()
  readonly merges = new Map<JoinExpr, readonly Record<'left' | 'right' | 'field', Field>[]>()
  readonly functions = new Map<RangeFunction, readonly NotedFunction[]>()
  /** The entry of the select list that a key of ORDER BY, GROUP BY or DISTINCT ON stands for. */
  readonly keys = new Map<Node, number>()
  readonly queries = new Map<SelectStmt, Query>()
  /** The primary keys that let a query read columns which it does not group by. */
  readonly primaryKeys = new Set<ObjectId>()
}
