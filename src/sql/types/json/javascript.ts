/** JSON text to and from JavaScript values, with bigints for the integers that a number would round. */
import type { Environment, JsForms } from '../type.ts'
import { checkDepth, JsonScanner } from './scanner.ts'

/** Every integer of fewer digits is safe. */
const LONG_DIGITS = /\d{16}/
const INTEGER = /^-?\d+$/

export type JsonParser = (text: string) => unknown

/** `chosen` is a call's own choice, which comes before the database's. */
export function jsonParser({ forms }: Environment, chosen: JsForms | undefined): JsonParser {
  return (chosen?.jsonIntegers ?? forms?.jsonIntegers) === 'auto' ? parseWithBigints : JSON.parse
}

function parseWithBigints(text: string): unknown {
  return LONG_DIGITS.test(text) ? readValue(new JsonScanner(text), 1) : JSON.parse(text)
}

function readValue(scanner: JsonScanner, depth: number): unknown {
  const kind = scanner.peekKind()
  if (kind === 'array' || kind === 'object') checkDepth(depth)
  if (kind === 'array') {
    const elements: unknown[] = []
    while (scanner.nextElement(elements.length === 0)) elements.push(readValue(scanner, depth + 1))
    return elements
  }
  if (kind === 'object') {
    const members: [string, unknown][] = []
    for (let key = scanner.nextKey(true); key !== undefined; key = scanner.nextKey(false)) {
      members.push([key, readValue(scanner, depth + 1)])
    }
    return Object.fromEntries(members)
  }
  const text = scanner.readRaw()
  return INTEGER.test(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : JSON.parse(text)
}

/** As `JSON.stringify`, but a bigint is written with all its digits. */
export function stringifyWithBigints(value: unknown): string | undefined {
  try {
    return JSON.stringify(value)
  } catch {
    // A replacer makes every value slow, so it is kept for those that may hold a bigint.
    return stringifyMarked(value, '#')
  }
}

/** A replacer cannot give bare digits, so each bigint goes in as a marked string whose quotes are then taken off. */
function stringifyMarked(value: unknown, mark: string): string {
  let unmatchedCount = 0
  const marked = JSON.stringify(value, (_, member: unknown) => {
    if (typeof member !== 'bigint') return member
    unmatchedCount++
    return mark + member
  })
  const text = marked.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), (_, digits: string) => {
    unmatchedCount--
    return digits
  })
  // If a string of the caller's looked like a marked one, a longer mark will not.
  return unmatchedCount === 0 ? text : stringifyMarked(value, mark + mark)
}
