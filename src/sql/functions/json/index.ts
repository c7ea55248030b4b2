/** Every function, operator and cast of json and jsonb. */

import { boolType } from '../../types/boolean.ts'
import { float4Type, float8Type } from '../../types/float.ts'
import { int2Type, int4Type, int8Type } from '../../types/integer.ts'
import type { Jsonb } from '../../types/json/jsonb.ts'
import { JsonScanner } from '../../types/json/scanner.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import { numericType } from '../../types/numeric.ts'
import type { Environment, SqlType, Value } from '../../types/type.ts'
import { cast, contextual, pure } from '../define.ts'
import type { Cast, Routine } from '../routine.ts'
import { TextBuilder } from '../string/pieces.ts'
import { accessRoutines, wrongKind } from './access.ts'
import { buildRoutines, CONVERTERS } from './build.ts'
import { JSON_FLAVOR, JSONB_FLAVOR } from './flavors.ts'
import { JSONB_ROUTINES } from './jsonb.ts'
import { JSON_PATH_ROUTINES } from './path/index.ts'
import { populateRoutines } from './records.ts'

/** Keeps the order of keys and the spelling of numbers, but no spaces. */
function stripNulls(scanner: JsonScanner, result: TextBuilder): TextBuilder {
  const kind = scanner.peekKind()
  if (kind === 'array') {
    result.append('[')
    for (let first = true; scanner.nextElement(first); first = false) {
      if (!first) result.append(',')
      stripNulls(scanner, result)
    }
    result.append(']')
  } else if (kind === 'object') {
    result.append('{')
    let separator = ''
    for (let key = scanner.nextQuotedKey(true); key !== undefined; key = scanner.nextQuotedKey(false)) {
      if (scanner.peekKind() === 'null') scanner.readLiteral()
      else {
        result.append(`${separator}${key}:`)
        stripNulls(scanner, result)
        separator = ','
      }
    }
    result.append('}')
  } else result.append(kind === 'string' ? scanner.readQuoted() : scanner.readLiteral())
  return result
}

function cannotCast({ kind }: Jsonb, to: SqlType): never {
  throw wrongKind(`cannot cast jsonb ${kind === 'number' ? 'numeric' : kind} to type ${to.name}`)
}

function numberCast(to: SqlType, isInteger: boolean): Cast {
  const convert = contextual(
    to.internalName,
    [jsonbType],
    to,
    'immutable',
    (environment: Environment, value: Jsonb): Value => {
      if (value.kind !== 'number') return cannotCast(value, to)
      return to.parse(isInteger ? Decimal.parse(value.text).round(0).toString() : value.text, environment)
    },
  )
  return { from: jsonbType, to, context: 'explicit', convert }
}

export const JSON_CASTS: readonly Cast[] = [
  cast(jsonType, jsonbType, 'assignment', JSONB_FLAVOR.fromValidText),
  cast(jsonbType, jsonType, 'assignment', ({ text }) => text),
  cast(jsonbType, boolType, 'explicit', (value) =>
    value.kind === 'boolean' ? value.text === 'true' : cannotCast(value, boolType),
  ),
  ...[int2Type, int4Type, int8Type].map((type) => numberCast(type, true)),
  ...[float4Type, float8Type, numericType].map((type) => numberCast(type, false)),
]

export const JSON_ROUTINES: readonly Routine[] = [
  ...accessRoutines(JSON_FLAVOR),
  ...accessRoutines(JSONB_FLAVOR),
  ...buildRoutines(JSON_FLAVOR),
  ...buildRoutines(JSONB_FLAVOR),
  ...populateRoutines(JSON_FLAVOR),
  ...populateRoutines(JSONB_FLAVOR),
  ...CONVERTERS,
  ...JSONB_ROUTINES,
  ...JSON_PATH_ROUTINES,
  pure('json_strip_nulls', [jsonType], jsonType, (text) =>
    stripNulls(new JsonScanner(text), new TextBuilder()).toString(),
  ),
]
