/** The functions and operators that take a JSON path. The path is given as text. */
import { sqlError } from '../../../../context/sql-error.ts'
import type { Task, Wait } from '../../../../context/task.ts'
import { boolType } from '../../../types/boolean.ts'
import { Jsonb } from '../../../types/json/jsonb.ts'
import { jsonbType } from '../../../types/json.ts'
import { textType } from '../../../types/text.ts'
import type { Environment, Row, Value } from '../../../types/type.ts'
import { cached } from '../../pattern/cache.ts'
import { pausing, setOf } from '../../polymorphic.ts'
import type { Routine } from '../../routine.ts'
import { ItemList } from './item-list.ts'
import { gather, isDataError, PathSearch } from './search.ts'
import { parseJsonPath } from './syntax.ts'

const ARGUMENTS = [jsonbType, textType, jsonbType, boolType]
const NAMES = { argumentNames: ['target', 'path', 'vars', 'silent'], defaults: ['{}', 'false'] }
const NO_VARIABLES = Jsonb.EMPTY_OBJECT

const pathOf = cached(parseJsonPath)

function searchOf(target: Jsonb, path: string, variables: Jsonb): PathSearch {
  if (variables.kind === 'object') return new PathSearch(pathOf(path), target, variables)
  throw sqlError('invalid_parameter_value', '"vars" argument is not an object')
}

/** A silent search that fails gives what it had found until then. */
function* findAll(target: Jsonb, path: string, variables: Jsonb, isSilent: boolean): Task<ItemList> {
  const search = searchOf(target, path, variables)
  const found = new ItemList()
  try {
    yield* gather(search.all(), found)
  } catch (error) {
    if (!isSilent || !isDataError(error)) throw error
  }
  return found
}

function* exists(target: Jsonb, path: string, variables: Jsonb = NO_VARIABLES, isSilent = true): Task<Value> {
  const search = searchOf(target, path, variables)
  try {
    return yield* search.exists()
  } catch (error) {
    if (isSilent && isDataError(error)) return null
    throw error
  }
}

function* match(target: Jsonb, path: string, variables: Jsonb = NO_VARIABLES, isSilent = true): Task<Value> {
  const { only } = yield* findAll(target, path, variables, isSilent)
  if (only?.kind === 'null') return null
  if (only?.kind === 'boolean') return only.text === 'true'
  if (isSilent) return null
  throw sqlError('singleton_sql_json_item_required', 'single boolean result is expected')
}

function* first(...args: Parameters<typeof findAll>): Task<Value> {
  return (yield* findAll(...args)).first ?? null
}

function* asArray(...args: Parameters<typeof findAll>): Task<Value> {
  return (yield* findAll(...args)).toArray()
}

function* asRows(_: Environment, ...args: Parameters<typeof findAll>): Generator<Row | Wait, void, void> {
  for (const item of yield* findAll(...args)) yield [item]
}

export const JSON_PATH_ROUTINES: readonly Routine[] = [
  pausing('@?', [jsonbType, textType], boolType, exists),
  pausing('@@', [jsonbType, textType], boolType, match),
  { ...pausing('jsonb_path_exists', ARGUMENTS, boolType, exists), ...NAMES },
  { ...pausing('jsonb_path_match', ARGUMENTS, boolType, match), ...NAMES },
  { ...pausing('jsonb_path_query_first', ARGUMENTS, jsonbType, first), ...NAMES },
  { ...pausing('jsonb_path_query_array', ARGUMENTS, jsonbType, asArray), ...NAMES },
  { ...setOf('jsonb_path_query', ARGUMENTS, jsonbType, asRows), ...NAMES },
]
