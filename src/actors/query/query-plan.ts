import { sqlError } from '../../context/sql-error.ts'
import { bindQuery } from '../../sql/bind/bind-query.ts'
import type { BoundQuery } from '../../sql/bind/relation.ts'
import { bindFunctionQuery } from '../../sql/bind/sql-function.ts'
import type { Catalog } from '../../sql/catalog/catalog.ts'
import type { FunctionDefinition } from '../../sql/catalog/objects.ts'
import { type PreparedQuery, prepareQuery } from '../../sql/execute/prepare.ts'
import type { ParsedStatement } from '../../sql/parse/parse.ts'
import { unknownType } from '../../sql/types/text.ts'
import type { SqlType } from '../../sql/types/type.ts'
import { ResultShape } from '../shared/results.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { type LobParameter, lobParametersOf } from './receive-lobs.ts'

export interface QueryStatement {
  readonly kind: 'query'
  readonly parsed: ParsedStatement
  /** The latest plan. It is made again for another catalog or other settings. */
  plan: QueryPlan | undefined
  /** The types that its caller gave its parameters, where 0 is none. */
  readonly declaredOids?: readonly number[]
  /** The function whose body it is in. */
  readonly partOf?: FunctionDefinition
  /** The same query with the types that were last declared for it. */
  declared?: QueryStatement
}

/** A query bound to one catalog. Any definition that commits makes a new catalog, and so outdates every plan. */
export class QueryPlan {
  readonly text: string
  readonly bound: BoundQuery
  readonly shape: ResultShape
  /** What to call it when a read-only transaction refuses it; undefined if it only reads. */
  readonly writingAction: string | undefined
  readonly lobParameters: readonly LobParameter[]
  readonly #catalog: Catalog
  readonly #routinesVersion: number
  readonly #settingsKey: string
  readonly #temporarySchema: string | undefined
  #prepared: PreparedQuery | undefined

  private constructor(statement: QueryStatement, execution: StatementExecution) {
    const declared = statement.declaredOids?.map((oid) => declaredType(oid, execution.catalog))
    const { parsed, partOf } = statement
    const bound = partOf ? bindFunctionQuery(partOf, parsed, execution) : bindQuery(parsed, execution, declared)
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
    if (statement.plan === undefined || !statement.plan.#suits(execution)) {
      statement.plan = new QueryPlan(statement, execution)
    }
    return statement.plan
  }

  /** For the query inside a command, such as EXPLAIN. */
  static within(parsed: ParsedStatement, declaredOids: readonly number[], execution: StatementExecution): QueryPlan {
    return new QueryPlan({ kind: 'query', parsed, plan: undefined, declaredOids }, execution)
  }

  /** Planning reads statistics, so it waits until the statement has its snapshot. */
  prepare(execution: StatementExecution): PreparedQuery {
    if (this.#prepared === undefined || this.#prepared.isOutdated(execution.reader)) {
      this.#prepared = prepareQuery(this.bound, execution)
    }
    return this.#prepared
  }

  #suits(execution: StatementExecution): boolean {
    return (
      this.#catalog === execution.catalog &&
      this.#routinesVersion === execution.backend.routines.version &&
      this.#settingsKey === execution.session.settings.planKey &&
      this.#temporarySchema === execution.temporarySchema
    )
  }
}

function declaredType(oid: number, catalog: Catalog): SqlType | undefined {
  if (oid === 0 || oid === unknownType.oid) return undefined
  const type = catalog.findTypeByOid(oid)
  if (type === undefined) throw sqlError('undefined_object', `type with OID ${oid} does not exist`)
  return type
}

function writingActionOf({ command, tables }: BoundQuery): string | undefined {
  if (tables.some(({ access }) => access === 'write')) return command
  return tables.some(({ access }) => access === 'lock') ? 'SELECT FOR UPDATE' : undefined
}
