/** `to_char` for numbers. The digits are laid into the template's places, and the rest is written around them. */
import { toSignificant } from '../../types/float.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import { roundHalfEven } from '../math/float.ts'
import type { NumberTemplate, Token } from './template.ts'

const ROMAN_WIDTH = 15
const ROMAN_DIGITS = [
  ['', 'M', 'MM', 'MMM'],
  ...['CDM', 'XLC', 'IVX'].map((letters) =>
    ['', '0', '00', '000', '01', '1', '10', '100', '1000', '02'].map((shape) =>
      shape.replace(/\d/g, (at) => letters.charAt(Number(at))),
    ),
  ),
]

interface Rounded {
  readonly negative: boolean
  /** Without the sign. */
  readonly text: string
  readonly fractionDigits: number
}

interface Place {
  readonly text: string
  /** A separator shows only after a digit. */
  readonly isDigit: boolean
}

export function formatDecimal(value: Decimal, template: NumberTemplate): string {
  const { fractionDigits, shift } = template
  if (template.has('EEEE')) return scientific(template, value.isFinite ? exponential(value, fractionDigits) : undefined)
  const rounded = value.multiply(Decimal.of(1, -shift)).round(template.has('RN') ? 0 : fractionDigits)
  return write(template, { negative: rounded.sign < 0, text: rounded.abs().toString(), fractionDigits })
}

/** Prints no more digits than the type can be trusted with. */
export function formatFloat(value: number, template: NumberTemplate, precision: number): string {
  if (template.has('EEEE')) {
    const digits = Math.min(template.fractionDigits, 50) + 1
    return scientific(template, Number.isFinite(value) ? toSignificant(value, digits) : undefined)
  }
  const size = Math.abs(value * 10 ** template.shift)
  const whole = Number.isFinite(size) ? String(BigInt(roundHalfEven(size))) : String(size)
  const fractionDigits = template.has('RN')
    ? 0
    : Math.max(Math.min(template.fractionDigits, precision - whole.length), 0)
  const text = fractionDigits === 0 || !Number.isFinite(size) ? whole : toFixedHalfEven(size, fractionDigits)
  return write(template, { negative: value < 0 || Object.is(value, -0), text, fractionDigits })
}

function toFixedHalfEven(value: number, digits: number): string {
  return /^(.*[02468])50{60}$/.exec(value.toFixed(digits + 61))?.[1] ?? value.toFixed(digits)
}

function exponential(value: Decimal, fractionDigits: number): string {
  const exponent = value.sign === 0 ? 0 : value.digits.length - value.scale - 1
  const mantissa = Decimal.of(value.coefficient, value.scale + exponent).round(fractionDigits)
  return `${mantissa}e${exponent < 0 ? '' : '+'}${exponent}`
}

function scientific({ wholeDigits, fractionDigits }: NumberTemplate, text: string | undefined): string {
  if (text === undefined) return ` ${'#'.repeat(wholeDigits)}.${'#'.repeat(fractionDigits + 4)}`
  return (text.startsWith('-') ? '' : ' ') + text.replace(/e([+-])(\d)$/, 'e$10$2')
}

function roman({ negative, text }: Rounded): string {
  if (negative || !(Number(text) >= 1 && Number(text) <= 3999)) return '#'.repeat(ROMAN_WIDTH)
  return Array.from(text.padStart(4, '0'), (digit, place) => ROMAN_DIGITS[place]?.[Number(digit)]).join('')
}

function ordinalSuffix(digits: string): string {
  return digits.at(-2) === '1' ? 'th' : (['th', 'st', 'nd', 'rd'][Number(digits.at(-1))] ?? 'th')
}

/** The signs that go before the first digit and after the last. */
function signsOf(template: NumberTemplate, negative: boolean): [string, string] {
  const blank = template.has('FM') ? '' : ' '
  if (template.has('MI') || template.has('SG')) return ['', '']
  if (template.has('PR')) return negative ? ['<', '>'] : [blank, blank]
  if (template.anchoredSign === undefined)
    return [negative ? '-' : template.has('PL') && template.has('FM') ? '' : blank, '']
  const sign = negative ? '-' : '+'
  return template.anchoredSign === 'before' ? [sign, ''] : ['', sign]
}

/** One for each digit and point of the template, with the signs attached. */
function placesOf(template: NumberTemplate, { negative, text, fractionDigits }: Rounded): Place[] {
  const { wholeDigits, firstZero, zerosEnd } = template
  const fills = template.has('FM')
  const wholeLength = text.includes('.') ? text.indexOf('.') : text.length
  const digits = wholeLength > wholeDigits ? `${'#'.repeat(wholeDigits)}.${'#'.repeat(fractionDigits)}` : text
  const padding = Math.max(wholeDigits - wholeLength, 0)
  const trimmed = fills && digits.includes('.') ? digits.replace(/(?<=[^0])0+$/, '') : digits
  const shown = digits.slice(0, Math.max(trimmed.length, zerosEnd - padding + 1))
  const hidesZero = firstZero === Infinity && digits.startsWith('0') && fractionDigits > 0 && !shown.endsWith('.')
  const start = Math.min(firstZero, padding + (hidesZero ? 1 : 0))
  const count = wholeDigits + fractionDigits + (template.has('.') ? 1 : 0)
  const [before, after] = signsOf(template, negative)
  return Array.from({ length: count }, (_, index) => {
    const digit = index < start ? (fills ? '' : ' ') : index < padding ? '0' : shown.charAt(index - padding)
    return {
      text: (index === start ? before : '') + digit + (index === count - 1 ? after : ''),
      isDigit: /[^ .]/.test(digit),
    }
  })
}

function write(template: NumberTemplate, number: Rounded): string {
  const places = template.has('RN') ? [] : placesOf(template, number)
  let next = 0
  let result = ''
  for (const token of template.tokens) {
    if (token.keyword === '9' || token.keyword === '0' || token.keyword === '.') result += places[next++]?.text ?? ''
    else if (token.keyword === ',') result += places[next - 1]?.isDigit ? ',' : template.has('FM') ? '' : ' '
    else result += decoration(token, template, number)
  }
  return result
}

function decoration({ keyword, text }: Token, template: NumberTemplate, number: Rounded): string {
  const blank = template.has('FM') ? '' : ' '
  const inCase = (letters: string): string => (text === keyword ? letters.toUpperCase() : letters.toLowerCase())
  switch (keyword) {
    case '':
      return text
    case 'L':
      return ' '
    case 'MI':
      return number.negative ? '-' : blank
    case 'PL':
      return number.negative ? blank : '+'
    case 'SG':
      return number.negative ? '-' : '+'
    case 'RN':
      return inCase(roman(number)).padStart(ROMAN_WIDTH, blank)
    case 'TH': {
      const applies =
        !number.negative && number.text.length <= template.wholeDigits && !template.has('.') && !template.has('RN')
      return applies ? inCase(ordinalSuffix(number.text)) : ''
    }
    default:
      return ''
  }
}
