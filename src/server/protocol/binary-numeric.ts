/** A binary `numeric`: the count of its base-10,000 digits, the power of the first, a sign, a scale, and the digits. */
import { MAX_NUMERIC_SCALE } from '../../context/limits.ts'
import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { Decimal } from '../../sql/types/numeric/decimal.ts'
import type { MessageReader } from './message-reader.ts'
import type { MessageWriter } from './message-writer.ts'

const GROUP_DIGITS = 4
const POSITIVE = 0
const NEGATIVE = 0x4000
const SPECIAL_VALUES = new Map([
  [0xc000, 'NaN'],
  [0xd000, 'Infinity'],
  [0xf000, '-Infinity'],
])

export function writeNumeric(output: MessageWriter, value: Decimal): void {
  const text = value.toString()
  const special = [...SPECIAL_VALUES].find(([, name]) => name === text)
  if (special !== undefined) {
    output.int16(0).int16(0).int16(special[0]).int16(0)
    return
  }
  const [whole = '', fraction = ''] = text.replace('-', '').split('.')
  const wholeGroups = Math.ceil(whole.length / GROUP_DIGITS)
  const digits = whole.padStart(wholeGroups * GROUP_DIGITS, '0') + fraction
  const groups = (digits.match(/\d{1,4}/g) ?? []).map((group) => Number(group.padEnd(GROUP_DIGITS, '0')))
  const first = groups.findIndex(Boolean)
  const significant = groups.slice(Math.max(0, first), groups.findLastIndex(Boolean) + 1)
  output.int16(significant.length).int16(first < 0 ? 0 : wholeGroups - 1 - first)
  output.int16(value.sign < 0 ? NEGATIVE : POSITIVE).int16(value.scale)
  for (const group of significant) output.int16(group)
}

export function readNumeric(reader: MessageReader): Decimal {
  const [count, weight, sign, scale] = [reader.uint16(), reader.int16(), reader.uint16(), reader.uint16()]
  const groups = Array.from({ length: count }, () => reader.uint16())
  const special = SPECIAL_VALUES.get(sign)
  if (special !== undefined) return Decimal.parse(special)
  if (sign !== POSITIVE && sign !== NEGATIVE) throw invalid('sign')
  if (scale > MAX_NUMERIC_SCALE) throw invalid('scale')
  if (groups.some((group) => group >= 10 ** GROUP_DIGITS)) throw invalid('digit')
  const digits = groups.map((group) => String(group).padStart(GROUP_DIGITS, '0')).join('')
  const wholeDigits = (weight + 1) * GROUP_DIGITS
  const whole = wholeDigits > 0 ? digits.slice(0, wholeDigits).padEnd(wholeDigits, '0') : '0'
  const fraction = wholeDigits > 0 ? digits.slice(wholeDigits) : '0'.repeat(-wholeDigits) + digits
  return Decimal.parse(`${sign === NEGATIVE ? '-' : ''}${whole}.${fraction.slice(0, scale).padEnd(scale, '0')}`)
}

function invalid(part: string): SqlError {
  return sqlError('invalid_binary_representation', `invalid ${part} in external "numeric" value`)
}
