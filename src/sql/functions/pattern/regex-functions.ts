/** The operators and functions that take a regular expression. */
import { MAX_ARRAY_ELEMENTS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { Task, Wait } from '../../../context/task.ts'
import { arrayOf, SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { citextType } from '../../types/citext.ts'
import { advance, countCodePoints } from '../../types/code-points.ts'
import { int4Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import type { Environment, Row, SqlType, Value } from '../../types/type.ts'
import { pure } from '../define.ts'
import { pausing, setOf } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import { TextBuilder } from '../string/pieces.ts'
import { cached } from './cache.ts'
import { MATCHED_TYPES, matchOperators } from './like.ts'
import { type Match, type Matches, Regex, type Span } from './regex.ts'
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

/** From a position that counts code points from 1. Undefined if that is past the end. */
function* matchesFrom(regex: Regex, text: string, start: number): Task<Matches | undefined> {
  return start > 1 && start > countCodePoints(text) + 1
    ? undefined
    : yield* regex.matches(text, advance(text, start - 1))
}

function* nextOf(matches: Matches | undefined, count = 1): Task<Match | undefined> {
  let match = matches && (yield* matches.next())
  for (let left = count - 1; matches && match && left > 0; left--) match = yield* matches.next()
  return match
}

function textOf(text: string, span: Span | undefined): string | null {
  return span === undefined ? null : text.slice(span.start, span.end)
}

function* groupArray(regex: Regex, text: string, match: Match): Task<SqlArray> {
  const groups = yield* match.groups()
  const first = regex.groupCount === 0 ? 0 : 1
  return SqlArray.of(Array.from({ length: regex.groupCount || 1 }, (_, index) => textOf(text, groups[first + index])))
}

function* firstGroups(text: string, pattern: string, flags = ''): Task<Value> {
  const regex = compileOnce('regexp_match', pattern, flags)
  const match = yield* nextOf(yield* regex.matches(text))
  return match === undefined ? null : yield* groupArray(regex, text, match)
}

function* allGroups(_: Environment, text: string, pattern: string, flags = ''): Generator<Row | Wait, void, void> {
  const regex = compile(pattern, flags)
  const matches = yield* regex.matches(text)
  for (let match = yield* matches.next(); match; match = yield* matches.next()) {
    yield [yield* groupArray(regex, text, match)]
    if (!flags.includes('g')) return
  }
}

function* substring(text: string, pattern: string): Task<string | null> {
  const regex = compile(pattern)
  const match = yield* nextOf(yield* regex.matches(text))
  return textOf(text, match && regex.groupCount > 0 ? (yield* match.groups())[1] : match)
}

function* count(text: string, pattern: string, start = 1, flags = ''): Task<number> {
  checkParameter('start', start, 1)
  const matches = yield* matchesFrom(compileOnce('regexp_count', pattern, flags), text, start)
  let found = 0
  while (yield* nextOf(matches)) found++
  return found
}

function checkSelection(start: number, occurrence: number, group: number): void {
  checkParameter('start', start, 1)
  checkParameter('n', occurrence, 1)
  checkParameter('subexpr', group, 0)
}

function* nthSpan(
  regex: Regex,
  text: string,
  start: number,
  occurrence: number,
  group: number,
): Task<Span | undefined> {
  const match = yield* nextOf(yield* matchesFrom(regex, text, start), occurrence)
  const isWhole = group === 0 || (group === 1 && regex.groupCount === 0)
  return isWhole || match === undefined ? match : (yield* match.groups())[group]
}

function* positionOf(
  text: string,
  pattern: string,
  start = 1,
  occurrence = 1,
  atEnd = 0,
  flags = '',
  group = 0,
): Task<number> {
  checkSelection(start, occurrence, group)
  checkParameter('endoption', atEnd, 0, 1)
  const span = yield* nthSpan(compileOnce('regexp_instr', pattern, flags), text, start, occurrence, group)
  return span === undefined ? 0 : countCodePoints(text.slice(0, atEnd === 1 ? span.end : span.start)) + 1
}

function* nthText(text: string, pattern: string, start = 1, occurrence = 1, flags = '', group = 0): Task<Value> {
  checkSelection(start, occurrence, group)
  return textOf(text, yield* nthSpan(compileOnce('regexp_substr', pattern, flags), text, start, occurrence, group))
}

/** Literal text, and the numbers of the groups that go between. */
function replacementParts(replacement: string): (string | number)[] {
  if (!replacement.includes('\\')) return [replacement]
  const pieces = replacement.split(/\\([1-9&\\])/)
  return pieces.map((piece, index) => (index % 2 === 0 || piece === '\\' ? piece : piece === '&' ? 0 : Number(piece)))
}

/** Occurrence 0 means all of them. */
function* replace(
  text: string,
  pattern: string,
  replacement: string,
  start = 1,
  occurrence = 1,
  flags = '',
): Task<string> {
  checkParameter('start', start, 1)
  checkParameter('n', occurrence, 0)
  const matches = yield* matchesFrom(compile(pattern, flags), text, start)
  const parts = replacementParts(replacement)
  const readsGroups = parts.some((part) => typeof part === 'number' && part > 0)
  const result = new TextBuilder()
  let offset = 0
  for (let match = yield* nextOf(matches, occurrence); matches && match; match = yield* matches.next()) {
    const groups = readsGroups ? yield* match.groups() : [match]
    result.append(text.slice(offset, match.start))
    for (const part of parts) result.append(typeof part === 'string' ? part : (textOf(text, groups[part]) ?? ''))
    matches.noteWork(parts.length)
    offset = match.end
    if (occurrence > 0) break
  }
  result.append(text.slice(offset))
  return result.toString()
}

function replaceWithFlags(text: string, pattern: string, replacement: string, flags = ''): Task<string> {
  return replace(text, pattern, replacement, 1, flags.includes('g') ? 0 : 1, flags)
}

/** An empty match at either end, or right after another match, splits nothing. */
function* split(regex: Regex, text: string): Generator<Row | Wait, void, void> {
  const matches = yield* regex.matches(text)
  let offset = 0
  for (let match = yield* matches.next(); match; match = yield* matches.next()) {
    if (match.start === text.length || match.end === offset) continue
    yield [text.slice(offset, match.start)]
    offset = match.end
  }
  yield [text.slice(offset)]
}

function* splitToArray(text: string, pattern: string, flags = ''): Task<Value> {
  const fields: Value[] = []
  for (const row of split(compileOnce('regexp_split_to_array', pattern, flags), text)) {
    if (!Array.isArray(row)) yield row
    else if (fields.push(...row) > MAX_ARRAY_ELEMENTS) break
  }
  return SqlArray.of(fields)
}

function splitToTable(_: Environment, text: string, pattern: string, flags = ''): Iterable<Row | Wait> {
  return split(compileOnce('regexp_split_to_table', pattern, flags), text)
}

function isLike(text: string, pattern: string, flags = ''): Task<boolean> {
  return compileOnce('regexp_like', pattern, flags).test(text)
}

/** The text and the pattern, and then each prefix of the optional arguments. */
function signatures(...optional: SqlType[]): SqlType[][] {
  return Array.from({ length: optional.length + 1 }, (_, length) => [textType, textType, ...optional.slice(0, length)])
}

const TEXT_ARRAY = arrayOf(textType)

export const REGEX_ROUTINES: readonly Routine[] = [
  ...MATCHED_TYPES.flatMap((type) => [
    ...matchOperators('~', [type, textType], (text, pattern) => compile(pattern).test(text)),
    ...matchOperators('~*', [type, textType], (text, pattern) => compile(pattern, 'i').test(text)),
  ]),
  ...matchOperators('~', [citextType, textType], (text, pattern) => compile(pattern, 'i').test(text)),
  ...signatures(textType).flatMap((args) => [
    pausing('regexp_like', args, boolType, isLike),
    pausing('regexp_match', args, TEXT_ARRAY, firstGroups),
    setOf('regexp_matches', args, TEXT_ARRAY, allGroups),
    pausing('regexp_split_to_array', args, TEXT_ARRAY, splitToArray),
    setOf('regexp_split_to_table', args, textType, splitToTable),
    pausing('regexp_replace', [textType, ...args], textType, replaceWithFlags),
  ]),
  ...signatures(int4Type, int4Type, textType)
    .slice(1)
    .map((args) => pausing('regexp_replace', [textType, ...args], textType, replace)),
  ...signatures(int4Type, textType).map((args) => pausing('regexp_count', args, int4Type, count)),
  ...signatures(int4Type, int4Type, int4Type, textType, int4Type).map((args) =>
    pausing('regexp_instr', args, int4Type, positionOf),
  ),
  ...signatures(int4Type, int4Type, textType, int4Type).map((args) =>
    pausing('regexp_substr', args, textType, nthText),
  ),
  pausing('substring', [textType, textType], textType, substring),
  pausing(
    'substring',
    [textType, textType, textType],
    textType,
    (text: string, pattern: string, escapeCharacter: string) =>
      substring(text, similarToRegex(pattern, escapeCharacter)),
  ),
  pure('similar_to_escape', [textType], textType, similarToRegex),
  pure('similar_to_escape', [textType, textType], textType, similarToRegex),
]
