/**
 * The index key of a jsonb value, which is part of the file format. Each value is a byte for its kind and then its
 * content; that of a container is its size and then its members. So null < string < number < boolean < array < object,
 * and shorter containers come first.
 */
import type { Key } from '../../../store/contract.ts'
import { ByteWriter } from '../bytes.ts'
import { encodeIntegerKey } from '../integer.ts'
import { orderingOf } from '../members.ts'
import { Decimal } from '../numeric/decimal.ts'
import { numericType } from '../numeric.ts'
import { Offsets } from './offsets.ts'
import { QUOTE, SPACE } from './scanner.ts'
import { COLON, COMMA, endOfString, endOfValue, isClosing, isOpening, OPEN_ARRAY, stringAt } from './valid-text.ts'

/** As in PostgreSQL, an empty array at the top level sorts before everything else. */
const EMPTY_ARRAY_KEY = '\x00'
const KIND_BYTES = { null: 1, string: 2, number: 3, false: 4, true: 5, array: 6, object: 7 } as const
const END_OF_STRING = 0

const output = new ByteWriter()

/** `text` is in normal form. */
export function keyOfText(text: string): Key {
  if (text === '[]') return EMPTY_ARRAY_KEY
  const sizes = containerSizes(text)
  output.reset()
  for (let at = 0, container = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (isOpening(code)) {
      output.byte(code === OPEN_ARRAY ? KIND_BYTES.array : KIND_BYTES.object)
      writeKey(encodeIntegerKey(sizes.at(container++)))
    } else if (code !== COMMA && code !== COLON && code !== SPACE && !isClosing(code)) {
      const end = endOfValue(text, at)
      if (code === QUOTE) writeString(stringAt(text, at, end), text[end] === ':')
      else writeLiteral(text.slice(at, end))
      at = end - 1
    }
  }
  const key = output.bytes.toString('latin1', 0, output.end)
  output.reset()
  return key
}

/** In the order in which they open. */
function containerSizes(text: string): Offsets {
  const sizes = new Offsets()
  const open: number[] = []
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at)
    if (code === QUOTE) at = endOfString(text, at) - 1
    else if (code === COMMA) sizes.increment(open[open.length - 1] ?? 0)
    else if (isOpening(code)) open.push(sizes.push(isClosing(text.charCodeAt(at + 1)) ? 0 : 1))
    else if (isClosing(code)) open.pop()
  }
  return sizes
}

function writeString(value: string, isMemberKey: boolean): void {
  if (!isMemberKey) output.byte(KIND_BYTES.string)
  output.text(value)
  output.byte(END_OF_STRING)
}

function writeLiteral(literal: string): void {
  if (literal === 'null' || literal === 'true' || literal === 'false') output.byte(KIND_BYTES[literal])
  else {
    output.byte(KIND_BYTES.number)
    writeKey(orderingOf(numericType).encodeKey(Decimal.parse(literal)))
  }
}

function writeKey(key: Key): void {
  for (let index = 0; index < key.length; index++) output.byte(key.charCodeAt(index))
}
