/** What is shared while one bound expression or query is turned into its stored tree. */

import type { A_Const, Node, SelectStmt } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { MAX_STATEMENT_TOKENS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { ColumnNumber, ObjectId } from '../../catalog/ids.ts'
import type { DomainDefinition } from '../../catalog/objects.ts'
import type { ItemNumber, QueryTree, Scalar } from '../../catalog/stored-sql.ts'
import type { RecordField } from '../../types/record.ts'
import type { Modifier, SqlType } from '../../types/type.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { isKind, unwrap } from '../nodes.ts'
import type { Notes } from '../notes.ts'
import type { Field, RangeItem } from '../scope.ts'

/** A part of the tree, with the type that PostgreSQL would give it. */
export interface Typed {
  readonly node: Scalar
  readonly type: SqlType
  readonly modifier: Modifier
  /** The binder knows a domain's values by their base type, but PostgreSQL prints a cast between the two. */
  readonly domain?: DomainDefinition | undefined
  /** Set on a literal that has no type yet. */
  readonly literal?: A_Const | undefined
  /** Set on a ROW that has no named type yet. */
  readonly entries?: readonly Typed[] | undefined
}

export interface ColumnOrigin {
  readonly relationId: ObjectId
  readonly columnId: ColumnNumber
}

/** A column that a name can reach, with the columns of relations that it is. A merged one is two. */
export interface Reachable extends Typed {
  readonly origins: readonly ColumnOrigin[]
}

/** What a FROM item's own name stands for. */
export interface ReachableRow {
  readonly node: Scalar
  readonly columns: readonly Reachable[]
  /** For each field of the row, the column whose name it has. */
  readonly namesakes: readonly (ColumnOrigin | undefined)[]
}

export interface StoredSelect {
  readonly tree: QueryTree
  readonly outputs: readonly Omit<Typed, 'node'>[]
}

/** Expressions hold queries and queries hold expressions; each side reaches the other through this. */
export interface StorerParts {
  scalar(node: Node, storer: Storer): Typed
  query(node: SelectStmt, storer: Storer): StoredSelect
}

const MAX_REPEATS = 4096

export class Storer {
  readonly binding: Binding
  readonly notes: Notes
  readonly uses = new Set<ObjectId>()
  readonly reads = new Map<ObjectId, Set<ColumnNumber>>()
  readonly columns = new Map<Field | Expression, Reachable>()
  /** By an item's list of fields, which all copies of the item share. */
  readonly rows = new Map<readonly Field[], ReachableRow>()
  /** By a row type's list of fields, which follows its values through any function or subquery. */
  readonly namesakes = new Map<readonly RecordField[], ReachableRow['namesakes']>()
  /** The FROM items of the query being stored, without those of the queries around it or inside it. */
  ownItems = new Set<ItemNumber>()
  readonly #parts: StorerParts
  #itemCount = 0
  #nodeCount = 0
  /** How often each BETWEEN, IN and the like has been stored. */
  readonly #repeats = new Map<Node, number>()

  constructor(binding: Binding, notes: Notes, parts: StorerParts) {
    this.binding = binding
    this.notes = notes
    this.#parts = parts
  }

  scalar(node: Node | undefined): Typed {
    const written = required(node, 'an expression')
    this.#limitRepeats(written)
    return this.#parts.scalar(this.notes.meanings.get(written) ?? written, this)
  }

  /** BETWEEN and IN repeat their operand, which may hold another, and so the tree can double with each level. */
  #limitRepeats(node: Node): void {
    const repeats = isKind(node, 'A_Expr') && node.A_Expr.kind !== 'AEXPR_OP' ? (this.#repeats.get(node) ?? 0) + 1 : 0
    if (repeats > 0) this.#repeats.set(node, repeats)
    if (repeats > MAX_REPEATS || ++this.#nodeCount > MAX_STATEMENT_TOKENS)
      throw sqlError('statement_too_complex', 'statement is too complex')
  }

  query(node: Node | undefined): StoredSelect {
    const around = this.ownItems
    this.ownItems = new Set()
    const stored = this.#parts.query(unwrap(node, 'SelectStmt'), this)
    this.ownItems = around
    return stored
  }

  nextItem(): ItemNumber {
    this.ownItems.add(this.#itemCount)
    return this.#itemCount++
  }

  /** Notes that the tree needs the object that has this id, or that the id is a part of. */
  use(id: ObjectId): ObjectId {
    const owner = this.binding.catalog.ownerOf(id)
    if (owner && owner.kind !== 'schema') this.uses.add(owner.id)
    return id
  }

  read({ origins, ...column }: Reachable): Typed {
    for (const origin of origins) this.readOrigin(origin)
    return column
  }

  readOrigin({ relationId, columnId }: ColumnOrigin): void {
    this.reads.set(relationId, (this.reads.get(relationId) ?? new Set<ColumnNumber>()).add(columnId))
  }

  /** Makes the item's fields and its name lead to these nodes. */
  declare({ fields }: RangeItem, row: ReachableRow): void {
    for (const [index, field] of fields.entries()) this.columns.set(field, required(row.columns[index], 'a column'))
    this.rows.set(fields, row)
  }
}

export function typed(node: Scalar, type: SqlType, modifier: Modifier = NO_MODIFIER): Typed {
  return { node, type, modifier }
}

export function nodesIn(values: readonly Typed[]): Scalar[] {
  return values.map(({ node }) => node)
}
