/** Calls of every kind of function, as an expression sees them. */

import type { FuncCall, Node } from 'libpg-query'
import { invariant, required } from '../../../context/invariant.ts'
import { MAX_FUNCTION_ARGUMENTS } from '../../../context/limits.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import type { Wait } from '../../../context/task.ts'
import { recordFunction } from '../../functions/json/records.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { isAnonymousRecord, isRecordType, recordOf, SqlRecord } from '../../types/record.ts'
import type { SqlType } from '../../types/type.ts'
import { baseOf, NO_MODIFIER, type Row, type Value } from '../../types/type.ts'
import type { Expression, SetCall } from '../algebra.ts'
import type { Binding, Scope } from '../binding.ts'
import { call, reference } from '../build.ts'
import { isKind, namesOf, nodesOf } from '../nodes.ts'
import { placingErrors, splitName } from '../type-name.ts'
import { canCoerce, convert, isUnknown } from '../typing/coerce.ts'
import { type CallSite, matchFunction, type ResolvedCall, resolveFunction } from '../typing/resolve-call.ts'
import type { BoundCall } from '../typing/stored-call.ts'
import { asCalled } from '../typing/stored-call.ts'
import { bindAggregate } from './aggregate.ts'
import { withinDomains } from './domain.ts'
import { checkPlacement } from './placement.ts'
import { areSameExpressions } from './sort-key.ts'
import { bindScalarFunction, setCallOfFunction } from './sql-function.ts'
import { userAggregate } from './user-aggregate.ts'
import { bindWindowCall } from './window.ts'

const ORDERED_SET_AGGREGATES = new Set(['percentile_cont', 'percentile_disc', 'mode'])

export function bindFunctionCall(node: FuncCall, scope: Scope): Expression {
  const resolved = resolveCall(node, scope)
  if ('kind' in resolved) return resolved
  const value = bindResolvedCall(node, resolved, scope)
  return resolved.returns.base ? scope.binding.declared(value, resolved.returns) : value
}

/** Gives an expression when the call turns out to be a cast, as in `date(created_at)`. */
export function resolveCall(node: FuncCall, scope: Scope, wanted?: 'procedure'): BoundCall | Expression {
  const { binding } = scope
  const site = { ...bindCallSite(node, scope), wanted }
  const matches = matchFunction(site, binding)
  if (site.name === 'unnest' && site.args.some(({ type }) => isUnknown(type)) && matches.length === 1) {
    // PostgreSQL also has one for multiranges and one for tsvector.
    throw binding.error('ambiguous_function', 'function unnest(unknown) is not unique', node.location, {
      hint: 'You might need to add explicit type casts.',
    })
  }
  if (matches.length === 0 && site.args.length === 1 && recordFunction(site.name, [])) {
    if (scope.clause !== 'functions in FROM')
      throw binding.error('feature_not_supported', `could not determine row type for result of ${site.name}`)
    throw binding.error(
      'syntax_error',
      'a column definition list is required for functions returning "record"',
      node.location,
    )
  }
  const [only, second] = site.args
  const isPlain = !node.over && !node.agg_distinct && !node.agg_order && !node.agg_filter && !site.argumentNames?.[0]
  if (only && !second && isPlain && (matches.length === 0 || isUnknown(only.type))) {
    const type = binding.catalog.findType(site.schema, site.name, binding.names)
    if (type && !isRecordType(type) && !isRecordType(only.type) && canCoerce(only.type, type, 'explicit', binding))
      return convert(only, { type, modifier: NO_MODIFIER }, true, binding)
  }
  const resolved = resolveFunction(site, binding, matches)
  checkDecoration(node, resolved, scope)
  if (resolved.routine.kind === 'sql' && resolved.routine.definition.form === 'procedure' && !wanted)
    throw binding.error('wrong_object_type', `${site.name} is a procedure`, node.location, {
      hint: 'To call a procedure, use CALL.',
    })
  binding.source.notes?.calls.set(node, resolved)
  const called = asCalled(resolved)
  const { routine } = called
  return routine.kind === 'sql' && routine.definition.aggregate
    ? { ...called, routine: userAggregate(routine, binding) }
    : called
}

export function bindResolvedCall(node: FuncCall, resolved: BoundCall, scope: Scope): Expression {
  const { routine, args, returns } = resolved
  switch (routine.kind) {
    case 'scalar':
      return withinDomains(call(routine, args, returns), returns, false, scope.binding)
    case 'aggregate':
    case 'window':
      if (node.over) return bindWindowCall(node, node.over, routine, resolved, scope)
      if (routine.kind === 'aggregate') return bindAggregate(node, routine, resolved, scope)
      throw scope.binding.error(
        'wrong_object_type',
        `window function ${routine.name} requires an OVER clause`,
        node.location,
      )
    case 'sql':
      if (!routine.definition.returnsSet) return bindScalarFunction(routine, args, scope.binding)
  }
  checkPlacement('set', scope, node.location)
  const setCall = setCallOf(resolved, scope)
  const givesRows = setCall.columns.length !== 1 || (routine.kind === 'sql' && returns.category === 'composite')
  return addSetCall(givesRows ? asOneColumn(setCall, baseOf(returns), scope) : setCall, scope)
}

/** For a set-returning function, built in or written in SQL. */
export function setCallOf({ routine, args, returns, typeOf }: BoundCall, { binding }: Scope): SetCall {
  if (routine.kind === 'sql') return setCallOfFunction(routine, args, binding)
  invariant(routine.kind === 'set', 'a set-returning function')
  const columns = routine.columns?.map(({ name, type }) => binding.column(name, typeOf(type)))
  return { routine, args, columns: columns ?? [binding.column(routine.name, returns)] }
}

/** Outside FROM, the rows of a function with several columns are records. */
function asOneColumn(setCall: SetCall, returns: SqlType, { binding }: Scope): SetCall {
  const type = isRecordType(returns) && !isAnonymousRecord(returns) ? returns : recordOf(setCall.columns)
  const routine = mapRows(setCall.routine, (row) => [new SqlRecord(type.fields, row)])
  return { ...setCall, routine, columns: [binding.column(routine.name, type)] }
}

export function mapRows(routine: SetCall['routine'], map: (row: Row) => Row): SetCall['routine'] {
  const implement: typeof routine.implement = (types) => {
    const inner = routine.implement(types)
    return {
      *rows(session: SessionServices, ...args: Value[]): Iterable<Row | Wait> {
        for (const row of inner.rows(session, ...args)) yield Array.isArray(row) ? map(row) : row
      },
    }
  }
  return { ...routine, implement }
}

function addSetCall(setCall: SetCall, { level }: Scope): Expression {
  const same = level.setCalls.find(
    ({ routine, args }) => routine.name === setCall.routine.name && areSameExpressions(args, setCall.args),
  )
  if (!same) {
    level.setCalls.push(setCall)
    level.provideCall(setCall.columns, 'set')
  }
  return reference(required((same ?? setCall).columns[0], 'column'))
}

function bindCallSite(node: FuncCall, scope: Scope): CallSite {
  const { binding } = scope
  const place = node.location
  const [schema, name] = placingErrors(
    () => binding.positionOf(place),
    () => splitName(namesOf(node.funcname), binding.names),
  )
  const written = writtenArguments(node, name, binding)
  if (written.length > MAX_FUNCTION_ARGUMENTS) {
    throw binding.error(
      'too_many_arguments',
      `cannot pass more than ${MAX_FUNCTION_ARGUMENTS} arguments to a function`,
      place,
    )
  }
  const argumentNames: (string | undefined)[] = []
  const args = written.map((arg) => {
    const named = isKind(arg, 'NamedArgExpr') ? arg.NamedArgExpr : undefined
    if (named && argumentNames.includes(named.name))
      throw binding.error('syntax_error', `argument name "${named.name}" used more than once`, arg)
    if (!named && argumentNames.at(-1))
      throw binding.error('syntax_error', 'positional argument cannot follow named argument', arg)
    argumentNames.push(named?.name)
    return scope.bind(named?.arg ?? arg)
  })
  return { schema, name, args, argumentNames, place, passesArray: passesArray(node) }
}

/** After VARIADIC, the elements of an `ARRAY[…]` count as arguments of their own. Any other array is passed whole. */
export function passesArray({ func_variadic: isVariadic = false, args }: FuncCall): boolean {
  return isVariadic && !isKind(args?.at(-1), 'A_ArrayExpr')
}

export function writtenArguments(node: FuncCall, name: string, binding: Binding): Node[] {
  const { args = [], location } = node
  if (node.agg_within_group) {
    if (/^((dense_|percent_)?rank|cume_dist)$/.test(name)) throw binding.unsupported(`${name} WITHIN GROUP`, location)
    return [...nodesOf(node.agg_order, 'SortBy').flatMap((by) => by.node ?? []), ...args]
  }
  const last = args.at(-1)
  if (!node.func_variadic || !isKind(last, 'A_ArrayExpr')) return args
  return [...args.slice(0, -1), ...(last.A_ArrayExpr.elements ?? [])]
}

/** Refuses the clauses of a call that its kind of function does not take. */
function checkDecoration(node: FuncCall, { routine }: ResolvedCall, { binding }: Scope): void {
  const { name } = routine
  const kind = routine.kind === 'sql' && routine.definition.aggregate ? 'aggregate' : routine.kind
  const refuse = (message: string): SqlError => binding.error('wrong_object_type', message, node.location)
  if (node.func_variadic && !routine.variadic && !passesArray(node))
    throw binding.error('undefined_function', `function ${name} is not variadic`, node.location)
  if (kind === 'window') return
  if (kind === 'aggregate') {
    const isOrderedSet = routine.kind !== 'sql' && ORDERED_SET_AGGREGATES.has(name)
    if (isOrderedSet && !node.agg_within_group)
      throw refuse(`WITHIN GROUP is required for ordered-set aggregate ${name}`)
    if (!isOrderedSet && node.agg_within_group)
      throw refuse(`${name} is not an ordered-set aggregate, so it cannot have WITHIN GROUP`)
    if (routine.args.length === 0 && !node.agg_star)
      throw refuse(`${name}(*) must be used to call a parameterless aggregate function`)
    return
  }
  const clauses = [
    node.agg_star && `${name}(*)`,
    node.agg_distinct && 'DISTINCT',
    node.agg_within_group && 'WITHIN GROUP',
    node.agg_order && 'ORDER BY',
    node.agg_filter && 'FILTER',
  ]
  const clause = clauses.find(Boolean)
  if (clause) throw refuse(`${clause} specified, but ${name} is not an aggregate function`)
  if (node.over) throw refuse(`OVER specified, but ${name} is not a window function nor an aggregate function`)
}
