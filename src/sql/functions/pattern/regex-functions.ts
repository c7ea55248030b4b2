/** The operators and functions that take a regular expression. */
import { sqlError } from '../../../context/sql-error.ts'
import { arrayOf, SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { advance, countCodePoints } from '../../types/code-points.ts'
import { int4Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import type { Environment, Row, SqlType, Value } from '../../types/type.ts'
import { pure } from '../define.ts'
import { generic, setOf } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import { TextBuilder } from '../string/pieces.ts'
import { collectArray } from '../string/split.ts'
import { cached } from './cache.ts'
import { matchOperators } from './like.ts'
import { type Match, Regex, type Span } from './regex.ts'
import { applyOptions } from './regex-syntax.ts'
import { similarToRegex } from './similar.ts'

const compilerFor = cached((flags) => {
  const options = applyOptions({}, flags.replaceAll('g', ''), (letter) =>
    sqlError('invalid_parameter_value', `invalid regular expression option: "${letter}"`),
  )
  return cached((pattern) => new Regex(pattern, options))
})

function compile(pattern: string, flags = ''): Regex {
  return compilerFor(flags)(pattern)
}

function compileOnce(name: string, pattern: string, flags: string): Regex {
  if (!flags.includes('g')) return compile(pattern, flags)
  throw sqlError('invalid_parameter_value', `${name}() does not support the "global" option`)
}

function checkParameter(name: string, value: number, min: number, max = Infinity): void {
  if (value >= min && value <= max) return
  throw sqlError('invalid_parameter_value', `invalid value for parameter "${name}": ${value}`)
}

/** From a position that counts code points from 1. */
function matchesFrom(regex: Regex, text: string, start: number): Iterable<Match> {
  return start > 1 && start > countCodePoints(text) + 1 ? [] : regex.matches(text, advance(text, start - 1))
}

function textOf(text: string, span: Span | undefined): string | null {
  return span === undefined ? null : text.slice(span.start, span.end)
}

function groupArray(regex: Regex, text: string, match: Match): SqlArray {
  const groups = match.groups()
  const first = regex.groupCount === 0 ? 0 : 1
  return SqlArray.of(Array.from({ length: regex.groupCount || 1 }, (_, index) => textOf(text, groups[first + index])))
}

function firstGroups(text: string, pattern: string, flags = ''): Value {
  const regex = compileOnce('regexp_match', pattern, flags)
  const [match] = regex.matches(text)
  return match === undefined ? null : groupArray(regex, text, match)
}

function* allGroups(_: Environment, text: string, pattern: string, flags = ''): Iterable<Row> {
  const regex = compile(pattern, flags)
  for (const match of regex.matches(text)) {
    yield [groupArray(regex, text, match)]
    if (!flags.includes('g')) return
  }
}

function substring(text: string, pattern: string): string | null {
  const regex = compile(pattern)
  const [match] = regex.matches(text)
  return textOf(text, match?.groups()[regex.groupCount === 0 ? 0 : 1])
}

function count(text: string, pattern: string, start = 1, flags = ''): number {
  checkParameter('start', start, 1)
  let found = 0
  for (const _ of matchesFrom(compileOnce('regexp_count', pattern, flags), text, start)) found++
  return found
}

function checkSelection(start: number, occurrence: number, group: number): void {
  checkParameter('start', start, 1)
  checkParameter('n', occurrence, 1)
  checkParameter('subexpr', group, 0)
}

function nthSpan(regex: Regex, text: string, start: number, occurrence: number, group: number): Span | undefined {
  let seen = 0
  for (const match of matchesFrom(regex, text, start)) {
    if (++seen === occurrence)
      return group === 0 || (group === 1 && regex.groupCount === 0) ? match : match.groups()[group]
  }
  return undefined
}

function positionOf(
  text: string,
  pattern: string,
  start = 1,
  occurrence = 1,
  atEnd = 0,
  flags = '',
  group = 0,
): number {
  checkSelection(start, occurrence, group)
  checkParameter('endoption', atEnd, 0, 1)
  const span = nthSpan(compileOnce('regexp_instr', pattern, flags), text, start, occurrence, group)
  return span === undefined ? 0 : countCodePoints(text.slice(0, atEnd === 1 ? span.end : span.start)) + 1
}

function nthText(text: string, pattern: string, start = 1, occurrence = 1, flags = '', group = 0): Value {
  checkSelection(start, occurrence, group)
  return textOf(text, nthSpan(compileOnce('regexp_substr', pattern, flags), text, start, occurrence, group))
}

function appendReplacement(result: TextBuilder, replacement: string, text: string, match: Match): void {
  const groups = /\\[1-9]/.test(replacement) ? match.groups() : [match]
  let offset = 0
  for (const { 1: name, index } of replacement.matchAll(/\\([1-9&\\])/g)) {
    result.append(replacement.slice(offset, index))
    result.append(name === '\\' ? name : (textOf(text, groups[name === '&' ? 0 : Number(name)]) ?? ''))
    offset = index + 2
  }
  result.append(replacement.slice(offset))
}

/** Occurrence 0 means all of them. */
function replace(text: string, pattern: string, replacement: string, start = 1, occurrence = 1, flags = ''): string {
  checkParameter('start', start, 1)
  checkParameter('n', occurrence, 0)
  const result = new TextBuilder()
  const isPlain = !replacement.includes('\\')
  let offset = 0
  let seen = 0
  for (const match of matchesFrom(compile(pattern, flags), text, start)) {
    if (++seen < occurrence) continue
    result.append(text.slice(offset, match.start))
    if (isPlain) result.append(replacement)
    else appendReplacement(result, replacement, text, match)
    offset = match.end
    if (occurrence > 0) break
  }
  result.append(text.slice(offset))
  return result.toString()
}

function replaceWithFlags(text: string, pattern: string, replacement: string, flags = ''): string {
  return replace(text, pattern, replacement, 1, flags.includes('g') ? 0 : 1, flags)
}

/** An empty match at either end, or right after another match, splits nothing. */
function* split(regex: Regex, text: string): Iterable<string> {
  let offset = 0
  for (const { start, end } of regex.matches(text)) {
    if (start === text.length || end === offset) continue
    yield text.slice(offset, start)
    offset = end
  }
  yield text.slice(offset)
}

function splitToArray(text: string, pattern: string, flags = ''): Value {
  return collectArray(split(compileOnce('regexp_split_to_array', pattern, flags), text))
}

function* splitToTable(_: Environment, text: string, pattern: string, flags = ''): Iterable<Row> {
  for (const field of split(compileOnce('regexp_split_to_table', pattern, flags), text)) yield [field]
}

function isLike(text: string, pattern: string, flags = ''): boolean {
  return compileOnce('regexp_like', pattern, flags).test(text)
}

/** The text and the pattern, and then each prefix of the optional arguments. */
function signatures(...optional: SqlType[]): SqlType[][] {
  return Array.from({ length: optional.length + 1 }, (_, length) => [textType, textType, ...optional.slice(0, length)])
}

const TEXT_ARRAY = arrayOf(textType)

export const REGEX_ROUTINES: readonly Routine[] = [
  ...matchOperators('~', (text, pattern) => compile(pattern).test(text)),
  ...matchOperators('~*', (text, pattern) => compile(pattern, 'i').test(text)),
  ...signatures(textType).flatMap((args) => [
    generic('regexp_like', args, boolType, () => isLike),
    generic('regexp_match', args, TEXT_ARRAY, () => firstGroups),
    setOf('regexp_matches', args, TEXT_ARRAY, allGroups),
    generic('regexp_split_to_array', args, TEXT_ARRAY, () => splitToArray),
    setOf('regexp_split_to_table', args, textType, splitToTable),
    generic('regexp_replace', [textType, ...args], textType, () => replaceWithFlags),
  ]),
  ...signatures(int4Type, int4Type, textType)
    .slice(1)
    .map((args) => generic('regexp_replace', [textType, ...args], textType, () => replace)),
  ...signatures(int4Type, textType).map((args) => generic('regexp_count', args, int4Type, () => count)),
  ...signatures(int4Type, int4Type, int4Type, textType, int4Type).map((args) =>
    generic('regexp_instr', args, int4Type, () => positionOf),
  ),
  ...signatures(int4Type, int4Type, textType, int4Type).map((args) =>
    generic('regexp_substr', args, textType, () => nthText),
  ),
  pure('substring', [textType, textType], textType, substring),
  pure('substring', [textType, textType, textType], textType, (text, pattern, escapeCharacter) =>
    substring(text, similarToRegex(pattern, escapeCharacter)),
  ),
  pure('similar_to_escape', [textType], textType, similarToRegex),
  pure('similar_to_escape', [textType, textType], textType, similarToRegex),
]
