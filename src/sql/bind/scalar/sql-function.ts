/** A `LANGUAGE sql` function is bound in place of its call, with the arguments' values in place of their names. */
import type { Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import type { SqlFunction } from '../../catalog/sql-function.ts'
import type { AggregateFunction, SetFunction } from '../../functions/routine.ts'
import { parseStatements } from '../../parse/parse.ts'
import { int8Type } from '../../types/integer.ts'
import { isRecordType, recordOf } from '../../types/record.ts'
import { NO_MODIFIER, type Row, type SqlType, type Value } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import type { Binding } from '../binding.ts'
import { constant, crossJoin, filter, isNull, isSingleRow, junction, not, nullWhen, reference } from '../build.ts'
import type { Column, Expression } from '../expression.ts'
import { isKind } from '../nodes.ts'
import type { BindObserver } from '../observer.ts'
import { select, selectValue } from '../query/selection.ts'
import type { Relation, Selection, SetCall } from '../relation.ts'
import { type Query, Scope } from '../scope.ts'
import { canCoerce, coerce, withKnownType } from '../typing/coerce.ts'
import { makeRow } from './column-reference.ts'
import { afreshForEachCall, asImmutable } from './function-volatility.ts'
import { isRepeatable, shareAll } from './share.ts'
import { aggregateOver } from './subquery.ts'

const bodies = new WeakMap<FunctionDefinition, Node>()

function parseBody(definition: FunctionDefinition): Node {
  const known = bodies.get(definition)
  if (known) return known
  const [statement, second] = parseStatements(definition.body)
  if (second || !isKind(statement?.node, 'SelectStmt')) throw unsupported('a SQL function whose body is not one SELECT')
  bodies.set(definition, statement.node)
  return statement.node
}

/** The body, with its fields converted to what the function returns. */
export function bindBody(
  definition: FunctionDefinition,
  args: readonly Expression[],
  binding: Binding,
  observer?: BindObserver,
): Query {
  return binding.expand(definition, { observer, routine: { definition, args } }, () => {
    const query = new Scope(binding).bindQuery(parseBody(definition))
    const returns = binding.catalog.typeByOid(definition.returnTypeOid)
    const declared = definition.returnColumns?.map(({ name, typeOid }) => ({
      name,
      type: binding.catalog.typeByOid(typeOid),
    }))
    if (!declared && isRecordType(returns)) {
      return {
        ...query,
        fields: query.fields.map((field) => ({ ...field, expression: withKnownType(field.expression, binding) })),
      }
    }
    if (returns === voidType && query.fields[0]?.expression.type !== voidType)
      throw unsupported('a SQL function that returns void')
    return {
      ...query,
      fields: conform(query, declared ?? [{ name: definition.name, type: returns }], returns, binding),
    }
  })
}

function conform(
  query: Query,
  columns: readonly { name: string; type: SqlType }[],
  returns: SqlType,
  binding: Binding,
): Query['fields'] {
  const mismatch = (detail: string): SqlError =>
    sqlError('invalid_function_definition', `return type mismatch in function declared to return ${returns.name}`, {
      detail,
    })
  if (query.fields.length !== columns.length) {
    if (columns.length === 1) throw mismatch('Final statement must return exactly one column.')
    throw mismatch(`Final statement returns too ${query.fields.length > columns.length ? 'many' : 'few'} columns.`)
  }
  return columns.map(({ name, type }, index) => {
    const { expression } = required(query.fields[index], 'field')
    if (!canCoerce(expression.type, type, 'assignment', binding))
      throw mismatch(`Actual return type is ${expression.type.name}.`)
    return { name, expression: coerce(expression, type, binding), modifier: NO_MODIFIER }
  })
}

function anyNull(args: readonly Expression[]): Expression {
  return junction('or', args.map(isNull))
}

/** The value of the body's first row. */
export function inlineScalarFunction(
  { definition }: SqlFunction,
  written: readonly Expression[],
  binding: Binding,
): Expression {
  return shareAll(written, binding, (args) => {
    const query = bindBody(definition, args, binding)
    const [first, second] = query.fields
    const result = first && !second ? first.expression : makeRow(query.fields)
    const relation: Relation = {
      kind: 'limit',
      input: query.relation,
      count: constant(int8Type, 1),
      offset: undefined,
      ties: undefined,
    }
    const body = isSingleRow(query.relation) ? result : selectValue({ ...query, relation }, result, binding)
    const value = definition.volatility === 'immutable' ? asImmutable(body, args) : afreshForEachCall(body, binding)
    return definition.strict && args.length > 0 ? nullWhen(anyNull(args), value) : value
  })
}

/** All the body's rows. */
export function inlineSetFunction(
  { definition }: SqlFunction,
  written: readonly Expression[],
  binding: Binding,
): Selection {
  const computed: Expression[] = []
  const columns: Column[] = []
  const args = written.map((value) => {
    if (isRepeatable(value)) return value
    const column = binding.column('argument', value.type)
    computed.push(value)
    columns.push(column)
    return reference(column)
  })
  const body = select(bindBody(definition, args, binding), binding)
  const guard = definition.strict && args.length > 0 ? not(anyNull(args)) : undefined
  if (!guard && columns.length === 0) return body
  return { ...body, relation: crossJoin(filter({ kind: 'values', rows: [computed], columns }, guard), body.relation) }
}

/** Where the rows must run in step with those of other calls, they are gathered into one value and dealt out again. */
export function setCallOfFunction(routine: SqlFunction, args: readonly Expression[], binding: Binding): SetCall {
  const { relation, columns } = inlineSetFunction(routine, args, binding)
  const signature = { name: routine.name, args: ['any'], variadic: true, returns: recordOf([]), strict: false } as const
  const gather: AggregateFunction = {
    ...signature,
    kind: 'aggregate',
    implement: () => () => {
      const rows: Row[] = []
      return { add: (...row) => void rows.push(row), result: () => rows }
    },
  }
  const deal: SetFunction = {
    ...signature,
    kind: 'set',
    implement: () => ({ rows: (_, rows: Value) => (Array.isArray(rows) ? rows : []) }),
  }
  return {
    routine: deal,
    args: [
      afreshForEachCall(aggregateOver(relation, gather, columns.map(reference), signature.returns, binding), binding),
    ],
    columns: columns.map(({ name, type }) => binding.column(name, type)),
  }
}
