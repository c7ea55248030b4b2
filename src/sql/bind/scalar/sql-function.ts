/** Where it can be, a `LANGUAGE sql` function is bound in place of its call, with the arguments' values in place of their names. */

import { required } from '../../../context/invariant.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import type { AggregateFunction, SetFunction } from '../../functions/routine.ts'
import type { SqlFunction } from '../../system/sql-function.ts'
import { recordType } from '../../types/record.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Column, Expression, Selection, SetCall } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { crossJoin, filter, isNull, isSingleRow, junction, not, nullWhen, reference } from '../build.ts'
import { select, selectValue } from '../query/selection.ts'
import { visit } from '../walk.ts'
import { makeRow } from './column-reference.ts'
import type { BodyQuery } from './function-body.ts'
import { bindBodyQuery, firstRowOf, statementsOf } from './function-body.ts'
import { afreshForEachCall, asImmutable } from './function-volatility.ts'
import { canInline, nestedScalarCall, nestedSetCall, resultColumns } from './nested-call.ts'
import { isRepeatable, shareAll } from './share.ts'
import { aggregateOver } from './subquery.ts'

const ROWS_SIGNATURE = { args: ['any'], variadic: true, returns: recordType, strict: false } as const

function bindBody(definition: FunctionDefinition, args: readonly Expression[], binding: Binding): BodyQuery {
  return bindBodyQuery(definition, required(statementsOf(definition)[0], 'a body').node, args, binding)
}

export function bindScalarFunction(routine: SqlFunction, args: readonly Expression[], binding: Binding): Expression {
  const inlined = canInline(routine.definition, binding) ? inlineScalarFunction(routine, args, binding) : undefined
  return inlined && (binding.isPlanned || !hasQuery(inlined)) ? inlined : nestedScalarCall(routine, args, binding)
}

export function hasQuery(expression: Expression): boolean {
  let isFound = false
  visit(expression, {
    relation(): boolean {
      isFound = true
      return false
    },
  })
  return isFound
}

function anyNull(args: readonly Expression[]): Expression {
  return junction('or', args.map(isNull))
}

/** The value of the body's first row. */
function inlineScalarFunction(
  { definition, returns }: SqlFunction,
  written: readonly Expression[],
  binding: Binding,
): Expression {
  return shareAll(written, binding, (args) => {
    const query = bindBody(definition, args, binding)
    const [first, second] = query.fields
    const isOneValue = !second && returns.category !== 'composite'
    const named = returns.category === 'composite' ? query.row : undefined
    const result = named ?? (first && isOneValue ? first.expression : makeRow(query.fields, returns))
    const body = isSingleRow(query.relation) ? result : selectValue(firstRowOf(query), result, binding)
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
  const { rows, columns } = canInline(routine.definition, binding)
    ? gather(routine, args, binding)
    : { rows: nestedSetCall(routine, args, binding), columns: resultColumns(routine.definition, binding) }
  const deal: SetFunction = {
    ...ROWS_SIGNATURE,
    kind: 'set',
    name: routine.name,
    implement: () => ({ rows: (_, gathered: Value) => (Array.isArray(gathered) ? gathered : []) }),
  }
  return { routine: deal, args: [rows], columns: columns.map(({ name, type }) => binding.column(name, type)) }
}

function gather(
  routine: SqlFunction,
  args: readonly Expression[],
  binding: Binding,
): { rows: Expression; columns: readonly Column[] } {
  const { relation, columns } = inlineSetFunction(routine, args, binding)
  const collect: AggregateFunction = {
    ...ROWS_SIGNATURE,
    kind: 'aggregate',
    name: routine.name,
    keepsInput: true,
    implement: () => () => {
      const rows: Row[] = []
      return { add: (...row) => void rows.push(row), result: () => rows }
    },
  }
  const rows = aggregateOver(relation, collect, columns.map(reference), recordType, binding)
  return { rows: afreshForEachCall(rows, binding), columns }
}
