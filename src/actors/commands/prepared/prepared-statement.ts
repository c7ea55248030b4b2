/**
 * A statement that PREPARE or a client has named. It is planned again as the catalog changes, like any other, but
 * its caller has been told its parameters and columns, so those must stay as they were.
 */

import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { unknownType } from '../../../sql/types/text.ts'
import type { SqlType } from '../../../sql/types/type.ts'
import type { QueryStatement } from '../../query/query-plan.ts'
import { type Statement, withDeclaredTypes } from '../../query/statement-cache.ts'
import type { ResultColumn } from '../../shared/results.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import type { Description } from '../description.ts'
import { describeQuery, describeStatement } from './describe.ts'
import type { NamedStatement } from './prepared-statements.ts'

const CHANGED_COLUMNS = 'cached plan must not change result type'

export class PreparedStatement implements NamedStatement {
  readonly text: string
  readonly parameterOids: readonly number[]
  readonly #first: Description
  #statement: Statement

  /** A declared oid of 0 leaves the parameter's type to be inferred. */
  constructor(text: string, statement: Statement, declaredOids: readonly number[], execution: StatementExecution) {
    this.text = text
    this.#statement = statement.kind === 'query' ? withDeclaredTypes(statement, declaredOids) : statement
    this.#first = describeStatement(this.#statement, declaredOids, execution)
    this.parameterOids = this.#first.parameterTypes.map(({ oid }) => oid)
    const skipped = this.parameterOids.indexOf(unknownType.oid)
    if (skipped >= 0) {
      throw sqlError('indeterminate_datatype', `could not determine data type of parameter $${skipped + 1}`)
    }
  }

  get statement(): Statement {
    return this.#statement
  }

  describe(execution: StatementExecution): Description {
    const statement = this.#statement
    if (statement.kind === 'query') return this.#describeQuery(statement, execution)
    return describeStatement(statement, this.parameterOids, execution)
  }

  #describeQuery(statement: QueryStatement, execution: StatementExecution): Description {
    let description = describeQuery(statement, execution)
    if (!areSameTypes(description.parameterTypes, this.parameterOids)) {
      this.#statement = withDeclaredTypes(statement, this.parameterOids)
      description = describeQuery(this.#statement, execution)
    }
    if (areSameColumns(description.columns, this.#first.columns)) return description
    throw sqlError('feature_not_supported', CHANGED_COLUMNS)
  }
}

/** Whether preparing the statement again would cure the error. */
export function isOutdatedStatement(error: SqlError): boolean {
  return error.message === CHANGED_COLUMNS
}

function areSameTypes(types: readonly SqlType[], oids: readonly number[]): boolean {
  return types.every(({ oid }, index) => oid === oids[index])
}

function areSameColumns(left: readonly ResultColumn[] = [], right: readonly ResultColumn[] = []): boolean {
  return (
    left === right ||
    (left.length === right.length &&
      left.every(({ name, type }, index) => name === right[index]?.name && type.oid === right[index].type.oid))
  )
}
