/** The array type of each type. A modifier on it applies to each element. */

import { sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/contract.ts'
import { checkedSize, type Dimension, fromNested, SqlArray } from './array/sql-array.ts'
import { formatArray, parseArray } from './array/text-form.ts'
import type { ByteReader, ByteWriter } from './bytes.ts'
import { float4Type, float8Type } from './float.ts'
import { checkedText, invalidParameter } from './input.ts'
import { encodeIntegerKey } from './integer.ts'
import { compareMembers, END_OF_MEMBERS, memberKey, readMember, skipMember, writeMember } from './members.ts'
import type { Datum, Environment, JsForms, ModifierRules, Ordering, SqlType, Value } from './type.ts'
import { baseOf } from './type.ts'

export { SqlArray }

export interface ArrayType extends SqlType<SqlArray> {
  readonly element: SqlType
}

/** PostgreSQL's, by the name of the element type. */
const BUILTIN_OIDS: ReadonlyMap<string, number> = new Map(
  Object.entries({
    json: 199,
    cidr: 651,
    inet: 1041,
    citext: 9901,
    bool: 1000,
    bytea: 1001,
    char: 1002,
    name: 1003,
    int2: 1005,
    int4: 1007,
    text: 1009,
    bpchar: 1014,
    varchar: 1015,
    int8: 1016,
    float4: 1021,
    float8: 1022,
    oid: 1028,
    timestamp: 1115,
    date: 1182,
    time: 1183,
    timetz: 1270,
    timestamptz: 1185,
    interval: 1187,
    numeric: 1231,
    refcursor: 2201,
    regclass: 2210,
    regtype: 2211,
    record: 2287,
    uuid: 2951,
    jsonb: 3807,
    bit: 1561,
    varbit: 1563,
    int4range: 3905,
    numrange: 3907,
    tsrange: 3909,
    tstzrange: 3911,
    daterange: 3913,
    int8range: 3927,
  }),
)

const arrayTypes = new WeakMap<SqlType, ArrayType>()
const arrayOrderings = new WeakMap<Ordering<Datum>, Ordering<SqlArray>>()

/** Decides between arrays with equal elements. */
function shapeKey({ dimensions }: SqlArray): Key {
  const numbers = [
    dimensions.length,
    ...dimensions.map(({ length }) => length),
    ...dimensions.map(({ lower }) => lower),
  ]
  return numbers.map(encodeIntegerKey).join('')
}

function compareArrays(left: SqlArray, right: SqlArray, ordering: Ordering<Datum>): number {
  const shared = Math.min(left.elements.length, right.elements.length)
  for (let index = 0; index < shared; index++) {
    const order = compareMembers(left.elements[index] ?? null, right.elements[index] ?? null, ordering)
    if (order !== 0) return order
  }
  if (left.elements.length !== right.elements.length) return left.elements.length - right.elements.length
  const [leftShape, rightShape] = [shapeKey(left), shapeKey(right)]
  return leftShape < rightShape ? -1 : leftShape > rightShape ? 1 : 0
}

function arrayOrdering(ordering: Ordering<Datum>): Ordering<SqlArray> {
  const encodeKey = (array: SqlArray): Key =>
    array.elements.map((element) => memberKey(element, ordering)).join('') + END_OF_MEMBERS + shapeKey(array)
  const known = arrayOrderings.get(ordering) ?? {
    compare: (left: SqlArray, right: SqlArray): number => compareArrays(left, right, ordering),
    encodeKey,
    hashKey: encodeKey,
  }
  arrayOrderings.set(ordering, known)
  return known
}

function arrayModifiers(rules: ModifierRules<Datum>): ModifierRules<SqlArray> {
  return {
    pack: (parts) => rules.pack(parts),
    describe: (modifier) => `${rules.describe(modifier)}[]`,
    apply: (array, modifier, explicit) => array.map((element) => rules.apply(element, modifier, explicit)),
  }
}

function arrayFromJs(value: unknown, element: SqlType, environment: Environment): SqlArray {
  if (typeof value === 'string') return parseArray(checkedText(value), (text) => element.parse(text, environment))
  if (!Array.isArray(value)) throw invalidParameter(`${element.name}[]`, value)
  const array = fromNested<unknown>(value, (item) => {
    if (item === undefined) throw sqlError('invalid_parameter_value', 'an element of the array is undefined; use null')
    return item === null ? null : element.fromJs(item, environment)
  })
  if (array !== undefined) return array
  throw sqlError('array_subscript_error', 'multidimensional arrays must have sub-arrays with matching dimensions')
}

/** Whether it is a list of floats with no null, as a vector is. */
export function holdsPlainFloats({ elements, dimensions }: SqlArray, { oid }: SqlType): boolean {
  return (oid === float8Type.oid || oid === float4Type.oid) && dimensions.length === 1 && !elements.includes(null)
}

function arrayToJs(array: SqlArray, element: SqlType, environment: Environment, chosen?: JsForms): unknown {
  if (!holdsPlainFloats(array, element)) {
    return array.fold<unknown>(
      (value) => (value === null ? null : element.toJs(value, environment, chosen)),
      (items) => items,
    )
  }
  // Arrays made here only ever hold numbers, so V8 keeps them unboxed, in a third of the memory.
  const floats = new Array<number>(array.elements.length)
  let index = 0
  for (const value of array.elements) floats[index++] = Number(element.toJs(Number(value), environment))
  return floats
}

function writeArray({ dimensions, elements }: SqlArray, element: SqlType, writer: ByteWriter): void {
  writer.byte(dimensions.length)
  for (const { lower, length } of dimensions) {
    writer.integer(lower)
    writer.integer(length)
  }
  for (const value of elements) writeMember(value, element, writer)
}

function readDimensions(reader: ByteReader): Dimension[] {
  const dimensions: Dimension[] = []
  for (let left = reader.byte(); left > 0; left--) {
    dimensions.push({ lower: Number(reader.integer()), length: Number(reader.integer()) })
  }
  return dimensions
}

function createArrayType(declared: SqlType, oid: number): ArrayType {
  const element = baseOf(declared)
  return {
    name: `${declared.name}[]`,
    internalName: `_${declared.internalName}`,
    oid,
    category: 'array',
    preferred: false,
    element,
    elementDomain: declared.base && declared,
    ordering: element.ordering && arrayOrdering(element.ordering),
    modifiers: element.modifiers && arrayModifiers(element.modifiers),
    dependsOnEnvironment: element.dependsOnEnvironment,
    parse: (text, environment) => parseArray(text, (part) => element.parse(part, environment)),
    format: (array, environment) => formatArray(array, (value) => element.format(value, environment)),
    fromJs: (value, environment) => arrayFromJs(value, element, environment),
    toJs: (array, environment, chosen) => arrayToJs(array, element, environment, chosen),
    write: (array, writer) => writeArray(array, element, writer),
    read(reader: ByteReader): SqlArray {
      const dimensions = readDimensions(reader)
      const elements: Value[] = []
      for (let left = checkedSize(dimensions); left > 0; left--) elements.push(readMember(element, reader))
      return new SqlArray(elements, dimensions)
    },
    skip(reader: ByteReader): void {
      for (let left = checkedSize(readDimensions(reader)); left > 0; left--) skipMember(element, reader)
    },
  }
}

/** For a type that is not built in, the first call gives the array type's `oid`. */
export function arrayOf(element: SqlType, oid?: number): ArrayType {
  const known = arrayTypes.get(element)
  if (known !== undefined) return known
  const arrayOid = oid ?? BUILTIN_OIDS.get(element.internalName)
  if (arrayOid === undefined)
    throw sqlError('undefined_object', `could not find array type for data type ${element.name}`)
  const type = createArrayType(element, arrayOid)
  arrayTypes.set(element, type)
  return type
}
