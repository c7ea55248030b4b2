/** Numbers as people write them, with either decimal mark and with their thousands grouped. */
import type { Readings } from './convention.ts'

export const DECIMAL_MARKS = ['point', 'comma'] as const
export type DecimalMark = (typeof DECIMAL_MARKS)[number]

const PLAIN_INTEGER = /^-?\d+$/
const PATTERNS = { point: patternOf('\\.', ','), comma: patternOf(',', '.') }
/** Postal codes, telephone numbers, addresses and part numbers, whose spelling a number would not keep. */
const CODE = /^-?0\d|^\+\d{7}|^\+?\d+(?: \d+)+$|^\d+(?:\.\d+){3}$|^\d+e\d+$/i

function patternOf(mark: string, separator: string): RegExp {
  const grouped = `[1-9]\\d{0,2}([${separator} '’\u00a0\u2009\u202f])(?:\\d{2,3}\\3)*\\d{3}`
  return new RegExp(`^([-+\u2212]?)(?=${mark}?\\d)(\\d*|${grouped})(?:${mark}(\\d+))?(e[-+]?\\d{1,3})?$`, 'i')
}

export function readNumber(text: string): Readings<DecimalMark> | undefined {
  if (PLAIN_INTEGER.test(text)) return { point: text, comma: text }
  const point = read(text, PATTERNS.point)
  const comma = read(text, PATTERNS.comma)
  return point === undefined && comma === undefined ? undefined : { point, comma }
}

function read(text: string, pattern: RegExp): string | undefined {
  const [whole, sign, integer = '', separator, fraction, exponent = ''] = pattern.exec(text) ?? []
  if (whole === undefined) return undefined
  const digits = separator === undefined ? integer : integer.replaceAll(separator, '')
  return `${sign && sign !== '+' ? '-' : ''}${digits || '0'}${fraction ? `.${fraction}` : ''}${exponent}`
}

export function isCode(text: string): boolean {
  return CODE.test(text)
}

export function fitsBigint(number: string): boolean {
  return PLAIN_INTEGER.test(number) && (number.length < 19 || BigInt.asIntN(64, BigInt(number)) === BigInt(number))
}
