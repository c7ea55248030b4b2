/** The text of arrays: `{1,NULL,"a b"}`, `{{1,2},{3,4}}`, `[0:1]={a,b}`. */

import { MAX_ARRAY_DIMENSIONS } from '../../../context/limits.ts'
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { quoteInput } from '../input.ts'
import type { Datum } from '../type.ts'
import {
  type Dimension,
  describeDimensions,
  fromNested,
  type Nested,
  SqlArray,
  tooManyDimensions,
} from './sql-array.ts'

type Item = Nested<string | null>

const BOUNDS = /\[([+-]?\d+)(?::([+-]?\d+))?\]/y
const NEEDS_QUOTES = /^(?:null)?$|[{},"\\ \t\n\r\v\f]/i

function isSpace(character: string): boolean {
  return character === ' ' || (character >= '\t' && character <= '\r')
}

class ArrayReader {
  readonly #text: string
  #position = 0

  constructor(text: string) {
    this.#text = text
  }

  read(parseElement: (text: string) => Datum): SqlArray {
    const bounds = this.#readBounds()
    if (bounds.length > 0 && !this.#take('=')) throw this.#malformed('Missing "=" after array dimensions.')
    if (!this.#take('{')) throw this.#malformed('Array value must start with "{" or dimension information.')
    const items = this.#readItems(1)
    if (this.#peek() !== '') throw this.#malformed('Junk after closing right brace.')
    const array = fromNested<string | null>(items, (item) => (item === null ? null : parseElement(item)))
    if (array === undefined) {
      throw this.#malformed('Multidimensional arrays must have sub-arrays with matching dimensions.')
    }
    if (bounds.length === 0) return array
    const lengthsOf = (dimensions: readonly Dimension[]): string => dimensions.map(({ length }) => length).join()
    if (lengthsOf(bounds) !== lengthsOf(array.dimensions)) {
      throw this.#malformed('Specified array dimensions do not match array contents.')
    }
    return SqlArray.shaped(array.elements, bounds)
  }

  #readBounds(): Dimension[] {
    const bounds: Dimension[] = []
    while (this.#peek() === '[') {
      BOUNDS.lastIndex = this.#position
      const match = BOUNDS.exec(this.#text)
      if (match === null) throw this.#malformed('"[" must introduce explicitly-specified array dimensions.')
      const lower = match[2] === undefined ? 1 : Number(match[1])
      const upper = Number(match[2] ?? match[1])
      if (upper < lower) throw sqlError('array_subscript_error', 'upper bound cannot be less than lower bound')
      if ((lower | 0) !== lower) throw sqlError('program_limit_exceeded', 'array bound is out of integer range')
      bounds.push({ lower, length: upper - lower + 1 })
      this.#position = BOUNDS.lastIndex
    }
    return bounds
  }

  #readItems(depth: number): Item[] {
    if (depth > MAX_ARRAY_DIMENSIONS) throw tooManyDimensions(depth)
    const items: Item[] = []
    if (this.#take('}')) return items
    do items.push(this.#take('{') ? this.#readItems(depth + 1) : this.#readElement())
    while (this.#take(','))
    if (!this.#take('}')) throw this.#unexpected()
    return items
  }

  #readElement(): string | null {
    const quoted = this.#take('"')
    const stops = quoted ? '"' : '{},"'
    let value = ''
    let escaped = false
    /** Spaces at the end are dropped, unless they are quoted or escaped. */
    let keptLength = 0
    for (; !stops.includes(this.#text.charAt(this.#position)); this.#position++) {
      const isEscape = this.#text.charAt(this.#position) === '\\'
      const character = this.#text.charAt(isEscape ? ++this.#position : this.#position)
      value += character
      escaped ||= isEscape
      if (isEscape || !isSpace(character)) keptLength = value.length
    }
    if (quoted ? !this.#take('"') : keptLength === 0) throw this.#unexpected()
    if (quoted) return value
    value = value.slice(0, keptLength)
    return !escaped && value.length === 4 && value.toUpperCase() === 'NULL' ? null : value
  }

  #peek(): string {
    while (isSpace(this.#text.charAt(this.#position))) this.#position++
    return this.#text.charAt(this.#position)
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false
    this.#position++
    return true
  }

  #unexpected(): SqlError {
    const next = this.#peek()
    if (next === '') return this.#malformed('Unexpected end of input.')
    return this.#malformed('{},'.includes(next) ? `Unexpected "${next}" character.` : 'Unexpected array element.')
  }

  #malformed(detail: string): SqlError {
    return sqlError('invalid_text_representation', `malformed array literal: ${quoteInput(this.#text)}`, { detail })
  }
}

export function parseArray(text: string, parseElement: (text: string) => Datum): SqlArray {
  return new ArrayReader(text).read(parseElement)
}

function quoted(text: string): string {
  return NEEDS_QUOTES.test(text) ? `"${text.replace(/["\\]/g, '\\$&')}"` : text
}

export function formatArray(array: SqlArray, formatElement: (element: Datum) => string): string {
  const body = array.fold(
    (element) => (element === null ? 'NULL' : quoted(formatElement(element))),
    (items) => `{${items.join(',')}}`,
  )
  return array.dimensions.every(({ lower }) => lower === 1) ? body : `${describeDimensions(array.dimensions)}=${body}`
}
