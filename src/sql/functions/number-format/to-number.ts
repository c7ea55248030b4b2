/** `to_number`. It is lenient, as PostgreSQL's is: each place takes one character, and ignores what is not a digit. */
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import { power } from '../math/decimal-powers.ts'
import type { NumberTemplate, Token } from './template.ts'

const SIGN = /^[+-]$/
const DIGIT = /^\d$/

class NumberScanner {
  readonly #template: NumberTemplate
  readonly #characters: readonly string[]
  #position = 0
  #sign = ''
  #whole = ''
  #fraction: string | undefined

  constructor(text: string, template: NumberTemplate) {
    this.#template = template
    // No token takes more than four characters besides its own length.
    const reach = template.tokens.reduce((length, token) => length + token.text.length + 4, 0)
    this.#characters = Array.from(text.slice(0, reach * 2))
  }

  scan(): string {
    for (const token of this.#template.tokens) if (this.#peek() !== '') this.#take(token)
    return (this.#sign || ' ') + this.#whole + (this.#fraction ? `.${this.#fraction}` : '')
  }

  #peek(ahead = 0): string {
    return this.#characters[this.#position + ahead] ?? ''
  }

  #take({ keyword, text }: Token): void {
    const next = this.#peek()
    if (keyword === '') this.#position += Array.from(text).length
    else if (keyword === '9' || keyword === '0' || keyword === '.') this.#takePlace(keyword !== '.')
    else if (keyword === ',' && next === ',' && !this.#template.has('FM')) this.#position++
    else if (keyword === 'L') this.#skipDecoration(1)
    else if (keyword === 'TH' && this.#sign !== '-' && !this.#template.has('.')) this.#skipDecoration(2)
    else if (keyword === 'MI' || keyword === 'PL' || keyword === 'SG') {
      if (SIGN.test(next) && keyword !== (next === '-' ? 'PL' : 'MI')) this.#takeSign(next)
      else this.#skipDecoration(1)
    }
  }

  #takeSign(sign: string): void {
    this.#sign = sign
    this.#position++
  }

  #skipDecoration(count: number): void {
    for (let left = count; left > 0 && !/^[\d.,+-]$/.test(this.#peek()); left--) this.#position++
  }

  #takePlace(isDigit: boolean): void {
    const template = this.#template
    if (this.#peek() === ' ') this.#position++
    if (isDigit && this.#sign === '' && !this.#hasDigits()) {
      if (SIGN.test(this.#peek())) this.#takeSign(this.#peek())
      else if (this.#peek() === '<' && template.has('PR')) this.#takeSign('-')
    }
    const next = this.#peek()
    this.#position++
    if (DIGIT.test(next) && this.#fraction?.length === template.fractionDigits) return
    const taken = this.#takeDigit(next)
    if (this.#sign !== '' || !this.#hasDigits()) return
    if (template.has('S')) {
      if (taken && SIGN.test(this.#peek())) this.#takeSign(this.#peek())
    } else if (SIGN.test(next) && ['MI', 'PL', 'SG'].some(template.has)) this.#sign = next
  }

  #takeDigit(character: string): boolean {
    if (character === '.' && this.#template.has('.') && this.#fraction === undefined) this.#fraction = ''
    else if (!DIGIT.test(character)) return false
    else if (this.#fraction === undefined) this.#whole += character
    else this.#fraction += character
    return true
  }

  #hasDigits(): boolean {
    return this.#whole !== '' || Boolean(this.#fraction)
  }
}

export function readNumber(text: string, template: NumberTemplate): Decimal | null {
  if (template.tokens.length === 0) return null
  for (const keyword of ['EEEE', 'RN']) if (template.has(keyword)) throw unsupported(`"${keyword}" for input`)
  const value = Decimal.parse(new NumberScanner(text, template).scan())
  if (value.abs().compare(Decimal.of(1, -template.wholeDigits)) >= 0) {
    throw sqlError('numeric_value_out_of_range', 'numeric field overflow')
  }
  return template.shift === 0 ? value : value.multiply(power(Decimal.of(10), Decimal.of(-template.shift)))
}
