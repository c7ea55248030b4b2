/** The registry of built-in functions, aggregates and operators. */

import { GENERAL_AGGREGATES } from './aggregate/general.ts'
import { ORDERED_SET_AGGREGATES } from './aggregate/ordered-set.ts'
import { STATISTICS_AGGREGATES } from './aggregate/statistics.ts'
import { SUM_AGGREGATES } from './aggregate/sum.ts'
import { ARRAY_ROUTINES } from './array/index.ts'
import { BIT_ROUTINES } from './bit.ts'
import { DATETIME_ROUTINES } from './datetime/index.ts'
import { GENERAL_ROUTINES } from './general.ts'
import { JSON_ROUTINES } from './json/index.ts'
import { LOB_ROUTINES } from './lob/index.ts'
import { FLOAT_ROUTINES } from './math/float.ts'
import { INTEGER_ROUTINES } from './math/integer.ts'
import { NUMERIC_ROUTINES } from './math/numeric.ts'
import { TRIGONOMETRY_ROUTINES } from './math/trigonometry.ts'
import { NETWORK_ROUTINES } from './network.ts'
import { NUMBER_FORMAT_ROUTINES } from './number-format/index.ts'
import { LIKE_ROUTINES } from './pattern/like.ts'
import { REGEX_ROUTINES } from './pattern/regex-functions.ts'
import { RANGE_ROUTINES } from './range.ts'
import type { Routine } from './routine.ts'
import { BYTEA_ROUTINES } from './string/bytea.ts'
import { ENCODING_ROUTINES } from './string/encodings.ts'
import { FORMAT_ROUTINES } from './string/format.ts'
import { SPLIT_ROUTINES } from './string/split.ts'
import { TEXT_ROUTINES } from './string/text.ts'
import { UUID_ROUTINES } from './uuid.ts'
import { WINDOW_ROUTINES } from './window.ts'

const LISTS: readonly (readonly Routine[])[] = [
  INTEGER_ROUTINES,
  FLOAT_ROUTINES,
  NUMERIC_ROUTINES,
  TRIGONOMETRY_ROUTINES,
  NUMBER_FORMAT_ROUTINES,
  TEXT_ROUTINES,
  SPLIT_ROUTINES,
  FORMAT_ROUTINES,
  BYTEA_ROUTINES,
  ENCODING_ROUTINES,
  LOB_ROUTINES,
  LIKE_ROUTINES,
  REGEX_ROUTINES,
  GENERAL_ROUTINES,
  UUID_ROUTINES,
  NETWORK_ROUTINES,
  BIT_ROUTINES,
  RANGE_ROUTINES,
  DATETIME_ROUTINES,
  JSON_ROUTINES,
  ARRAY_ROUTINES,
  GENERAL_AGGREGATES,
  SUM_AGGREGATES,
  STATISTICS_AGGREGATES,
  ORDERED_SET_AGGREGATES,
  WINDOW_ROUTINES,
]

const BY_NAME = new Map<string, Routine[]>()
for (const routine of LISTS.flat()) {
  const overloads = BY_NAME.get(routine.name)
  if (overloads === undefined) BY_NAME.set(routine.name, [routine])
  else overloads.push(routine)
}

/** Every overload of the name. */
export function builtinRoutines(name: string): readonly Routine[] {
  return BY_NAME.get(name) ?? []
}
