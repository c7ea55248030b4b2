/** WITH. A query that is read once and has no effects takes the place of its name; any other is computed once. */

import type { CommonTableExpr, Node, SelectStmt, WithClause } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import type { Column, CommonTable, Relation, Selection } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { isKind, namesOf, nodesOf, visitProperties } from '../nodes.ts'
import type { CommonTableReader, Query } from '../scope.ts'
import { withKnownType } from '../typing/coerce.ts'
import { volatilityOf } from '../walk.ts'
import { bindSide, combineSides, sortAndLimit } from './compound.ts'
import { rename } from './range-item.ts'
import { checkRecursiveTerm, checkRecursiveTypes, misplacedRecursion } from './recursion.ts'
import { computeFields, queryOf, select } from './selection.ts'
import { Trail } from './trail.ts'

/** Binds `body` with the clause's queries in scope. `statement` is the node that the clause belongs to. */
export function bindWith(
  clause: WithClause,
  statement: Node,
  isTopLevel: boolean,
  parent: Scope,
  body: (scope: Scope) => Query,
): Query {
  const { binding } = parent
  const scope = parent.nested()
  const readers = new Map<string, CommonTableReader>()
  scope.commonTables = readers
  const mentions = countMentions(statement)
  const finished: WithQuery[] = []
  const names = new Set<string>()
  const queries = nodesOf(clause.ctes, 'CommonTableExpr').map((node) => {
    const query = new WithQuery(node, clause.recursive ?? false, mentions, scope, finished)
    if (names.has(query.name))
      throw binding.error('duplicate_alias', `WITH query name "${query.name}" specified more than once`, node.location)
    names.add(query.name)
    if (query.writes && !isTopLevel) {
      throw binding.error(
        'feature_not_supported',
        'WITH clause containing a data-modifying statement must be at the top level',
        node.location,
      )
    }
    return query
  })
  const declare = (query: WithQuery): unknown => readers.set(query.name, (location) => query.read(location))
  // Under RECURSIVE a query may name those after it, which are then bound on demand.
  if (clause.recursive) queries.forEach(declare)
  for (const query of queries) {
    query.bind()
    declare(query)
  }
  const result = body(scope)
  const tables = finished.flatMap((query) => query.table ?? [])
  if (tables.length === 0) return result
  const computed = computeFields(result, binding)
  return { ...computed, relation: { kind: 'with', tables, input: computed.relation } }
}

/** How often each relation name is written. It may count another relation of that name, which is the safe side. */
function countMentions(statement: Node): Map<unknown, number> {
  const counts = new Map<unknown, number>()
  visitProperties(statement, (key, value) => {
    if (key === 'relname') counts.set(value, (counts.get(value) ?? 0) + 1)
  })
  return counts
}

/** While its recursive term is bound, a query's name stands for the rows of the previous round. */
interface Round {
  readonly id: number
  readonly columns: readonly Column[]
  /** How many of the columns the term can name. */
  readonly width: number
  reference?: Selection & { readonly location: number | undefined }
}

class WithQuery {
  readonly name: string
  readonly writes: boolean
  readonly #node: CommonTableExpr
  readonly #body: Node
  readonly #scope: Scope
  readonly #finished: WithQuery[]
  readonly #selfMentions: number
  readonly #mentions: number
  readonly #id: number
  #query: Selection | undefined
  #round: Round | undefined
  #isBinding = false
  #isInlinable = false
  #isInlined = false
  #isShared = false

  constructor(
    node: CommonTableExpr,
    isRecursive: boolean,
    mentions: Map<unknown, number>,
    scope: Scope,
    finished: WithQuery[],
  ) {
    this.name = node.ctename ?? ''
    this.#node = node
    this.#body = required(node.ctequery, 'query')
    if (isKind(this.#body, 'MergeStmt')) throw scope.binding.unsupported('MERGE in a WITH query', node.location)
    this.writes = !isKind(this.#body, 'SelectStmt')
    this.#scope = scope
    this.#finished = finished
    this.#selfMentions = isRecursive ? (countMentions(this.#body).get(this.name) ?? 0) : 0
    this.#mentions = (mentions.get(this.name) ?? 0) - this.#selfMentions
    this.#id = scope.binding.nextColumnId++
  }

  /** Undefined when there is nothing to compute apart. */
  get table(): CommonTable | undefined {
    return this.#query && (this.#isShared || this.writes)
      ? { id: this.#id, name: this.name, query: this.#query }
      : undefined
  }

  bind(): Selection {
    if (this.#query) return this.#query
    const { binding } = this.#scope
    const { search_clause, cycle_clause, ctematerialized } = this.#node
    this.#isBinding = true
    const union = this.#selfMentions > 0 ? this.#asUnion() : undefined
    const { relation, columns } = select(union ? this.#bindUnion(union) : this.#scope.bindQuery(this.#body), binding)
    this.#isBinding = false
    if ((search_clause ?? cycle_clause) && relation.kind !== 'recursive')
      throw binding.error('syntax_error', 'WITH query is not recursive', this.#node.location)
    this.#query = { relation, columns: this.#rename(columns) }
    this.#isInlinable =
      this.#mentions === 1 &&
      !union &&
      ctematerialized !== 'CTEMaterializeAlways' &&
      volatilityOf(relation) !== 'volatile'
    this.#finished.push(this)
    return this.#query
  }

  read(location: number | undefined): Selection {
    const { binding } = this.#scope
    if (this.#isBinding) return this.#readPreviousRound(location)
    const query = this.bind()
    if (this.writes && query.columns.length === 0) {
      throw binding.error(
        'feature_not_supported',
        `WITH query "${this.name}" does not have a RETURNING clause`,
        location,
      )
    }
    if (this.#isInlinable && !this.#isInlined) {
      this.#isInlined = true
      return query
    }
    this.#isShared = true
    return this.#reference(this.#id, query.columns)
  }

  #reference(id: number, like: readonly Column[]): Selection {
    const columns = like.map(({ name, type, modifier }) => this.#scope.binding.column(name, type, modifier))
    return { relation: { kind: 'commonTable', id, name: this.name, columns }, columns }
  }

  #rename(columns: readonly Column[]): Column[] {
    return rename(
      columns,
      namesOf(this.#node.aliascolnames),
      `WITH query "${this.name}"`,
      this.#scope.binding,
      this.#node.location,
    )
  }

  #asUnion(): SelectStmt | undefined {
    return isKind(this.#body, 'SelectStmt') && this.#body.SelectStmt.op === 'SETOP_UNION'
      ? this.#body.SelectStmt
      : undefined
  }

  #readPreviousRound(location: number | undefined): Selection {
    const { binding } = this.#scope
    const round = this.#round
    if (!round) throw this.#malformed(location)
    if (round.reference) throw misplacedRecursion(this.name, 'more than once', location, binding)
    const selection = this.#reference(round.id, round.columns)
    round.reference = { ...selection, location }
    return { ...selection, columns: selection.columns.slice(0, round.width) }
  }

  #malformed(location: number | undefined): SqlError {
    const { binding } = this.#scope
    const at = this.#node.location
    if (this.#selfMentions === 0)
      return binding.error('feature_not_supported', 'mutual recursion between WITH items is not implemented', at)
    if (this.#asUnion()) return misplacedRecursion(this.name, 'within its non-recursive term', location, binding)
    const problem = this.writes
      ? 'must not contain data-modifying statements'
      : 'does not have the form non-recursive-term UNION [ALL] recursive-term'
    return binding.error('invalid_recursion', `recursive query "${this.name}" ${problem}`, at)
  }

  #bindUnion(node: SelectStmt): Query {
    const bindTerms = (scope: Scope): Query => this.#bindTerms(node, scope)
    return node.withClause
      ? bindWith(node.withClause, this.#body, false, this.#scope, bindTerms)
      : bindTerms(this.#scope)
  }

  #bindTerms(node: SelectStmt, scope: Scope): Query {
    const { binding } = scope
    const written = bindSide(node.larg, scope)
    const fields = written.fields.map((field) => ({ ...field, expression: withKnownType(field.expression, binding) }))
    const own = this.#rename(fields.map(({ name, expression }) => binding.column(name, expression.type)))
    const { search_clause, cycle_clause } = this.#node
    const trail =
      (search_clause ?? cycle_clause) &&
      new Trail(
        this.#node,
        own.map(({ name }) => name),
        scope,
      )
    const initial = trail?.start({ ...written, fields }) ?? { ...written, fields }
    const added = initial.fields.slice(own.length).map(({ name, expression }) => binding.column(name, expression.type))
    const width = own.length + (trail?.names.length ?? 0)
    const round: Round = { id: binding.nextColumnId++, columns: [...own, ...added], width }
    this.#round = round
    const term = bindSide(node.rarg, scope)
    const step = trail ? trail.carryOn(term, this.#previousRow(round, node.rarg, term).slice(own.length)) : term
    const union = combineSides(node, initial, step, scope)
    this.#round = undefined
    const { reference } = round
    if (!reference) return sortAndLimit({ relation: union, columns: union.columns }, node, scope)
    const clause = node.sortClause ? 'ORDER BY' : node.limitOffset ? 'OFFSET' : node.limitCount && 'LIMIT'
    if (clause)
      throw binding.error(
        'feature_not_supported',
        `${clause} in a recursive query is not implemented`,
        node.sortClause?.[0] ?? node.limitOffset ?? node.limitCount,
      )
    checkRecursiveTerm(union.right.relation, reference.relation, (where) =>
      misplacedRecursion(this.name, where, reference.location, binding),
    )
    checkRecursiveTypes(
      this.name,
      union,
      fields.map(({ expression }) => expression),
      binding,
    )
    const relation: Relation = {
      kind: 'recursive',
      id: round.id,
      all: union.all,
      initial: union.left,
      step: union.right,
      columns: union.columns,
    }
    return queryOf({ relation, columns: union.columns.slice(0, width) })
  }

  /** Under SEARCH or CYCLE, each row of the second term must come from one row of the round before. */
  #previousRow({ reference }: Round, node: SelectStmt | undefined, { provided }: Query): readonly Column[] {
    const { binding } = this.#scope
    if (!reference) throw binding.error('syntax_error', 'WITH query is not recursive', this.#node.location)
    const isPlain = !node?.distinctClause && !node?.groupClause
    if (isPlain && reference.columns.slice(0, 1).every(({ id }) => provided.has(id))) return reference.columns
    throw binding.unsupported(
      'SEARCH or CYCLE where the recursive reference is in a subquery or under grouping',
      reference.location,
    )
  }
}
