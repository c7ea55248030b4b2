import { sqlError } from '../../context/sql-error.ts'
import type { BoundQuery } from '../../sql/bind/algebra.ts'
import { bindQuery } from '../../sql/bind/bind-query.ts'
import type { Catalog, Lookups } from '../../sql/catalog/catalog.ts'
import { type PreparedQuery, prepareQuery } from '../../sql/execute/prepare.ts'
import type { ValuesPiece } from '../../sql/parse/long-values.ts'
import type { ParsedStatement } from '../../sql/parse/parse.ts'
import type { SessionServices } from '../../sql/system/session-services.ts'
import { unknownType } from '../../sql/types/text.ts'
import type { SqlType } from '../../sql/types/type.ts'
import { ResultShape } from '../shared/results.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { SharedData } from '../transaction/shared-data.ts'
import { PlanShelf } from './plan-shelf.ts'
import { type LobParameter, lobParametersOf } from './receive-lobs.ts'

export interface QueryStatement {
  readonly kind: 'query'
  readonly parsed: ParsedStatement
  /** The plan that was used last. */
  plan: QueryPlan | undefined
  /** Its plans for other search paths, time zones and temporary schemas. */
  otherPlans?: Map<string, QueryPlan>
  /** The types that its caller gave its parameters, where 0 is none. */
  readonly declaredOids?: readonly number[]
  /** Set if it has a long VALUES list. */
  readonly pieces?: readonly ValuesPiece[] | undefined
  /** Set on one that is part of a routine's body, and is bound in a way of its own. */
  readonly bind?: (session: SessionServices) => BoundQuery
  /** The same query with the types that were last declared for it. */
  declared?: QueryStatement
}

const shelves = new WeakMap<SharedData, PlanShelf<QueryPlan>>()

/** A bound query. It is good in every catalog that gives the same answers to all that was looked up to make it. */
export class QueryPlan {
  readonly text: string
  readonly bound: BoundQuery
  readonly shape: ResultShape
  /** What to call it when a read-only transaction refuses it; undefined if it only reads. */
  readonly writingAction: string | undefined
  readonly lobParameters: readonly LobParameter[]
  readonly #lookups: Lookups = new Map()
  /** The catalog that was last found to agree. */
  #catalog: Catalog
  readonly #routinesVersion: number
  readonly #settingsKey: string
  readonly #temporarySchema: string | undefined
  #prepared: PreparedQuery | undefined
  #pieces: readonly QueryPlan[] | undefined

  private constructor(statement: QueryStatement, execution: StatementExecution, joined?: BoundQuery) {
    const bound = joined ?? execution.catalog.record(this.#lookups, () => bind(statement, execution))
    this.text = statement.parsed.text
    this.bound = bound
    this.#routinesVersion = execution.backend.routines.version
    this.shape = bound.returnsRows ? new ResultShape(bound.columns) : ResultShape.NONE
    this.writingAction = writingActionOf(bound)
    this.lobParameters = lobParametersOf(bound)
    this.#catalog = execution.catalog
    this.#settingsKey = execution.session.settings.planKey
    this.#temporarySchema = execution.temporarySchema
  }

  static of(statement: QueryStatement, execution: StatementExecution): QueryPlan {
    const { plan } = statement
    const candidate = plan === undefined || plan.#isFor(execution) ? plan : plan.#swap(statement, execution)
    const isStale = candidate === undefined || !candidate.#isCurrent(execution)
    statement.plan = isStale ? new QueryPlan(statement, execution) : candidate
    return statement.plan
  }

  /** For a query that was bound in pieces. It lasts as long as all of their plans would. */
  static joining(
    statement: QueryStatement,
    pieces: readonly QueryPlan[],
    bound: BoundQuery,
    execution: StatementExecution,
  ): QueryPlan {
    const plan = new QueryPlan(statement, execution, bound)
    plan.#pieces = pieces
    return plan
  }

  /** For the query inside a command, such as EXPLAIN. */
  static within(parsed: ParsedStatement, declaredOids: readonly number[], execution: StatementExecution): QueryPlan {
    return new QueryPlan({ kind: 'query', parsed, plan: undefined, declaredOids }, execution)
  }

  /** Planning reads statistics, so it waits until the statement has its snapshot. */
  prepare(execution: StatementExecution): PreparedQuery {
    const { catalog } = execution
    // While this statement waited, another may have planned in a catalog that differs in what only planning looks up.
    if (!this.#holdsIn(catalog)) return prepareQuery(this.bound, execution)
    if (this.#prepared === undefined || this.#prepared.isOutdated(execution.reader))
      this.#prepared = this.#planAgain(execution)
    return this.#prepared
  }

  #planAgain(execution: StatementExecution): PreparedQuery {
    return execution.catalog.record(this.#lookups, () => prepareQuery(this.bound, execution))
  }

  #isFor({ session }: StatementExecution): boolean {
    return this.#settingsKey === session.settings.planKey && this.#temporarySchema === session.temporarySchema
  }

  #isCurrent(execution: StatementExecution): boolean {
    if (this.#pieces?.some((piece) => !piece.#isCurrent(execution))) return false
    return this.#routinesVersion === execution.backend.routines.version && this.#holdsIn(execution.catalog)
  }

  #holdsIn(catalog: Catalog): boolean {
    if (catalog !== this.#catalog && catalog.agreesWith(this.#lookups)) this.#catalog = catalog
    return catalog === this.#catalog
  }

  /** Shelves this plan, and takes down the statement's plan for the session's settings, if there is one. */
  #swap(statement: QueryStatement, { session }: StatementExecution): QueryPlan | undefined {
    const shelf = shelves.get(session.data) ?? new PlanShelf()
    shelves.set(session.data, shelf)
    statement.plan = undefined
    statement.otherPlans ??= new Map()
    const wanted = shelf.take(statement.otherPlans, variantName(session.settings.planKey, session.temporarySchema))
    shelf.put(statement.otherPlans, variantName(this.#settingsKey, this.#temporarySchema), this)
    return wanted
  }
}

function bind({ parsed, bind: ownWay, declaredOids }: QueryStatement, execution: StatementExecution): BoundQuery {
  if (ownWay !== undefined) return ownWay(execution)
  return bindQuery(
    parsed,
    execution,
    declaredOids?.map((oid) => declaredType(oid, execution.catalog)),
  )
}

export function variantName(settingsKey: string, temporarySchema: string | undefined): string {
  return temporarySchema === undefined ? settingsKey : `${temporarySchema}\n${settingsKey}`
}

/** After a wait, the snapshot about to be taken may be newer than the catalog. */
export function requireNewestCatalog(execution: StatementExecution): void {
  const { published } = execution.session.data
  if (execution.transaction.fixedView === undefined && published !== execution.published) execution.restart()
}

export function declaredType(oid: number, catalog: Catalog): SqlType | undefined {
  if (oid === 0 || oid === unknownType.oid) return undefined
  const type = catalog.findTypeByOid(oid)
  if (type === undefined) throw sqlError('undefined_object', `type with OID ${oid} does not exist`)
  return type
}

function writingActionOf({ command, tables }: BoundQuery): string | undefined {
  if (tables.some(({ access }) => access === 'write')) return command
  return tables.some(({ access }) => access === 'lock') ? 'SELECT FOR UPDATE' : undefined
}
