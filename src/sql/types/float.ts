/** real and double precision. A real is held as the double of the same value. NaN equals itself and sorts last. */
import { sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/contract.ts'
import { invalidParameter, invalidSyntax, quoteInput, trimSpace } from './input.ts'
import { wordsKey } from './integer.ts'
import type { Ordering, SqlType } from './type.ts'

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i
const NONZERO_DIGIT = /^[^eE1-9]*[1-9]/
const NAN_KEY = '\xff'.repeat(8)
const scratch = new DataView(new ArrayBuffer(8))

export function compareFloats(left: number, right: number): number {
  if (left < right) return -1
  if (left > right) return 1
  return left === right ? 0 : Number(Number.isNaN(left)) - Number(Number.isNaN(right))
}

function encodeKey(value: number): Key {
  if (Number.isNaN(value)) return NAN_KEY
  scratch.setFloat64(0, value + 0)
  const high = scratch.getInt32(0)
  const low = scratch.getInt32(4)
  return high < 0 ? wordsKey(~high, ~low) : wordsKey(high ^ 0x80000000, low)
}

const floatOrdering: Ordering<number> = { compare: compareFloats, encodeKey, hashKey: (value) => value + 0 }

/** NaN or an infinity, in any of their spellings. */
export function parseNonFinite(word: string): number | undefined {
  if (/^[+-]?inf(?:inity)?$/i.test(word)) return word.startsWith('-') ? -Infinity : Infinity
  return /^nan$/i.test(word) ? Number.NaN : undefined
}

function parse(text: string, typeName: string, round: (value: number) => number): number {
  const word = trimSpace(text)
  if (!DECIMAL.test(word)) {
    const special = parseNonFinite(word.replace(/^[+-](?=n)/i, ''))
    if (special === undefined) throw invalidSyntax(typeName, text)
    return special
  }
  const value = round(Number(word))
  if (Number.isFinite(value) && (value !== 0 || !NONZERO_DIGIT.test(word))) return value
  throw sqlError('numeric_value_out_of_range', `${quoteInput(text)} is out of range for type ${typeName}`)
}

/** Like `toExponential` with this many significant digits, but a tie goes to the even digit, as in C. */
export function toSignificant(value: number, digits: number): string {
  if (Object.is(value, -0)) return `-${toSignificant(0, digits)}`
  const longer = value.toExponential(digits)
  const tie = /^(.*[02468])\.?5(e.*)$/.exec(longer)
  const isExactTie = tie !== null && /^[^e]*0{40}e/.test(value.toExponential(digits + 40))
  return isExactTie ? `${tie[1]}${tie[2]}` : value.toExponential(digits - 1)
}

/** PostgreSQL prints the fewest digits that are nearer to the value than to its neighbour, and never halfway. */
function shortestFloat4(value: number): string {
  for (let digits = 1; digits < 9; digits++) {
    const text = toSignificant(value, digits)
    const read = Number(text)
    const mirrored = 2 * read - value
    if (read === value || (Math.fround(read) === value && Math.fround(mirrored) !== mirrored)) return text
  }
  return toSignificant(value, 9)
}

function shortestFloat8(value: number): string {
  let text = value.toExponential()
  if (Math.abs(value) < 2 ** 53) return text
  for (let digits = text.indexOf('e') - (value < 0 ? 2 : 1); digits <= 17; digits++) {
    if (Number(text) === value && !isHalfway(text, value)) break
    text = toSignificant(value, Math.max(digits + 1, 2))
  }
  return text
}

function isHalfway(text: string, value: number): boolean {
  const [mantissa = '', exponent] = text.split('e')
  const zeros = Number(exponent) - (mantissa.split('.')[1]?.length ?? 0)
  if (zeros < 0 || zeros > 23) return false
  const mirrored = 2n * BigInt(mantissa.replace('.', '') + '0'.repeat(zeros)) - BigInt(value)
  return mirrored !== BigInt(value) && BigInt(Number(mirrored)) === mirrored
}

function format(value: number, fixedBelow: number, shortest: (value: number) => string): string {
  if (value === 0) return Object.is(value, -0) ? '-0' : '0'
  if (!Number.isFinite(value)) return String(value)
  const text = shortest(value)
  const size = Math.abs(Number(text))
  return size >= 1e-4 && size < fixedBelow ? String(Number(text)) : text.replace(/e([+-])(\d)$/, 'e$10$2')
}

const formatFloat4 = (value: number): string => format(value, 1e6, shortestFloat4)
const formatFloat8 = (value: number): string => format(value, 1e15, shortestFloat8)

function fromJs(value: unknown, typeName: string, round: (value: number) => number): number {
  if (typeof value === 'number') {
    const rounded = round(value)
    if (rounded === value || (rounded !== 0 && Number.isFinite(rounded))) return rounded
  } else if (typeof value !== 'string' && typeof value !== 'bigint') throw invalidParameter(typeName, value)
  return parse(String(value), typeName, round)
}

export const float4Type: SqlType<number> = {
  name: 'real',
  internalName: 'float4',
  oid: 700,
  category: 'numeric',
  preferred: false,
  ordering: floatOrdering,
  parse: (text) => parse(text, 'real', Math.fround),
  format: formatFloat4,
  fromJs: (value) => fromJs(value, 'real', Math.fround),
  // So that 0.1 comes back as 0.1, and not as 0.10000000149011612.
  toJs: (value) => Number(formatFloat4(value)),
  write: (value, writer) => writer.float32(value),
  read: (reader) => reader.float32(),
  skip: (reader) => reader.skip(4),
}

export const float8Type: SqlType<number> = {
  name: 'double precision',
  internalName: 'float8',
  oid: 701,
  category: 'numeric',
  preferred: true,
  ordering: floatOrdering,
  parse: (text) => parse(text, 'double precision', Number),
  format: formatFloat8,
  fromJs: (value) => (typeof value === 'number' ? value : fromJs(value, 'double precision', Number)),
  toJs: (value) => value,
  write: (value, writer) => writer.float64(value),
  read: (reader) => reader.float64(),
  skip: (reader) => reader.skip(8),
}
