/** What is shared by the binding of one whole statement, through all its subqueries, views and functions. */

import type { Node } from 'libpg-query'
import type { Condition } from '../../context/conditions.ts'
import { required } from '../../context/invariant.ts'
import { MAX_EXPANSIONS, MAX_STATEMENT_TOKENS } from '../../context/limits.ts'
import { type SqlError, type SqlErrorFields, sqlError, unsupported } from '../../context/sql-error.ts'
import type { Catalog } from '../catalog/catalog.ts'
import type { ObjectId } from '../catalog/ids.ts'
import type { FunctionDefinition, TableDefinition, ViewDefinition } from '../catalog/objects.ts'
import type { ParsedStatement } from '../parse/parse.ts'
import type { SessionServices } from '../system/session-services.ts'
import { baseOf, type Modifier, NO_MODIFIER, type SqlType } from '../types/type.ts'
import type { BoundQuery, Column, ColumnId, Expression } from './algebra.ts'
import { isKind, locationOf } from './nodes.ts'
import type { Notes } from './notes.ts'
import { Parameters } from './parameters.ts'
import type { Clause, CommonTableReader, Query, QueryOptions, RangeItem } from './scope.ts'
import { Level } from './scope.ts'
import type { NameLookup } from './type-name.ts'
import type { Variables } from './variables.ts'
import { isEmbedded } from './variables.ts'
import { visit } from './walk.ts'

/** Expressions hold queries and queries hold expressions; each side reaches the other through this. */
interface Binders {
  expression(node: Node, scope: Scope): Expression
  query(node: Node, parent: Scope, options: QueryOptions): Query
}

/** The text being bound: the statement's own, or that of a view, function or default which it uses. */
export interface Source {
  readonly statement?: ParsedStatement
  /** Set when it is to be stored. */
  readonly notes?: Notes
  /** Set in a function's body. */
  readonly routine?: { readonly definition: FunctionDefinition; readonly args: readonly Expression[] }
  /** Set where a literal is read once and for all, even if its value depends on the session. */
  readonly foldsLiterals?: boolean
  /** Set for stored SQL. No search path applies to it, and it can call no function of the catalog that it did not before. */
  readonly stored?: { readonly uses: readonly ObjectId[] } | undefined
  readonly allowsParameters?: boolean
}

/** Where an error is: at a location, at the start of a node, or at the node that an expression came from. */
export type Place = number | Node | Expression | undefined

type TableUse = BoundQuery['tables'][number]
const ACCESS_STRENGTH = { read: 0, lock: 1, write: 2 }

export class Binding {
  readonly session: SessionServices
  readonly catalog: Catalog
  readonly binders: Binders
  readonly parameters: Parameters
  source: Source
  nextColumnId: ColumnId = 0
  /** False for a table's own expressions, which are evaluated without a plan and so can hold no query. */
  isPlanned = true
  /** Whether it has met a function that sees the rows written so far. */
  seesOwnWrites = false
  /** The entries of each ROW as they were written, for a conversion to give their literals other types. */
  readonly rowEntries = new Map<Expression, readonly Expression[]>()
  /** The domains whose checks are being bound. */
  readonly enforcing = new Set<ObjectId>()
  /** The expressions that have a collation from COLLATE. */
  readonly collations: Map<Node, string> = new Map()
  readonly #tables = new Map<number, TableUse>()
  readonly #nodes = new Map<object, Node>()
  readonly #modifiers = new Map<Expression, Modifier>()
  readonly #declaredTypes = new Map<Expression | ColumnId, SqlType>()
  readonly #expanding = new Set<number>()
  #expansions = 0
  #copiedNodes = 0

  constructor(session: SessionServices, binders: Binders, source: Source, declared?: readonly (SqlType | undefined)[]) {
    this.session = session
    this.catalog = session.catalog
    this.binders = binders
    this.source = source
    this.parameters = new Parameters(declared ?? [])
  }

  column(name: string, type: SqlType, modifier: Modifier = NO_MODIFIER): Column {
    const id = this.nextColumnId++
    if (!type.base) return { id, name, type, modifier }
    this.#declaredTypes.set(id, type)
    return { id, name, type: type.base, modifier, domain: type }
  }

  get names(): NameLookup {
    const { catalog, session } = this
    if (!this.source.stored) return session
    const hostFunctions: NameLookup['hostFunctions'] = (name) => session.hostFunctions?.(name) ?? []
    return { catalog, searchPath: [], temporarySchema: undefined, hostFunctions }
  }

  /** Those of the routine that the text is written in. SQL that is to be stored cannot use them. */
  get variables(): Variables | undefined {
    const { statement, notes } = this.source
    return isEmbedded(statement) && notes === undefined ? statement.variables : undefined
  }

  get tables(): TableUse[] {
    return [...this.#tables.values()]
  }

  useTable(table: TableDefinition, access: TableUse['access']): void {
    const earlier = this.#tables.get(table.id)?.access ?? 'read'
    if (ACCESS_STRENGTH[access] >= ACCESS_STRENGTH[earlier]) this.#tables.set(table.id, { table, access })
  }

  /** Remembers the node that an expression came from. A literal keeps its own, to be read when its type is known. */
  noteNode(expression: Expression, node: Node | undefined): Expression {
    if (node && (expression.kind !== 'constant' || !this.#nodes.has(expression))) this.#nodes.set(expression, node)
    return expression
  }

  nodeOf(expression: Expression): Node | undefined {
    return this.#nodes.get(expression)
  }

  noteModifier(expression: Expression, modifier: Modifier): Expression {
    if (modifier !== NO_MODIFIER) this.#modifiers.set(expression, modifier)
    return expression
  }

  modifierOf(expression: Expression): Modifier {
    return this.#modifiers.get(expression) ?? NO_MODIFIER
  }

  /** A copy that is known to have been declared with this type. A domain's values still have its base type. */
  declared(expression: Expression, type: SqlType): Expression {
    const copy: Expression =
      expression.kind === 'parameter' && !expression.type.base
        ? { kind: 'relabel', type: baseOf(type), operand: expression }
        : { ...expression, type: baseOf(type) }
    this.#declaredTypes.set(copy, type)
    return this.noteModifier(copy, this.modifierOf(expression))
  }

  /** Its domain, where that is known, or else its type. */
  declaredTypeOf(expression: Expression): SqlType {
    const ofColumn = expression.kind === 'column' ? this.#declaredTypes.get(expression.id) : undefined
    return this.#declaredTypes.get(expression) ?? ofColumn ?? expression.type
  }

  positionOf(place: Place): number | undefined {
    const node = typeof place === 'object' && 'kind' in place ? this.#nodes.get(place) : place
    const location = typeof node === 'object' ? locationOf(node) : node
    return location === undefined ? undefined : this.source.statement?.positionOf(location)
  }

  error(condition: Condition, message: string, place?: Place, fields?: SqlErrorFields): SqlError {
    return sqlError(condition, message, { ...fields, position: this.positionOf(place) })
  }

  unsupported(feature: string, place?: Place): SqlError {
    return unsupported(feature, { position: this.positionOf(place) })
  }

  /** Counts an expression that is about to be used many times. Such uses can nest, and so grow a tree without bound. */
  noteCopies(expression: Expression, count: number): void {
    if (expression.kind === 'column') return
    visit(expression, {
      expression: () => {
        this.#copiedNodes += count
        if (this.#copiedNodes > MAX_STATEMENT_TOKENS)
          throw sqlError('statement_too_complex', 'statement is too complex')
      },
    })
  }

  within<T>(source: Source, body: () => T): T {
    const outer = this.source
    this.source = source
    const result = body()
    this.source = outer
    return result
  }

  isExpanding({ id }: FunctionDefinition): boolean {
    return this.#expanding.has(id)
  }

  /** Binds the text of a view or function in place of its name. */
  expand<T>(object: ViewDefinition | FunctionDefinition, source: Source, body: () => T): T {
    if (this.#expanding.has(object.id)) {
      throw sqlError('invalid_object_definition', `infinite recursion detected in rules for relation "${object.name}"`)
    }
    if (++this.#expansions > MAX_EXPANSIONS) {
      throw sqlError('statement_too_complex', `statement uses views and functions more than ${MAX_EXPANSIONS} times`)
    }
    this.#expanding.add(object.id)
    const result = this.within(source, body)
    this.#expanding.delete(object.id)
    return result
  }
}

/** What names mean at one point of a statement. */
export class Scope {
  readonly binding: Binding
  readonly parent: Scope | undefined
  readonly level: Level
  readonly clause: Clause
  readonly items: readonly RangeItem[]
  commonTables: ReadonlyMap<string, CommonTableReader> | undefined

  constructor(
    binding: Binding,
    parent?: Scope,
    level = new Level(),
    clause: Clause = 'FROM',
    items: readonly RangeItem[] = [],
  ) {
    this.binding = binding
    this.parent = parent
    this.level = level
    this.clause = clause
    this.items = items
  }

  /** The scope of a query inside this one. */
  nested(): Scope {
    return new Scope(this.binding, this)
  }

  /** Another clause of the same query. */
  in(clause: Clause, items: readonly RangeItem[] = this.items): Scope {
    return new Scope(this.binding, this.parent, this.level, clause, items)
  }

  /** The first answer, from this scope outwards. */
  search<T>(ask: (scope: Scope) => T | undefined): T | undefined {
    for (let scope: Scope | undefined = this; scope; scope = scope.parent) {
      const answer = ask(scope)
      if (answer !== undefined) return answer
    }
    return undefined
  }

  bind(node: Node | undefined): Expression {
    const present = required(node, 'expression')
    const bound = this.binding.binders.expression(present, this)
    const expression = bound.type.base ? this.binding.declared(bound, bound.type) : bound
    this.binding.source.notes?.expressions.set(present, expression)
    return this.binding.noteNode(expression, present)
  }

  bindQuery(node: Node | undefined, options: QueryOptions = {}): Query {
    const query = this.binding.binders.query(required(node, 'query'), this, options)
    if (isKind(node, 'SelectStmt')) this.binding.source.notes?.queries.set(node.SelectStmt, query)
    return query
  }
}
