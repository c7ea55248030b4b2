/** Numbers as people write them, with either decimal mark and with their thousands grouped. */
import type { Readings } from './convention.ts'

export const DECIMAL_MARKS = ['point', 'comma'] as const
export type DecimalMark = (typeof DECIMAL_MARKS)[number]

const PLAIN_INTEGER = /^-?\d+$/
/** As accountants write it: `(5.00)` or `5.00-`. */
const OTHER_NEGATIVE = /^\(([\d.,].*)\)$|^([\d.,].*)-$/
const FULL_WIDTH = /[\uff0b-\uff19]/
/** With three decimals, its point might separate thousands. */
const PLAIN_DECIMAL = /^-?\d+\.(?:\d\d?|\d{4,})$/
const COULD_BE_NUMBER = /^(?![a-z]|\d+[-/]\d)/i
const PATTERNS = { point: patternOf('\\.', ','), comma: patternOf(',', '.') }
/** Postal codes, telephone numbers, addresses and part numbers, whose spelling a number would not keep. */
const CODE = /^-?0\d|^\+\d{7}|^\+?\d+(?: \d+)+$|^\d+(?:\.\d+){3}$|^\d+e\d+$|^\(\d+\)$|^\d+-$/i

function patternOf(mark: string, separator: string): RegExp {
  const grouped = `[1-9]\\d{0,2}([${separator} '’\u00a0\u2009\u202f])(?:\\d{2,3}\\3)*\\d{3}`
  return new RegExp(`^([-+\u2212]?)(?=${mark}?\\d)(\\d*|${grouped})(?:${mark}(\\d+))?(e[-+]?\\d{1,3})?$`, 'i')
}

export function readNumber(written: string): Readings<DecimalMark> | undefined {
  if (PLAIN_INTEGER.test(written)) return { point: written, comma: written }
  if (!COULD_BE_NUMBER.test(written)) return undefined
  if (PLAIN_DECIMAL.test(written)) return { point: written, comma: undefined }
  const text = narrowed(written).replace(OTHER_NEGATIVE, '-$1$2')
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

function narrowed(text: string): string {
  return FULL_WIDTH.test(text) ? text.normalize('NFKC') : text
}

export function isCode(text: string): boolean {
  return CODE.test(narrowed(text))
}

export function fitsBigint(number: string): boolean {
  return PLAIN_INTEGER.test(number) && (number.length < 19 || BigInt.asIntN(64, BigInt(number)) === BigInt(number))
}
