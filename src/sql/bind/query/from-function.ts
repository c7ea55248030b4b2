/** Functions in FROM. Whatever its kind, each becomes a set-returning call whose rows are spread into columns. */

import type { Node, RangeFunction } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { isOutput, parametersOf } from '../../catalog/routine-parameters.ts'
import { recordFunction } from '../../functions/json/records.ts'
import type { SetFunction } from '../../functions/routine.ts'
import type { Callable } from '../../system/routines.ts'
import { int8Type } from '../../types/integer.ts'
import { isRecordType, recordType, SqlRecord } from '../../types/record.ts'
import type { SqlType, Value } from '../../types/type.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Column, Computed, Expression, Selection, SetCall } from '../algebra.ts'
import type { Binding, Scope } from '../binding.ts'
import { compute, reference, singleRow } from '../build.ts'
import { columnNameOf } from '../column-name.ts'
import { isKind, itemsOf, namesOf, nodesOf } from '../nodes.ts'
import { domainOf, fitTo, mentionsDomain, withinDomains } from '../scalar/domain.ts'
import { bindResolvedCall, mapRows, resolveCall, setCallOf } from '../scalar/function-call.ts'
import { canInline } from '../scalar/nested-call.ts'
import { inlineSetFunction } from '../scalar/sql-function.ts'
import { bindTypeName } from '../type-name.ts'
import { withKnownType } from '../typing/coerce.ts'
import { bindJsonRecords } from './json-records.ts'
import { addItem, type FromPart, partOf } from './range-item.ts'
import { fieldsOf } from './selection.ts'

interface WrittenCall {
  readonly node: Node
  /** As in `AS t(a int, b text)`. */
  readonly definitions: readonly Node[] | undefined
}

type BoundCall = (SetCall | Selection) & { readonly returns?: SqlType }

export function bindFunctionItem(node: RangeFunction, outer: Scope): FromPart {
  const scope = outer.in('functions in FROM')
  const { binding, level } = scope
  const written = writtenCalls(node, binding)
  const name = columnNameOf(required(written[0], 'function').node)
  const isAlone = written.length === 1
  const bound = written.map((call) => bindCall(call, isAlone && !node.ordinality, scope))
  binding.source.notes?.functions.set(
    node,
    written.map((call, index) => ({
      node: call.node,
      columns: bound[index]?.columns ?? [],
      hasDefinitions: !!call.definitions,
    })),
  )
  const ordinality = node.ordinality ? binding.column('ordinality', int8Type) : undefined
  const calls = bound.filter((call) => 'routine' in call)
  const relation = bound.find((call) => 'relation' in call)?.relation ?? {
    kind: 'expand',
    input: singleRow(),
    calls,
    ordinality,
  }
  const { computed, results } = checkedColumns(bound, binding)
  const rowTypeOid = isAlone && !ordinality ? rowTypeOf(bound[0]?.returns, binding) : undefined
  const isScalar = results.length === 1 && !written[0]?.definitions && rowTypeOid === undefined
  // A value without a name of its own takes the alias.
  const named = results.map((column) =>
    isScalar && column.name === name ? { ...column, name: node.alias?.aliasname ?? name } : column,
  )
  const columns = ordinality ? [...named, ordinality] : named
  level.provide(columns, 'input')
  return partOf(
    compute(relation, computed),
    addItem({ name, rowTypeOid, fields: fieldsOf(columns), isScalar: isScalar && !ordinality }, node, scope),
  )
}

function rowTypeOf(returns: SqlType | undefined, { catalog }: Binding): number | undefined {
  return returns && catalog.rowTypeOf(returns)?.id
}

/** Nothing has yet held the values that come from JSON to their domains. */
function checkedColumns(calls: readonly BoundCall[], binding: Binding): { computed: Computed[]; results: Column[] } {
  const computed: Computed[] = []
  const results = calls.flatMap((call) =>
    call.columns.map((given) => {
      const declared = given.domain ?? given.type
      if (!('routine' in call) || !mentionsDomain(declared) || !recordFunction(call.routine.name, [])) return given
      const column = binding.column(given.name, declared, given.modifier)
      const fitting = fitTo(reference(given), domainOf(declared, binding)?.modifier ?? NO_MODIFIER, false, binding)
      computed.push({ column, expression: withinDomains(fitting, declared, false, binding) })
      return column
    }),
  )
  return { computed, results }
}

/** `unnest(a, b)` is short for `ROWS FROM (unnest(a), unnest(b))`. */
function writtenCalls({ functions = [], coldeflist, ordinality }: RangeFunction, binding: Binding): WrittenCall[] {
  const calls = functions.flatMap((pair): WrittenCall[] => {
    const [first, own] = itemsOf(pair)
    const node = required(first, 'function')
    const definitions = isKind(own, 'List') ? own.List.items : undefined
    if (definitions && coldeflist)
      throw binding.error(
        'syntax_error',
        'multiple column definition lists are not allowed for the same function',
        coldeflist[0],
      )
    if (
      !isKind(node, 'FuncCall') ||
      namesOf(node.FuncCall.funcname).join() !== 'unnest' ||
      definitions ||
      !node.FuncCall.args?.[1]
    ) {
      return [{ node, definitions: definitions ?? coldeflist }]
    }
    return node.FuncCall.args.map((arg) => ({
      node: { FuncCall: { ...node.FuncCall, args: [arg] } },
      definitions: undefined,
    }))
  })
  if (coldeflist && (ordinality || calls.length > 1)) {
    const construct = ordinality ? 'WITH ORDINALITY' : 'ROWS FROM() with multiple functions'
    throw binding.error('syntax_error', `${construct} cannot be used with a column definition list`, coldeflist[0])
  }
  return calls
}

function bindCall({ node, definitions }: WrittenCall, mayInline: boolean, scope: Scope): BoundCall {
  const declared = definitions && declaredColumns(definitions, scope.binding)
  const reading = isKind(node, 'FuncCall') && bindJsonRecords(node.FuncCall, declared, scope)
  if (reading) return reading
  const call = bindAnyCall(node, mayInline, scope)
  if ('routine' in call && call.columns.length === 1 && call.columns[0]?.type === recordType) {
    if (declared) return spreadAsDeclared(call, declared)
    throw scope.binding.error(
      'syntax_error',
      'a column definition list is required for functions returning "record"',
      node,
    )
  }
  if (!declared) return call
  const refuse = (message: string): SqlError => scope.binding.error('syntax_error', message, definitions[0])
  if (call.columns.length === 1)
    throw refuse('a column definition list is only allowed for functions returning "record"')
  if (
    declared.length !== call.columns.length ||
    declared.some(({ type }, index) => type.oid !== call.columns[index]?.type.oid)
  ) {
    throw scope.binding.error('datatype_mismatch', 'function return row and query-specified return row do not match')
  }
  return {
    ...call,
    columns: call.columns.map((column, index) => ({ ...column, name: declared[index]?.name ?? column.name })),
  }
}

function bindAnyCall(node: Node, mayInline: boolean, scope: Scope): BoundCall {
  const { binding } = scope
  const name = columnNameOf(node)
  if (!isKind(node, 'FuncCall')) return spread(once(name, scope.bind(node), binding), binding)
  const resolved = resolveCall(node.FuncCall, scope)
  if ('kind' in resolved) return spread(once(name, resolved, binding), binding)
  const { routine, args, returns } = resolved
  const isSqlSet = routine.kind === 'sql' && routine.definition.returnsSet
  if (isSqlSet && mayInline && canInline(routine.definition, binding))
    return { ...inlineSetFunction(routine, args, binding), returns }
  const call =
    isSqlSet || routine.kind === 'set'
      ? setCallOf(resolved, scope)
      : once(outputName(routine) ?? name, bindResolvedCall(node.FuncCall, resolved, scope), binding)
  return { ...(isSqlSet ? call : spread(call, binding)), returns }
}

/** A lone OUT parameter names the column. */
function outputName(routine: Callable): string | undefined {
  const [only, another] = routine.kind === 'sql' ? parametersOf(routine.definition).filter(isOutput) : []
  return another ? undefined : only?.name
}

function declaredColumns(definitions: readonly Node[], binding: Binding): Column[] {
  const names = new Set<string>()
  return nodesOf(definitions, 'ColumnDef').map(({ colname = '', typeName, collClause }) => {
    if (collClause) throw binding.unsupported('COLLATE in a column definition list', collClause.location)
    if (names.has(colname)) throw binding.error('duplicate_column', `column name "${colname}" specified more than once`)
    names.add(colname)
    const written = required(typeName, 'type')
    const { type, modifier } = bindTypeName(written, binding.source.statement, binding.names)
    return binding.column(colname, type, modifier)
  })
}

/** A set of one row. */
function once(name: string, written: Expression, binding: Binding): SetCall {
  const value = withKnownType(written, binding)
  const routine: SetFunction = {
    kind: 'set',
    name,
    args: [value.type],
    returns: value.type,
    strict: false,
    implement: () => ({ rows: (_, only: Value) => [[only]] }),
  }
  return { routine, args: [value], columns: [binding.column(name, value.type)] }
}

/** Gives each field a column, if the call's one value is a record. */
function spread(call: SetCall, binding: Binding): SetCall {
  const [only, second] = call.columns
  if (!only || second || !isRecordType(only.type) || only.type === recordType) return call
  const { fields } = only.type
  const routine = mapRows(call.routine, ([record]) =>
    record instanceof SqlRecord ? [...record.values] : fields.map(() => null),
  )
  return {
    ...call,
    routine,
    columns: fields.map(({ name, type, modifier, domain }) => binding.column(name, domain ?? type, modifier)),
  }
}

/** For records whose fields are known only as they come. */
function spreadAsDeclared(call: SetCall, columns: readonly Column[]): SetCall {
  const routine = mapRows(call.routine, ([record]) => {
    if (!(record instanceof SqlRecord)) return columns.map(() => null)
    const { fields, values } = record
    if (fields.length === columns.length && fields.every(({ type }, index) => type.oid === columns[index]?.type.oid))
      return [...values]
    throw sqlError('datatype_mismatch', 'returned record type does not match expected record type')
  })
  return { ...call, routine, columns }
}
