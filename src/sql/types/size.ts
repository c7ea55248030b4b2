/** What values take on the heap, going by the layout of V8's objects on a 64-bit machine. */

import { SqlArray } from './array/sql-array.ts'
import { int2Type, int4Type } from './integer.ts'
import { Jsonb, KEEPS_KEY_LENGTH } from './json/jsonb.ts'
import { Decimal } from './numeric/decimal.ts'
import { numericType } from './numeric.ts'
import { SqlRange } from './range/sql-range.ts'
import { SqlRecord } from './record.ts'
import type { SqlType, Value } from './type.ts'
import { uuidType } from './uuid.ts'

/** A value's place in a row, an array or an object. Small integers and booleans take no more. */
export const SLOT_BYTES = 8
/** Any other number is an object of its own. */
export const NUMBER_BYTES = 16
export const STRING_BYTES = 20
export const ARRAY_BYTES = 48
export const BUFFER_BYTES = 200
const WRAPPER_BYTES = 48
/** How far to look into an object of a class that is not known here. */
const OTHER_DEPTH = 4

/** A string takes two bytes for each character if one of them needs it. V8 answers at once for a string that does not. */
export const WIDE_CHARACTER = /[^\0-\xff]/
/** For a shorter string the question costs more than the answer is worth. */
const SHORT_TEXT_LENGTH = 32
/** A part that is cut from a shorter value cannot keep much alive. */
const LONG_TEXT_LENGTH = 128

export function bytesPerCharacter(text: string): number {
  return text.length > SHORT_TEXT_LENGTH && WIDE_CHARACTER.test(text) ? 2 : 1
}

/** With its slot. */
export function sizeOf(value: Value): number {
  if (typeof value === 'string') return SLOT_BYTES + STRING_BYTES + value.length * bytesPerCharacter(value)
  if (typeof value === 'number') return (value | 0) === value ? SLOT_BYTES : SLOT_BYTES + NUMBER_BYTES
  if (typeof value === 'bigint') return SLOT_BYTES + sizeOfBigint(value)
  return value === null || typeof value === 'boolean' ? SLOT_BYTES : SLOT_BYTES + sizeOfObject(value)
}

export function sizeOfAll(values: readonly Value[]): number {
  let bytes = ARRAY_BYTES
  for (let index = 0; index < values.length; index++) bytes += sizeOf(values[index] ?? null)
  return bytes
}

function sizeOfBigint(value: bigint): number {
  return NUMBER_BYTES + (BigInt.asIntN(128, value) === value ? 16 : Math.ceil(value.toString(16).length / 2))
}

function sizeOfObject(value: object): number {
  if (value instanceof Decimal)
    return WRAPPER_BYTES + (typeof value.coefficient === 'bigint' ? sizeOfBigint(value.coefficient) : 0)
  if (value instanceof Jsonb) return WRAPPER_BYTES + sizeOf(value.text) * (value.text.length > KEEPS_KEY_LENGTH ? 1 : 2)
  if (ArrayBuffer.isView(value)) return BUFFER_BYTES + value.byteLength
  if (value instanceof SqlArray) {
    value.knownBytes ??= 3 * WRAPPER_BYTES + sizeOfAll(value.elements)
    return value.knownBytes
  }
  if (value instanceof SqlRecord) return WRAPPER_BYTES + sizeOfAll(value.values)
  if (value instanceof SqlRange) return 3 * WRAPPER_BYTES + sizeOf(value.lower.value) + sizeOf(value.upper.value)
  if (Array.isArray(value)) return sizeOfAll(value)
  return sizeOfOther(value, OTHER_DEPTH)
}

/** An object may say what it holds in `memoryBytes`, as a large object does. Otherwise its public fields are added up. */
function sizeOfOther(value: object, depth: number): number {
  if ('memoryBytes' in value) return WRAPPER_BYTES + Number(value.memoryBytes)
  let bytes = WRAPPER_BYTES
  for (const field of Object.values(value)) {
    const isPlain = typeof field === 'object' && field !== null && !ArrayBuffer.isView(field)
    if (isPlain) bytes += SLOT_BYTES + (depth > 0 ? sizeOfOther(field, depth - 1) : 0)
    else bytes += field === undefined || typeof field === 'function' ? SLOT_BYTES : sizeOf(field)
  }
  return bytes
}

/** Whether one value of the type can be large enough to matter. */
export function canBeLarge({ category, oid }: SqlType): boolean {
  if (category === 'user') return oid !== uuidType.oid
  return ['string', 'unknown', 'array', 'composite', 'pseudo', 'range', 'bit string'].includes(category)
}

/** Undefined unless all the values of the type take about the same. */
export function fixedSizeOf(type: SqlType): number | undefined {
  if (type === int4Type || type === int2Type || type.category === 'boolean') return SLOT_BYTES
  const isNumber = type.category === 'datetime' || (type.category === 'numeric' && type.oid !== numericType.oid)
  return isNumber ? SLOT_BYTES + NUMBER_BYTES : undefined
}

/** Gives the size of the values of a row, and looks only at those that vary. */
export function rowScales(columns: readonly { readonly type: SqlType }[]): (row: readonly Value[]) => number {
  const sizes = columns.map(({ type }) => fixedSizeOf(type))
  const fixedBytes = sizes.reduce<number>((bytes, size) => bytes + (size ?? 0), 0)
  const positions = sizes.flatMap((size, position) => (size === undefined ? position : []))
  return (row) => {
    let bytes = fixedBytes
    for (let index = 0; index < positions.length; index++) bytes += sizeOf(row[positions[index] ?? 0] ?? null)
    return bytes
  }
}

/** Whether a part that a function cuts from this value should be `detached`. */
export function isLongText(value: Value): value is string | Jsonb {
  return (typeof value === 'string' || value instanceof Jsonb) && lengthOf(value) > LONG_TEXT_LENGTH
}

function lengthOf(value: string | Jsonb): number {
  return typeof value === 'string' ? value.length : value.text.length
}

/**
 * V8 makes a substring by pointing into the whole, which then lives as long as the part. So a small part is copied,
 * or else the first ten words of a thousand documents would take as much memory as the documents do.
 */
export function detached(part: Value, whole: string | Jsonb): Value {
  if (part instanceof SqlArray) return part.map((element) => detached(element, whole))
  if (!(typeof part === 'string' || part instanceof Jsonb) || 2 * lengthOf(part) > lengthOf(whole)) return part
  return typeof part === 'string' ? copyOf(part) : new Jsonb(copyOf(part.text))
}

/** Joining makes a new string, and the slice points into that one. */
function copyOf(text: string): string {
  return ` ${text}`.slice(1)
}
