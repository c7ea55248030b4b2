/** Every function, operator and cast of json and jsonb. */

import { boolType } from '../../types/boolean.ts'
import { float4Type, float8Type } from '../../types/float.ts'
import { int2Type, int4Type, int8Type } from '../../types/integer.ts'
import { JsonScanner } from '../../types/json/scanner.ts'
import { type Json, type Jsonb, JsonNumber, kindOf } from '../../types/json/tree.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import { numericType } from '../../types/numeric.ts'
import type { Environment, SqlType, Value } from '../../types/type.ts'
import { cast, contextual, pure } from '../define.ts'
import type { Cast, Routine } from '../routine.ts'
import { accessRoutines, wrongKind } from './access.ts'
import { buildRoutines, CONVERTERS } from './build.ts'
import { JSON_FLAVOR, JSONB_FLAVOR } from './flavors.ts'
import { JSONB_ROUTINES } from './jsonb.ts'
import { JSON_PATH_ROUTINES } from './path/index.ts'

/** Keeps the order of keys and the spelling of numbers, but no spaces. */
function stripNulls(scanner: JsonScanner): string {
  const kind = scanner.peekKind()
  const parts: string[] = []
  if (kind === 'array') {
    while (scanner.nextElement(parts.length === 0)) parts.push(stripNulls(scanner))
    return `[${parts.join(',')}]`
  }
  if (kind !== 'object') return kind === 'string' ? JSON.stringify(scanner.readString()) : scanner.readLiteral()
  for (let key = scanner.nextKey(true); key !== undefined; key = scanner.nextKey(false)) {
    const value = stripNulls(scanner)
    if (value !== 'null') parts.push(`${JSON.stringify(key)}:${value}`)
  }
  return `{${parts.join(',')}}`
}

function cannotCast(tree: Json, to: SqlType): never {
  const kind = kindOf(tree)
  throw wrongKind(`cannot cast jsonb ${kind === 'number' ? 'numeric' : kind} to type ${to.name}`)
}

function numberCast(to: SqlType, isInteger: boolean): Cast {
  const convert = contextual(
    to.internalName,
    [jsonbType],
    to,
    'immutable',
    (environment: Environment, { tree }: Jsonb): Value => {
      if (!(tree instanceof JsonNumber)) return cannotCast(tree, to)
      return to.parse(isInteger ? Decimal.parse(tree.text).round(0).toString() : tree.text, environment)
    },
  )
  return { from: jsonbType, to, context: 'explicit', convert }
}

export const JSON_CASTS: readonly Cast[] = [
  cast(jsonType, jsonbType, 'assignment', JSONB_FLAVOR.fromValidText),
  cast(jsonbType, jsonType, 'assignment', ({ text }) => text),
  cast(jsonbType, boolType, 'explicit', ({ tree }) => (typeof tree === 'boolean' ? tree : cannotCast(tree, boolType))),
  ...[int2Type, int4Type, int8Type].map((type) => numberCast(type, true)),
  ...[float4Type, float8Type, numericType].map((type) => numberCast(type, false)),
]

export const JSON_ROUTINES: readonly Routine[] = [
  ...accessRoutines(JSON_FLAVOR),
  ...accessRoutines(JSONB_FLAVOR),
  ...buildRoutines(JSON_FLAVOR),
  ...buildRoutines(JSONB_FLAVOR),
  ...CONVERTERS,
  ...JSONB_ROUTINES,
  ...JSON_PATH_ROUTINES,
  pure('json_strip_nulls', [jsonType], jsonType, (text) => stripNulls(new JsonScanner(text))),
]
