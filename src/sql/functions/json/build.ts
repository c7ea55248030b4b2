/** The functions and aggregates that make json or jsonb. Their spacing is PostgreSQL's, which json keeps. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import { arrayOf, type SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { Jsonb } from '../../types/json/jsonb.ts'
import { checkNesting, stringAt } from '../../types/json/valid-text.ts'
import { jsonbType, jsonType } from '../../types/json.ts'
import { isRecordType, recordType } from '../../types/record.ts'
import { textType } from '../../types/text.ts'
import type { Datum, Environment, SqlType, Value } from '../../types/type.ts'
import { generic, genericStable, takingNulls, withoutPause } from '../polymorphic.ts'
import type { Accumulator, CallTypes, DeclaredType, Routine } from '../routine.ts'
import { TextBuilder } from '../string/pieces.ts'
import { ContainerBuilder, ObjectBuilder } from './container-builder.ts'
import { encode, encodeKey } from './encode.ts'
import type { Flavor } from './flavors.ts'

function typeAt({ args }: CallTypes, index: number): SqlType {
  return required(args[index], 'argument type')
}

function keyAt(values: readonly Value[], index: number, types: CallTypes, environment: Environment): string {
  const key = values[index] ?? null
  if (key === null) throw sqlError('invalid_parameter_value', `argument ${index + 1}: key must not be null`)
  return encodeKey(key, typeAt(types, index), environment)
}

function member(values: readonly Value[], index: number, types: CallTypes, environment: Environment): string {
  return `${keyAt(values, index, types, environment)} : ${encode(values[index + 1] ?? null, typeAt(types, index + 1), environment)}`
}

/** A value as it will stand inside a jsonb container. */
function childOf(value: Value, type: SqlType, environment: Environment): Jsonb {
  const child = value instanceof Jsonb ? value : Jsonb.parse(encode(value, type, environment))
  checkNesting(child.text, 1)
  return child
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

function jsonArrayAccumulator(types: CallTypes, environment: Environment): Accumulator {
  const type = typeAt(types, 0)
  const separator = type.element !== undefined || isRecordType(type) ? ', \n ' : ', '
  const text = new TextBuilder()
  let isEmpty = true
  return {
    add(value: Value): void {
      text.append(isEmpty ? '[' : value === null ? ', ' : separator)
      text.append(encode(value, type, environment))
      isEmpty = false
    },
    result: (): Value => (isEmpty ? null : `${text}]`),
  }
}

function jsonObjectAccumulator(types: CallTypes, environment: Environment): Accumulator {
  const text = new TextBuilder()
  let isEmpty = true
  return {
    add(...pair: Value[]): void {
      text.append((isEmpty ? '{ ' : ', ') + member(pair, 0, types, environment))
      isEmpty = false
    },
    result: (): Value => (isEmpty ? null : `${text} }`),
  }
}

function jsonbArrayAccumulator(types: CallTypes, environment: Environment): Accumulator {
  const array = new ContainerBuilder()
  return {
    add: (value: Value): void => array.add(childOf(value, typeAt(types, 0), environment).text),
    result: (): Value => (array.isEmpty ? null : array.toArray()),
  }
}

function jsonbObjectAccumulator(types: CallTypes, environment: Environment): Accumulator {
  const object = new ObjectBuilder()
  return {
    add(...pair: Value[]): void {
      const key = keyAt(pair, 0, types, environment)
      object.add(stringAt(key, 0, key.length), childOf(pair[1] ?? null, typeAt(types, 1), environment))
    },
    result: (): Value => (object.isEmpty ? null : withoutPause(object.build(() => false))),
    resultInSteps: (): Task<Value> | undefined =>
      object.isEmpty ? undefined : object.build(() => environment.shouldPause()),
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
  const aggregate = (name: string, args: readonly DeclaredType[], start: typeof jsonArrayAccumulator): Routine => ({
    kind: 'aggregate',
    keepsInput: true,
    name: `${type.name}_${name}`,
    args,
    returns: type,
    strict: false,
    implement: (types) => (environment) => start(types, environment),
  })
  const isBinary = type.oid === jsonbType.oid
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
    aggregate('agg', ['anyelement'], isBinary ? jsonbArrayAccumulator : jsonArrayAccumulator),
    aggregate('object_agg', ['any', 'any'], isBinary ? jsonbObjectAccumulator : jsonObjectAccumulator),
  ]
}

export const CONVERTERS: readonly Routine[] = [[], [boolType]].flatMap((pretty) => [
  converter('row_to_json', [recordType, ...pretty], jsonType, String),
  converter('array_to_json', ['anyarray', ...pretty], jsonType, String),
])
