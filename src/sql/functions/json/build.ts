/** The functions and aggregates that make json or jsonb. Their spacing is PostgreSQL's, which json keeps. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { arrayOf, type SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { formatTree, Jsonb, parseTree } from '../../types/json/tree.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import { isRecordType, recordType } from '../../types/record.ts'
import { textType } from '../../types/text.ts'
import type { Datum, Environment, SqlType, Value } from '../../types/type.ts'
import { generic, genericStable, takingNulls } from '../polymorphic.ts'
import type { Accumulator, CallTypes, DeclaredType, Routine } from '../routine.ts'
import { TextBuilder } from '../string/pieces.ts'
import { encode, encodeKey } from './encode.ts'
import type { Flavor } from './flavors.ts'

function typeAt({ args }: CallTypes, index: number): SqlType {
  return required(args[index], 'argument type')
}

function member(values: readonly Value[], index: number, types: CallTypes, environment: Environment): string {
  const key = values[index] ?? null
  if (key === null) throw sqlError('invalid_parameter_value', `argument ${index + 1}: key must not be null`)
  const value = encode(values[index + 1] ?? null, typeAt(types, index + 1), environment)
  return `${encodeKey(key, typeAt(types, index), environment)} : ${value}`
}

function buildObject(values: readonly Value[], types: CallTypes, environment: Environment): string {
  if (values.length % 2 !== 0)
    throw sqlError('invalid_parameter_value', 'argument list must have even number of elements')
  const members: string[] = []
  for (let index = 0; index < values.length; index += 2) members.push(member(values, index, types, environment))
  return `{${members.join(', ')}}`
}

function buildArray(values: readonly Value[], types: CallTypes, environment: Environment): string {
  return `[${values.map((value, index) => encode(value, typeAt(types, index), environment)).join(', ')}]`
}

function objectOfTexts(keys: readonly Value[], values: readonly Value[]): string {
  if (keys.includes(null)) throw sqlError('null_value_not_allowed', 'null value not allowed for object key')
  return `{${keys.map((key, index) => `${JSON.stringify(key)} : ${JSON.stringify(values[index])}`).join(', ')}}`
}

function objectOfPairs({ elements, dimensions }: SqlArray): string {
  if (dimensions.length > 2 || (dimensions[1]?.length ?? 2) !== 2 || elements.length % 2 !== 0) {
    throw sqlError('array_subscript_error', 'array must have two columns or an even number of elements')
  }
  const every = (parity: number): Value[] => elements.filter((_, index) => index % 2 === parity)
  return objectOfTexts(every(0), every(1))
}

function objectOfLists(keys: SqlArray, values: SqlArray): string {
  if (keys.dimensions.length > 1 || values.dimensions.length > 1 || keys.elements.length !== values.elements.length) {
    throw sqlError('array_subscript_error', 'mismatched array dimensions')
  }
  return objectOfTexts(keys.elements, values.elements)
}

function arrayAccumulator(types: CallTypes, environment: Environment): Accumulator {
  const type = typeAt(types, 0)
  const isBinary = types.returns === jsonbType
  const separator = !isBinary && (type.element !== undefined || isRecordType(type)) ? ', \n ' : ', '
  const text = new TextBuilder()
  let isEmpty = true
  return {
    add(value: Value): void {
      const element = encode(value, type, environment)
      text.append(isEmpty ? '[' : value === null ? ', ' : separator)
      // Each element takes its stored form now, so that the result needs no parsing. The brackets count towards its depth.
      text.append(isBinary ? formatTree(parseTree(`[${element}]`)).slice(1, -1) : element)
      isEmpty = false
    },
    result: (): Value => (isEmpty ? null : isBinary ? Jsonb.stored(`${text}]`) : `${text}]`),
  }
}

function objectAccumulator(types: CallTypes, environment: Environment, finish: (text: string) => Datum): Accumulator {
  const text = new TextBuilder()
  let isEmpty = true
  return {
    add(...pair: Value[]): void {
      text.append((isEmpty ? '{ ' : ', ') + member(pair, 0, types, environment))
      isEmpty = false
    },
    result: (): Value => (isEmpty ? null : finish(`${text} }`)),
  }
}

function converter(
  name: string,
  args: readonly DeclaredType[],
  returns: SqlType,
  finish: (text: string) => Datum,
): Routine {
  return genericStable(name, args, returns, (types) => {
    const type = typeAt(types, 0)
    return (environment: Environment, value: Datum, pretty?: boolean): Value =>
      finish(encode(value, type, environment, pretty ? ',\n ' : ','))
  })
}

export function buildRoutines<T extends Datum>({ type, fromValidText }: Flavor<T>): Routine[] {
  const builder = (name: string, build: typeof buildArray): Routine[] => {
    const routine = takingNulls(
      genericStable(
        `${type.name}_build_${name}`,
        [],
        type,
        (types) =>
          (environment: Environment, ...values: Value[]) =>
            fromValidText(build(values, types, environment)),
      ),
    )
    return [routine, { ...routine, args: ['any'], variadic: true }]
  }
  const aggregate = (name: string, args: readonly DeclaredType[], start: typeof objectAccumulator): Routine => ({
    kind: 'aggregate',
    keepsInput: true,
    name: `${type.name}_${name}`,
    args,
    returns: type,
    strict: false,
    implement: (types) => (environment) => start(types, environment, fromValidText),
  })
  const texts = arrayOf(textType)
  return [
    converter(`to_${type.name}`, ['anyelement'], type, fromValidText),
    ...builder('array', buildArray),
    ...builder('object', buildObject),
    generic(`${type.name}_object`, [texts], type, () => (pairs: SqlArray) => fromValidText(objectOfPairs(pairs))),
    generic(
      `${type.name}_object`,
      [texts, texts],
      type,
      () => (keys: SqlArray, values: SqlArray) => fromValidText(objectOfLists(keys, values)),
    ),
    aggregate('agg', ['anyelement'], arrayAccumulator),
    aggregate('object_agg', ['any', 'any'], objectAccumulator),
  ]
}

export const CONVERTERS: readonly Routine[] = [[], [boolType]].flatMap((pretty) => [
  converter('row_to_json', [recordType, ...pretty], jsonType, String),
  converter('array_to_json', ['anyarray', ...pretty], jsonType, String),
])
