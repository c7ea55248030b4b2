/** The signatures of the window functions, which the window operator computes. */
import { float8Type } from '../types/float.ts'
import { int4Type, int8Type } from '../types/integer.ts'
import type { DeclaredType, WindowFunction, WindowFunctionName } from './routine.ts'

function windowFunction(
  name: WindowFunctionName,
  args: readonly DeclaredType[],
  returns: DeclaredType,
): WindowFunction {
  return { kind: 'window', name, args, returns }
}

export const WINDOW_ROUTINES: readonly WindowFunction[] = [
  windowFunction('row_number', [], int8Type),
  windowFunction('rank', [], int8Type),
  windowFunction('dense_rank', [], int8Type),
  windowFunction('percent_rank', [], float8Type),
  windowFunction('cume_dist', [], float8Type),
  windowFunction('ntile', [int4Type], int4Type),
  ...(['lag', 'lead'] as const).flatMap((name) => [
    windowFunction(name, ['anyelement'], 'anyelement'),
    windowFunction(name, ['anyelement', int4Type], 'anyelement'),
    windowFunction(name, ['anycompatible', int4Type, 'anycompatible'], 'anycompatible'),
  ]),
  windowFunction('first_value', ['anyelement'], 'anyelement'),
  windowFunction('last_value', ['anyelement'], 'anyelement'),
  windowFunction('nth_value', ['anyelement', int4Type], 'anyelement'),
]
