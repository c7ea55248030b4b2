/** The part of pg_trgm that measures how alike two texts are. */
import { sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import { strictFunction } from '../../functions/define.ts'
import { pausing } from '../../functions/polymorphic.ts'
import type { Routine } from '../../functions/routine.ts'
import { arrayOf, SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { float4Type } from '../../types/float.ts'
import { textType } from '../../types/text.ts'
import type { Value } from '../../types/type.ts'
import type { SessionServices } from '../session-services.ts'

const THRESHOLD_SETTING = 'pg_trgm.similarity_threshold'
const DEFAULT_THRESHOLD = 0.3
const TRIGRAMS_PER_STEP = 8192

/** In the C locale a word is a run of ASCII letters and digits. It gets two spaces before it and one after. */
function* trigramsOf(text: string): Task<Set<string>> {
  const trigrams = new Set<string>()
  let steps = 0
  for (const [word] of text.matchAll(/[a-z\d]+/gi)) {
    const padded = `  ${word.toLowerCase()} `
    for (let start = 0; start + 3 <= padded.length; start++) {
      trigrams.add(padded.slice(start, start + 3))
      if (++steps % TRIGRAMS_PER_STEP === 0) yield PAUSE
    }
  }
  return trigrams
}

function* similarity(left: string, right: string): Task<number> {
  const [one, other] = [yield* trigramsOf(left), yield* trigramsOf(right)]
  const shared = [...one].filter((trigram) => other.has(trigram)).length
  return shared && Math.fround(shared / (one.size + other.size - shared))
}

function* distance(left: string, right: string): Task<number> {
  return Math.fround(1 - (yield* similarity(left, right)))
}

function* showTrigrams(text: string): Task<Value> {
  return SqlArray.of([...(yield* trigramsOf(text))].sort())
}

function* isSimilar(session: SessionServices, left: Value, right: Value): Task<Value> {
  const threshold = Number(session.settings.get(THRESHOLD_SETTING) || DEFAULT_THRESHOLD)
  if (!(threshold >= 0 && threshold <= 1))
    throw sqlError('invalid_parameter_value', `${THRESHOLD_SETTING} must be a number from 0 to 1`)
  return (yield* similarity(String(left), String(right))) >= threshold
}

export const TRIGRAM_FUNCTIONS: readonly Routine<SessionServices>[] = [
  pausing('similarity', [textType, textType], float4Type, similarity),
  pausing('<->', [textType, textType], float4Type, distance),
  pausing('show_trgm', [textType], arrayOf(textType), showTrigrams),
  strictFunction<SessionServices>('%', [textType, textType], boolType, 'stable', {
    kind: 'suspending',
    call: isSimilar,
  }),
]
