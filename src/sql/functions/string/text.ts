/** The everyday functions of text. Lengths and positions count code points. */

import { sqlError } from '../../../context/sql-error.ts'
import { boolType } from '../../types/boolean.ts'
import { advance, countCodePoints } from '../../types/code-points.ts'
import { checkLength } from '../../types/input.ts'
import { int4Type } from '../../types/integer.ts'
import { initialCapitals, lowerCase, upperCase } from '../../types/letter-case.ts'
import { bpcharType, textType, trimPadding } from '../../types/text.ts'
import type { Value } from '../../types/type.ts'
import { pure, sized } from '../define.ts'
import type { Routine } from '../routine.ts'
import { concatenate, find, overlayEnd, spanOf, TextBuilder, textBytes } from './pieces.ts'

const MAX_CODE_POINT = 0x10ffff

function substring(text: string, start: number, count?: number): string {
  const { offset, length } = spanOf(start, count)
  const from = advance(text, offset)
  return text.slice(from, advance(text, length, from))
}

function overlay(text: string, insert: string, start: number, count = countCodePoints(insert)): string {
  const rest = substring(text, overlayEnd(start, count))
  return concatenate(substring(text, 1, start - 1) + insert, rest)
}

function position(text: string, part: string): number {
  const offset = find(text, part)
  return offset < 0 ? 0 : countCodePoints(text.slice(0, offset)) + 1
}

function left(text: string, count: number): string {
  return text.slice(0, advance(text, count < 0 ? countCodePoints(text) + count : count))
}

function right(text: string, count: number): string {
  return text.slice(advance(text, count < 0 ? -count : countCodePoints(text) - count))
}

/** The code point that ends at `offset`. */
function characterBefore(text: string, offset: number): string {
  return text.slice(offset - ((text.charCodeAt(offset - 1) & 0xfc00) === 0xdc00 ? 2 : 1), offset)
}

function membership(characters: string): (character: string) => boolean {
  if (characters.length <= 64) return (character) => characters.includes(character)
  const set = new Set(characters)
  return (character) => set.has(character)
}

function trimStart(text: string, characters = ' '): string {
  const isTrimmed = membership(characters)
  let start = 0
  for (const character of text) {
    if (!isTrimmed(character)) break
    start += character.length
  }
  return text.slice(start)
}

function trimEnd(text: string, characters = ' '): string {
  const isTrimmed = membership(characters)
  let end = text.length
  while (end > 0 && isTrimmed(characterBefore(text, end))) end -= characterBefore(text, end).length
  return text.slice(0, end)
}

function trimBoth(text: string, characters = ' '): string {
  return trimEnd(trimStart(text, characters), characters)
}

function repeat(text: string, count: number): string {
  checkLength(text.length * count)
  return text.repeat(Math.max(count, 0))
}

function padding(text: string, length: number, fill: string): string {
  const missing = length - countCodePoints(text)
  if (missing <= 0 || fill === '') return ''
  const fillLength = countCodePoints(fill)
  return repeat(fill, Math.floor(missing / fillLength)) + left(fill, missing % fillLength)
}

function paddedBytes(text: string, length: number, fill: Value = ' '): number {
  return textBytes(length, text + String(fill))
}

function padStart(text: string, length: number, fill = ' '): string {
  return concatenate(padding(text, length, fill), left(text, Math.max(length, 0)))
}

function padEnd(text: string, length: number, fill = ' '): string {
  return concatenate(left(text, Math.max(length, 0)), padding(text, length, fill))
}

function replace(text: string, from: string, to: string): string {
  let found = from === '' ? -1 : find(text, from)
  if (found < 0) return text
  const result = new TextBuilder()
  let offset = 0
  for (; found >= 0; found = find(text, from, offset)) {
    result.append(text.slice(offset, found) + to)
    offset = found + from.length
  }
  result.append(text.slice(offset))
  return result.toString()
}

function translate(text: string, from: string, to: string): string {
  const replacements = new Map<string, string>()
  const targets = to[Symbol.iterator]()
  for (const character of from) {
    const target = targets.next().value ?? ''
    if (!replacements.has(character)) replacements.set(character, target)
  }
  const result = new TextBuilder()
  for (const character of text) result.append(replacements.get(character) ?? character)
  return result.toString()
}

function reverse(text: string): string {
  const result = new TextBuilder()
  for (let end = text.length; end > 0; ) {
    const character = characterBefore(text, end)
    result.append(character)
    end -= character.length
  }
  return result.toString()
}

function character(code: number): string {
  if (code < 0) throw sqlError('invalid_parameter_value', 'character number must be positive')
  if (code === 0) throw sqlError('program_limit_exceeded', 'null character not permitted')
  if (code <= MAX_CODE_POINT && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code)
  const fault = code > MAX_CODE_POINT ? 'too large' : 'not valid'
  throw sqlError('program_limit_exceeded', `requested character ${fault} for encoding: ${code}`)
}

const TWO_TEXTS = [textType, textType] as const

export const TEXT_ROUTINES: readonly Routine[] = [
  pure('||', TWO_TEXTS, textType, concatenate),
  ...['length', 'char_length', 'character_length'].flatMap((name) => [
    pure(name, [textType], int4Type, countCodePoints),
    pure(name, [bpcharType], int4Type, (text) => countCodePoints(trimPadding(text))),
  ]),
  ...[textType, bpcharType].map((type) => pure('octet_length', [type], int4Type, (text) => Buffer.byteLength(text))),
  pure('bit_length', [textType], int4Type, (text) => Buffer.byteLength(text) * 8),
  pure('lower', [textType], textType, lowerCase),
  pure('upper', [textType], textType, upperCase),
  pure('initcap', [textType], textType, initialCapitals),
  ...['substring', 'substr'].flatMap((name) => [
    pure(name, [textType, int4Type], textType, substring),
    pure(name, [textType, int4Type, int4Type], textType, substring),
  ]),
  pure('overlay', [textType, textType, int4Type], textType, overlay),
  pure('overlay', [textType, textType, int4Type, int4Type], textType, overlay),
  ...['position', 'strpos'].map((name) => pure(name, TWO_TEXTS, int4Type, position)),
  ...['^@', 'starts_with'].map((name) => pure(name, TWO_TEXTS, boolType, (text, prefix) => text.startsWith(prefix))),
  pure('left', [textType, int4Type], textType, left),
  pure('right', [textType, int4Type], textType, right),
  ...Object.entries({ ltrim: trimStart, rtrim: trimEnd, btrim: trimBoth }).flatMap(([name, trim]) => [
    pure(name, [textType], textType, trim),
    pure(name, TWO_TEXTS, textType, trim),
  ]),
  ...Object.entries({ lpad: padStart, rpad: padEnd }).flatMap(([name, pad]) => [
    sized(pure(name, [textType, int4Type], textType, pad), paddedBytes),
    sized(pure(name, [textType, int4Type, textType], textType, pad), paddedBytes),
  ]),
  sized(pure('repeat', [textType, int4Type], textType, repeat), (text: string, count: number) =>
    textBytes(text.length * count, text),
  ),
  pure('replace', [textType, textType, textType], textType, replace),
  pure('translate', [textType, textType, textType], textType, translate),
  pure('reverse', [textType], textType, reverse),
  pure('ascii', [textType], int4Type, (text) => text.codePointAt(0) ?? 0),
  pure('chr', [int4Type], textType, character),
]
