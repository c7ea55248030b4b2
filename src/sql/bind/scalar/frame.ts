/** A window's frame: which rows around the current one a call sees. */

import type { Node, WindowDef } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { SqlError } from '../../../context/sql-error.ts'
import { float4Type, float8Type } from '../../types/float.ts'
import { int2Type, int4Type, int8Type } from '../../types/integer.ts'
import { intervalType } from '../../types/interval.ts'
import { numericType } from '../../types/numeric.ts'
import type { SqlType } from '../../types/type.ts'
import type { Expression, Frame, FrameBound, SortKey } from '../algebra.ts'
import type { Scope } from '../binding.ts'
import { canCoerce, coerce, demand } from '../typing/coerce.ts'
import { callOperator } from '../typing/resolve-call.ts'
import { requireNoVariables } from './placement.ts'
import { areSameExpressions } from './sort-key.ts'

/** The bits of the parser's `frameOptions`. The bit for an end is twice that for a start. */
const FRAME = {
  written: 0x1,
  rows: 0x4,
  groups: 0x8,
  between: 0x10,
  currentRow: 0x200,
  preceding: 0x800,
  following: 0x2000,
  excludeCurrentRow: 0x8000,
  excludeGroup: 0x10000,
  excludeTies: 0x20000,
}

export function areSameFrames(left: Frame, right: Frame): boolean {
  const shape = ({ mode, start, end, exclude }: Frame): string => [mode, start.kind, end.kind, exclude].join()
  const offsets = ({ start, end }: Frame): Expression[] =>
    [start, end].flatMap((bound) => ('offset' in bound ? bound.offset : []))
  return shape(left) === shape(right) && areSameExpressions(offsets(left), offsets(right))
}

export function hasFrameClause({ frameOptions = 0 }: WindowDef): boolean {
  return (frameOptions & FRAME.written) !== 0
}

/** What a frame clause says, apart from its offsets. */
export function frameShapeOf({
  frameOptions: options = 0,
  startOffset,
  endOffset,
}: WindowDef): Pick<Frame, 'mode' | 'exclude'> &
  Record<'start' | 'end', FrameBound['kind']> & { readonly hasEnd: boolean } {
  const kindOf = (bits: number, offset: Node | undefined): FrameBound['kind'] => {
    if (offset) return bits & FRAME.preceding ? 'preceding' : 'following'
    return bits & FRAME.currentRow ? 'current row' : 'unbounded'
  }
  return {
    mode: options & FRAME.rows ? 'rows' : options & FRAME.groups ? 'groups' : 'range',
    start: kindOf(options, startOffset),
    end: kindOf(options >> 1, endOffset),
    exclude: exclusionOf(options),
    hasEnd: (options & FRAME.between) !== 0,
  }
}

export function bindFrame(definition: WindowDef, order: readonly SortKey[], scope: Scope): Frame {
  const { startOffset, endOffset, location } = definition
  const { mode, start, end, exclude } = frameShapeOf(definition)
  const refuse = (message: string): SqlError => scope.binding.error('windowing_error', message, location)
  if (mode === 'groups' && order.length === 0) throw refuse('GROUPS mode requires an ORDER BY clause')
  const bindBound = (kind: FrameBound['kind'], written: Node | undefined): FrameBound => {
    if (kind === 'unbounded' || kind === 'current row') return { kind }
    const offset = required(written, 'an offset')
    if (mode !== 'range')
      return { kind, offset: bindCount(offset, mode === 'rows' ? 'ROWS' : 'GROUPS', scope), limit: undefined }
    const [key, second] = order
    if (!key || second) throw refuse('RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column')
    return { kind, ...bindRange(offset, key, kind, scope) }
  }
  return { mode, start: bindBound(start, startOffset), end: bindBound(end, endOffset), exclude }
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
): { offset: Expression; limit: Expression | undefined } {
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
  if (distanceType === int8Type || distanceType === float8Type) return { offset, limit: undefined }
  const symbol = (kind === 'preceding') === key.descending ? '+' : '-'
  return { offset, limit: callOperator(symbol, [key.expression, offset], node, binding) }
}
