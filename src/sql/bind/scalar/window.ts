/** Window calls. Those that share a partitioning and an order are gathered, so that one pass computes them all. */
import type { FuncCall, Node, WindowDef } from 'libpg-query'
import type { SqlError } from '../../../context/sql-error.ts'
import { float4Type, float8Type } from '../../types/float.ts'
import { int2Type, int4Type, int8Type } from '../../types/integer.ts'
import { intervalType } from '../../types/interval.ts'
import { numericType } from '../../types/numeric.ts'
import type { SqlType } from '../../types/type.ts'
import { reference } from '../build.ts'
import type { Expression } from '../expression.ts'
import { nodesOf } from '../nodes.ts'
import type { Frame, FrameBound, SortKey, WindowCall } from '../relation.ts'
import type { Scope } from '../scope.ts'
import { canCoerce, coerce, demand, withKnownType } from '../typing/coerce.ts'
import { callOperator, type ResolvedCall } from '../typing/resolve-call.ts'
import { bindFilter } from './aggregate.ts'
import { inOrderingOf, requireOrdering } from './comparison.ts'
import { checkPlacement, findUse, requireNoVariables } from './placement.ts'
import { areSameExpressions, areSameKeys, sortKeyOf } from './sort-key.ts'

/** The bits of the parser's `frameOptions`. The bit for an end is twice that for a start. */
const FRAME = {
  written: 0x1,
  rows: 0x4,
  groups: 0x8,
  currentRow: 0x200,
  preceding: 0x800,
  following: 0x2000,
  excludeCurrentRow: 0x8000,
  excludeGroup: 0x10000,
  excludeTies: 0x20000,
}

interface BoundWindow {
  readonly partition: readonly Expression[]
  readonly order: readonly SortKey[]
  readonly frame: Frame
}

export function declareWindows(definitions: readonly Node[] | undefined, scope: Scope): void {
  const { namedWindows } = scope.level
  for (const definition of nodesOf(definitions, 'WindowDef')) {
    const { name = '', location } = definition
    if (namedWindows.has(name))
      throw scope.binding.error('windowing_error', `window "${name}" is already defined`, location)
    const inherited = inherit(definition, scope)
    namedWindows.set(name, inherited)
    bindWindow(inherited, scope)
  }
}

function findWindow(name: string, location: number | undefined, scope: Scope): WindowDef {
  const definition = scope.level.namedWindows.get(name)
  if (definition) return definition
  throw scope.binding.error('undefined_object', `window "${name}" does not exist`, location)
}

/** Completes a window that builds on a named one. */
function inherit(definition: WindowDef, scope: Scope): WindowDef {
  const { refname, location } = definition
  if (refname === undefined) return definition
  const base = findWindow(refname, location, scope)
  const refuse = (message: string): SqlError => scope.binding.error('windowing_error', message, location)
  if (definition.partitionClause) throw refuse(`cannot override PARTITION BY clause of window "${refname}"`)
  if (definition.orderClause && base.orderClause) throw refuse(`cannot override ORDER BY clause of window "${refname}"`)
  if ((base.frameOptions ?? 0) & FRAME.written)
    throw refuse(`cannot copy window "${refname}" because it has a frame clause`)
  return {
    ...definition,
    partitionClause: base.partitionClause,
    orderClause: definition.orderClause ?? base.orderClause,
  }
}

export function bindWindowCall(
  node: FuncCall,
  over: WindowDef,
  routine: WindowCall['routine'],
  resolved: ResolvedCall,
  scope: Scope,
): Expression {
  const { binding, level } = scope
  const { args, returns } = resolved
  checkWindowCall(node, resolved, scope)
  const filter = bindFilter(node, scope)
  const definition = over.name === undefined ? inherit(over, scope) : findWindow(over.name, over.location, scope)
  const { partition, order, frame } = bindWindow(definition, scope)
  let group = level.windows.find(
    (other) => areSameExpressions(other.partition, partition) && areSameKeys(other.order, order),
  )
  if (!group) {
    group = { partition, order, calls: [] }
    level.windows.push(group)
  }
  const same = group.calls.find(
    (other) =>
      other.routine === routine &&
      areSameExpressions([...other.args, other.filter], [...args, filter]) &&
      areSameFrames(other.frame, frame),
  )
  if (same) return reference(same.column)
  const column = binding.column(routine.name, returns)
  group.calls.push({ column, routine, args, filter, frame })
  level.provide([column], 'window')
  return reference(column)
}

function checkWindowCall(node: FuncCall, { routine, args }: ResolvedCall, scope: Scope): void {
  const { binding, level } = scope
  const refuse = (message: string): SqlError => binding.error('feature_not_supported', message, node.location)
  if (node.agg_within_group) throw refuse(`OVER is not supported for ordered-set aggregate ${routine.name}`)
  if (node.agg_distinct) throw refuse('DISTINCT is not implemented for window functions')
  if (node.agg_order) throw refuse('aggregate ORDER BY is not implemented for window functions')
  if (node.agg_filter && routine.kind === 'window')
    throw refuse('FILTER is not implemented for non-aggregate window functions')
  if (findUse(args, ['set'], level)) throw refuse('window function calls cannot contain set-returning function calls')
  const nested = findUse(args, ['window'], level)
  if (nested) throw binding.error('windowing_error', 'window function calls cannot be nested', nested)
  checkPlacement('window', scope, node.location)
}

function areSameFrames(left: Frame, right: Frame): boolean {
  const shape = ({ mode, start, end, exclude }: Frame): string => [mode, start.kind, end.kind, exclude].join()
  const offsets = ({ start, end }: Frame): Expression[] =>
    [start, end].flatMap((bound) => ('offset' in bound ? bound.offset : []))
  return shape(left) === shape(right) && areSameExpressions(offsets(left), offsets(right))
}

function bindWindow(definition: WindowDef, outer: Scope): BoundWindow {
  const scope = outer.in('window definitions')
  const { binding } = scope
  const { frameOptions: options = 0, startOffset, endOffset, location } = definition
  let order = nodesOf(definition.orderClause, 'SortBy').map((by) => sortKeyOf(scope.bind(by.node), by, binding))
  const partition = (definition.partitionClause ?? []).map((node) =>
    requireOrdering(withKnownType(scope.bind(node), binding), 'equality', binding),
  )
  const mode = options & FRAME.rows ? 'rows' : options & FRAME.groups ? 'groups' : 'range'
  if (mode === 'groups' && order.length === 0)
    throw binding.error('windowing_error', 'GROUPS mode requires an ORDER BY clause', location)
  if (mode === 'range' && (startOffset || endOffset) && order.length !== 1) {
    throw binding.error(
      'windowing_error',
      'RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column',
      location,
    )
  }
  const bindBound = (bits: number, offset: Node | undefined): FrameBound => {
    if (!offset) return { kind: bits & FRAME.currentRow ? 'current row' : 'unbounded' }
    const kind = bits & FRAME.preceding ? 'preceding' : 'following'
    const [key] = order
    if (mode !== 'range' || !key)
      return { kind, offset: bindCount(offset, mode === 'rows' ? 'ROWS' : 'GROUPS', scope), limit: undefined }
    const range = bindRange(offset, key, kind, scope)
    order = [{ ...key, expression: inOrderingOf(key.expression, range.limit.type, binding) }]
    return { kind, ...range }
  }
  const frame: Frame = {
    mode,
    start: bindBound(options, startOffset),
    end: bindBound(options >> 1, endOffset),
    exclude: exclusionOf(options),
  }
  return { partition, order, frame }
}

function exclusionOf(options: number): Frame['exclude'] {
  if (options & FRAME.excludeCurrentRow) return 'current row'
  if (options & FRAME.excludeGroup) return 'group'
  return options & FRAME.excludeTies ? 'ties' : 'no others'
}

function bindCount(node: Node, mode: 'ROWS' | 'GROUPS', scope: Scope): Expression {
  return requireNoVariables(demand(scope.in(`window ${mode}`).bind(node), int8Type, mode, scope.binding), mode, scope)
}

/** The type of the distance between two values. */
function distanceTypeOf(type: SqlType): SqlType | undefined {
  if (type === int2Type || type === int4Type || type === int8Type) return int8Type
  if (type === float4Type || type === float8Type) return float8Type
  if (type === numericType) return type
  return type.category === 'datetime' || type.category === 'timespan' ? intervalType : undefined
}

function bindRange(
  node: Node,
  key: SortKey,
  kind: 'preceding' | 'following',
  scope: Scope,
): Record<'offset' | 'limit', Expression> {
  const { binding } = scope
  const written = requireNoVariables(scope.in('window RANGE').bind(node), 'RANGE', scope)
  const distanceType = distanceTypeOf(key.expression.type)
  if (!distanceType || !canCoerce(written.type, distanceType, 'implicit', binding)) {
    const types = `column type ${key.expression.type.name}${distanceType ? ` and offset type ${written.type.name}` : ''}`
    throw binding.error(
      'feature_not_supported',
      `RANGE with offset PRECEDING/FOLLOWING is not supported for ${types}`,
      node,
    )
  }
  const offset = coerce(written, distanceType, binding)
  const symbol = (kind === 'preceding') === key.descending ? '+' : '-'
  return { offset, limit: callOperator(symbol, [key.expression, offset], node, binding) }
}
