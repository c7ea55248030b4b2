/** Turns the ranges of a plan, once their operands are known, into ranges of keys. */

import { required } from '../../../context/invariant.ts'
import type { Grant } from '../../../context/memory.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import { type Key, type KeyRange, prefixRange } from '../../../store/contract.ts'
import { likePrefix } from '../../plan/access/restrictions.ts'
import { findsByKey } from '../../plan/access/usable-index.ts'
import type { IndexPath, IndexRange, PartBound } from '../../plan/plan.ts'
import { SqlArray } from '../../types/array.ts'
import { encodeKeyPart } from '../../types/key-encoding.ts'
import { merge, readArray } from '../../types/merge.ts'
import { sizeOf, sizeOfAll } from '../../types/size.ts'
import type { Environment, Value } from '../../types/type.ts'
import { Pacer } from '../rows/pacer.ts'

export const KEYS_PER_PIECE = 2048

/** A whole key stands for its one entry, which is looked up rather than scanned for. */
export type Span = Key | KeyRange

export interface PartEncoder {
  readonly descending: boolean
  readonly nullsFirst: boolean
  encode(value: Value): Key
}

export function partEncoders({ index, partTypes }: IndexPath): PartEncoder[] {
  return index.parts.map(({ descending, nullsFirst }, i) => {
    const type = required(partTypes[i], 'the type of an index part')
    return { descending, nullsFirst, encode: (value) => encodeKeyPart(type, value, descending, nullsFirst) }
  })
}

/** In order and without overlaps. `operands` holds the values of each range's `rangeOperands` in turn. */
export function spansOf(path: IndexPath, encoders: readonly PartEncoder[], operands: readonly Value[]): Span[] {
  let taken = 0
  const take = (): Value => operands[taken++] ?? null
  const spans: Span[] = []
  for (const range of path.ranges) {
    const prefixes = prefixesOf(range, encoders, take)
    const limits = range.bounds.map((bound) => (bound.operator === 'not null' ? true : take()))
    if (limits.includes(null)) continue
    const isWhole = findsByKey(path.index, range.matches)
    const encoder = encoders[range.matches.length]
    for (const prefix of prefixes) {
      const span = isWhole ? prefix : narrow(prefix, encoder, range.bounds, limits)
      if (span !== undefined) spans.push(span)
    }
  }
  return spans.length > 1 ? mergeSpans(spans) : spans
}

function prefixesOf({ matches }: IndexRange, encoders: readonly PartEncoder[], take: () => Value): Key[] {
  let prefixes: Key[] = ['']
  for (const [i, match] of matches.entries()) {
    const { encode } = required(encoders[i], 'an index part')
    const values = match.kind === 'null' ? [] : match.kind === 'values' ? match.values.map(take) : elementsOf(take())
    const parts = match.kind === 'null' ? [encode(null)] : values.filter((value) => value !== null).map(encode)
    const extended: Key[] = []
    for (const prefix of prefixes) for (const part of parts) extended.push(prefix + part)
    prefixes = extended
  }
  return prefixes
}

function elementsOf(array: Value): readonly Value[] {
  return array instanceof SqlArray ? array.elements : []
}

/** The keys that start with `prefix` and whose next part is within the bounds, if there can be any. */
function narrow(
  prefix: Key,
  encoder: PartEncoder | undefined,
  bounds: readonly PartBound[],
  limits: readonly Value[],
): KeyRange | undefined {
  if (encoder === undefined || bounds.length === 0) return prefixRange(prefix)
  let { low, high } = prefixRange(prefix)
  let isEmpty = false
  const cut = (value: Value, keepsLater: boolean, inclusive: boolean): void => {
    const equal = prefixRange(prefix + encoder.encode(value))
    const edge = keepsLater === inclusive ? equal.low : equal.high
    if (edge === undefined) isEmpty ||= keepsLater
    else if (keepsLater && edge > low) low = edge
    else if (!keepsLater && (high === undefined || edge < high)) high = edge
  }
  const apply = (operator: '<' | '<=' | '>' | '>=', value: Value): void =>
    cut(value, operator.startsWith('>') !== encoder.descending, operator.endsWith('='))
  cut(null, encoder.nullsFirst, false)
  for (const [i, { operator }] of bounds.entries()) {
    const limit = limits[i] ?? null
    if (operator === 'like') {
      const start = likePrefix(String(limit))
      const end = textAfter(start)
      apply('>=', start)
      if (end !== undefined) apply('<', end)
    } else if (operator !== 'not null') apply(operator, limit)
  }
  return isEmpty || (high !== undefined && high <= low) ? undefined : { low, high }
}

/** The least text that comes after every text that starts with `prefix`. */
function textAfter(prefix: string): string | undefined {
  const characters = [...prefix]
  for (let last = characters.pop(); last !== undefined; last = characters.pop()) {
    const next = (last.codePointAt(0) ?? 0) + 1
    if (next <= 0x10ffff) return characters.join('') + String.fromCodePoint(next === 0xd800 ? 0xe000 : next)
  }
  return undefined
}

function mergeSpans(spans: Span[]): Span[] {
  if (spans.every((span) => typeof span === 'string')) return [...new Set(spans)].sort()
  const merged: Span[] = []
  for (const span of spans.sort(compareSpans)) appendSpan(merged, span)
  return merged
}

function compareSpans(left: Span, right: Span): number {
  const first = typeof left === 'string' ? left : left.low
  const second = typeof right === 'string' ? right : right.low
  return first < second ? -1 : Number(first > second)
}

function rangeOf(span: Span): KeyRange {
  return typeof span === 'string' ? prefixRange(span) : span
}

/** The span must start no earlier than the last one. */
function appendSpan(merged: Span[], span: Span): void {
  const previous = merged.at(-1)
  if (previous === span) return
  if (previous === undefined || (typeof previous === 'string' && typeof span === 'string'))
    return void merged.push(span)
  const [last, { low, high }] = [rangeOf(previous), rangeOf(span)]
  if (last.high === undefined) return
  if (last.high < low) merged.push(span)
  else if (high === undefined || high > last.high) merged[merged.length - 1] = { low: last.low, high }
}

/** The most keys that the arrays among the operands can combine into. */
export function combinationsOf(operands: readonly Value[]): number {
  let count = 1
  for (const operand of operands) if (operand instanceof SqlArray) count *= Math.max(1, operand.elements.length)
  return count
}

/** `spansOf`, for arrays too long to take in one go: the longest is taken in pieces. */
export function* spansInPieces(
  path: IndexPath,
  encoders: readonly PartEncoder[],
  operands: readonly Value[],
  grant: Grant,
  environment: Environment,
): Task<Span[]> {
  const lengths = operands.map((operand) => elementsOf(operand).length)
  const longest = lengths.indexOf(lengths.reduce((most, length) => Math.max(most, length)))
  const elements = elementsOf(operands[longest] ?? null)
  const pieces: Span[][] = []
  const othersCount = combinationsOf(operands) / elements.length
  // Several ranges add up rather than multiply, and each piece would repeat the others.
  const step = path.ranges.length > 1 ? Math.max(KEYS_PER_PIECE, othersCount) : Math.ceil(KEYS_PER_PIECE / othersCount)
  for (let start = 0; start < elements.length; start += step) {
    const piece = spansOf(path, encoders, operands.with(longest, SqlArray.of(elements.slice(start, start + step))))
    for (const span of piece)
      grant.require(typeof span === 'string' ? 2 * sizeOf(span) : sizeOfAll([span.low, span.high ?? null]))
    pieces.push(piece)
    if (environment.shouldPause()) yield PAUSE
  }
  const read = merge(pieces.map(readArray), compareSpans)
  const pacer = new Pacer(environment)
  const merged: Span[] = []
  for (let span = read(); span !== undefined; span = read()) {
    appendSpan(merged, span)
    if (pacer.isDue()) yield PAUSE
  }
  return merged
}
