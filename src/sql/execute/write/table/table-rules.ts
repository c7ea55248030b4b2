/** Compiles the expressions that a table's definition holds. */

import { required } from '../../../../context/invariant.ts'
import type { SqlError } from '../../../../context/sql-error.ts'
import type { Expression } from '../../../bind/algebra.ts'
import {
  bindColumnDefault,
  bindDomainCheck,
  bindStoredExpression,
  tableColumns,
} from '../../../bind/table-expressions.ts'
import { positionOfId } from '../../../catalog/columns.ts'
import { keyParts } from '../../../catalog/exclusion.ts'
import type { CheckDefinition, IndexPart, TableDefinition } from '../../../catalog/objects.ts'
import type { StoredExpression } from '../../../catalog/stored-sql.ts'
import { declaredOidOf } from '../../../catalog/user-types.ts'
import type { SessionServices } from '../../../system/session-services.ts'
import type { Environment, Row, SqlType } from '../../../types/type.ts'
import { direct, suspending } from '../../compile/evaluate.ts'
import { compileExpression } from '../../compile/expression.ts'
import type { Evaluator } from '../../operator.ts'
import { assignTo, type RowStep } from '../row-program.ts'
import { IndexShape } from './index-shape.ts'

interface Check {
  readonly definition: CheckDefinition
  readonly evaluator: Evaluator
}

export interface TableRules {
  /** Compute the generated columns, and then enforce domains. */
  readonly generated: readonly RowStep[]
  /** By name, which is the order PostgreSQL tests them in. */
  readonly checks: readonly Check[]
  /** Put the values of index expressions and predicates behind a row's columns. */
  readonly extensions: readonly RowStep[]
  readonly indexes: readonly IndexShape[]
}

export function compileRules(table: TableDefinition, session: SessionServices): TableRules {
  const columns = tableColumns(table, session.catalog)
  const bind = (stored: StoredExpression): Expression => bindStoredExpression(stored, table, session)
  const extensions: RowStep[] = []
  const locate = (on: IndexPart['on']): { position: number; type: SqlType } => {
    if (typeof on === 'number') {
      const { id: position, type } = required(columns[positionOfId(table, on)], 'column')
      return { position, type }
    }
    const expression = bind(on)
    const position = columns.length + extensions.length
    extensions.push(assignTo(position, compileExpression(expression, columns)))
    return { position, type: expression.type }
  }
  const indexes = table.indexes
    .filter(({ isEmpty }) => !isEmpty)
    .map((index) => {
      const predicatePosition = index.predicate === undefined ? undefined : locate(index.predicate).position
      const firstPart = extensions.length
      const parts = keyParts(index).map(({ on, descending, nullsFirst }) => ({
        ...locate(on),
        descending,
        nullsFirst,
      }))
      if (predicatePosition !== undefined) {
        extensions.push(...extensions.splice(firstPart).map((step) => onlyWhere(predicatePosition, step)))
      }
      return new IndexShape(index, table.space, parts, predicatePosition)
    })
  const generated = table.columns.flatMap((column, position) =>
    column.generated === undefined ? [] : assignTo(position, compileDefault(table, position, session)),
  )
  const domains = columns.flatMap((column, position) => {
    const declared = session.catalog.typeByOid(declaredOidOf(required(table.columns[position], 'column')))
    const checked = bindDomainCheck(column, declared, session)
    return checked ? assignTo(position, compileExpression(checked, columns)) : []
  })
  return {
    generated: [...generated, ...domains],
    checks: table.checks
      .toSorted((left, right) => (left.name < right.name ? -1 : 1))
      .map((definition) => ({ definition, evaluator: compileExpression(bind(definition.expression), columns) })),
    extensions,
    indexes,
  }
}

export function compileDefault(table: TableDefinition, position: number, session: SessionServices): Evaluator {
  return compileExpression(bindColumnDefault(table, position, session), tableColumns(table, session.catalog))
}

/** A partial index's predicate may be what keeps its expressions from failing. */
function onlyWhere(predicatePosition: number, { evaluator, accept }: RowStep): RowStep {
  if (!evaluator.suspends) {
    return {
      accept,
      evaluator: direct((row, run) => (row[predicatePosition] === true ? evaluator.evaluate(row, run) : null)),
    }
  }
  return {
    accept,
    evaluator: suspending(function* (row, run) {
      return row[predicatePosition] === true ? yield* evaluator.evaluate(row, run) : null
    }),
  }
}

/** Enforces the table's NOT NULL columns, then the checks. */
export function constraintSteps(
  table: TableDefinition,
  checks: readonly Check[],
  nullError: (position: number, row: Row, environment: Environment) => SqlError,
  checkError: (name: string, row: Row, environment: Environment) => SqlError,
): RowStep[] {
  const notNull = table.columns.flatMap((column, position) => (column.notNull ? position : []))
  const nullStep: RowStep = {
    evaluator: direct((row) => {
      for (const position of notNull) if (row[position] === null) return position
      return null
    }),
    accept: (position, row, run) => {
      if (typeof position === 'number') throw nullError(position, row, run.execution)
    },
  }
  const checkSteps = checks.map(
    ({ definition, evaluator }): RowStep => ({
      evaluator,
      accept: (holds, row, run) => {
        if (holds === false) throw checkError(definition.name, row, run.execution)
      },
    }),
  )
  return [nullStep, ...checkSteps]
}
