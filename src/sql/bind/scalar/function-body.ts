/** The statements of a `LANGUAGE sql` function, and how the last one's columns become its result. */

import type { Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Catalog } from '../../catalog/catalog.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { type ParsedStatement, parseStatements } from '../../parse/parse.ts'
import { splitScript } from '../../parse/split.ts'
import { int8Type } from '../../types/integer.ts'
import { isAnonymousRecord, isRecordType, type RecordField } from '../../types/record.ts'
import { NO_MODIFIER, type SqlType } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import type { Expression } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { Scope } from '../binding.ts'
import { constant } from '../build.ts'
import { queryOf, selectValues } from '../query/selection.ts'
import type { Field, Query } from '../scope.ts'
import { canCoerce, coerce, convert, withKnownType } from '../typing/coerce.ts'
import { volatilityOf } from '../walk.ts'
import { fieldsOfRow } from './row.ts'

const bodies = new WeakMap<FunctionDefinition, readonly ParsedStatement[]>()

export function statementsOf(definition: FunctionDefinition): readonly ParsedStatement[] {
  const statements =
    bodies.get(definition) ?? [...splitScript(definition.body)].flatMap(({ text }) => parseStatements(text))
  bodies.set(definition, statements)
  return statements
}

/** Undefined for a `record` whose fields only the body tells. */
export function declaredColumns(definition: FunctionDefinition, catalog: Catalog): RecordField[] | undefined {
  const type = catalog.typeByOid(definition.returnTypeOid)
  if (isAnonymousRecord(type))
    return definition.returnColumns?.map(({ name, typeOid }) => ({ name, type: catalog.typeByOid(typeOid) }))
  if (isRecordType(type)) return type.fields.map((field) => ({ ...field, type: field.domain ?? field.type }))
  return [{ name: definition.returnColumns?.[0]?.name ?? definition.name, type }]
}

export interface BodyQuery extends Query {
  /** Set when the fields are those of one value, which may be null as a whole. */
  readonly row?: Expression
}

/** One query of the body. The last one's fields are converted to what the function returns. */
export function bindBodyQuery(
  definition: FunctionDefinition,
  node: Node,
  args: readonly Expression[],
  binding: Binding,
): BodyQuery {
  return binding.expand(definition, { routine: { definition, args } }, () => {
    const query = new Scope(binding).bindQuery(node, { isTopLevel: true })
    if (!givesResult(definition, node, query)) return query
    const [only, second] = query.fields
    const whole = only && !second ? wholeResult(definition, only.expression, binding) : undefined
    if (whole === undefined) return { ...query, fields: resultFields(definition, query.fields, binding) }
    // A volatile row is computed once, however many fields are read from it.
    const computed = volatilityOf(whole) === 'volatile' ? queryOf(selectValues(query, [whole], binding)) : undefined
    const row = computed?.fields[0]?.expression ?? whole
    return { ...(computed ?? query), row, fields: resultFields(definition, fieldsOfRow(row, binding), binding) }
  })
}

/** Whether the statement's rows are the function's. Those of a function that returns void are dropped, unless they are void. */
export function givesResult(definition: FunctionDefinition, node: Node, { fields }: Query): boolean {
  if (node !== statementsOf(definition).at(-1)?.node) return false
  return definition.returnTypeOid !== voidType.oid || (fields.length === 1 && fields[0]?.expression.type === voidType)
}

export function firstRowOf(query: Query): Query {
  const count = constant(int8Type, 1)
  return { ...query, relation: { kind: 'limit', input: query.relation, count, offset: undefined, ties: undefined } }
}

export function returnMismatch(returns: SqlType, detail: string): SqlError {
  const message = `return type mismatch in function declared to return ${returns.name}`
  return sqlError('invalid_function_definition', message, { detail })
}

export const NO_FINAL_QUERY = "Function's final statement must be SELECT or INSERT/UPDATE/DELETE RETURNING."

/** The body's one value as the row that the function returns, if it is that and not the row's only field. */
function wholeResult(definition: FunctionDefinition, value: Expression, binding: Binding): Expression | undefined {
  const returns = binding.catalog.typeByOid(definition.returnTypeOid)
  if (!isRecordType(returns) || !isRecordType(value.type)) return undefined
  if (isAnonymousRecord(returns)) return definition.returnColumns && value
  const [only, second] = returns.fields
  return !second && only?.type.oid === value.type.oid ? undefined : coerce(value, returns, binding)
}

function resultFields(definition: FunctionDefinition, fields: readonly Field[], binding: Binding): Field[] {
  const returns = binding.catalog.typeByOid(definition.returnTypeOid)
  const columns = declaredColumns(definition, binding.catalog)
  if (fields.length === 0) throw returnMismatch(returns, NO_FINAL_QUERY)
  if (!columns) return fields.map((field) => ({ ...field, expression: withKnownType(field.expression, binding) }))
  if (fields.length !== columns.length) {
    if (columns.length === 1) throw returnMismatch(returns, 'Final statement must return exactly one column.')
    throw returnMismatch(
      returns,
      `Final statement returns too ${fields.length > columns.length ? 'many' : 'few'} columns.`,
    )
  }
  return columns.map(({ name, type, modifier = NO_MODIFIER }, index) => {
    const { expression } = required(fields[index], 'field')
    if (!canCoerce(expression.type, type, 'assignment', binding))
      throw returnMismatch(returns, `Actual return type is ${expression.type.name}.`)
    return { name, expression: convert(expression, { type, modifier }, false, binding), modifier }
  })
}
