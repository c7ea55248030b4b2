/**
 * Rewrites JSON text in jsonb's normal form, which is what PostgreSQL prints and is part of the file format: one space
 * after each comma and colon, numbers as `numeric` prints them, strings with the fewest escapes, and each key once,
 * the shortest first. It builds no tree: the result is written as bytes, and an object's members are put in order there.
 */
import { ByteWriter } from '../bytes.ts'
import { compareText } from '../code-points.ts'
import { checkLength } from '../input.ts'
import { Decimal } from '../numeric/decimal.ts'
import { Offsets } from './offsets.ts'
import { BACKSLASH, JsonScanner } from './scanner.ts'

export const SEPARATOR = ', '

/** Short enough to be within numeric's limits, and with no exponent or minus zero to rewrite. */
const PLAIN_NUMBER = /^(?!-0(?:\.0*)?$)[-\d.]{1,100}$/

const output = new ByteWriter()
/** For each member of the objects that are open: where it starts, where its key ends, and how long that is unescaped. */
const members = new Offsets()

export function normalNumber(literal: string): string {
  return PLAIN_NUMBER.test(literal) ? literal : Decimal.parse(literal).toString()
}

/** The order of an object's keys. */
export function compareKeys(left: string, right: string): number {
  return Buffer.byteLength(left) - Buffer.byteLength(right) || compareText(left, right)
}

export function normalize(text: string): string {
  try {
    new Normalizer(text).run()
    const normal = output.bytes.toString('utf8', 0, output.end)
    checkLength(normal.length)
    return normal
  } finally {
    output.reset()
    members.reset()
  }
}

/** A member is known by the index of its first entry in `members`. These are the others. */
const KEY_END = 1
const KEY_BYTES = 2
const MEMBER_ENTRIES = 3

class Normalizer {
  readonly #scanner: JsonScanner

  constructor(text: string) {
    this.#scanner = new JsonScanner(text)
  }

  run(): void {
    this.#value()
    this.#scanner.finish()
  }

  #value(): void {
    const scanner = this.#scanner
    const kind = scanner.peekKind()
    if (kind === 'string') output.text(scanner.readQuoted())
    else if (kind === 'array') this.#array()
    else if (kind === 'object') this.#object()
    else if (kind === 'number') this.#number()
    else output.text(scanner.readLiteral())
  }

  #number(): void {
    const literal = this.#scanner.readLiteral()
    const number = normalNumber(literal)
    // An exponent can stand for thousands of digits.
    if (number.length > literal.length) checkLength(output.end + number.length)
    output.text(number)
  }

  #array(): void {
    output.text('[')
    for (let isFirst = true; this.#scanner.nextElement(isFirst); isFirst = false) {
      if (!isFirst) output.text(SEPARATOR)
      this.#value()
    }
    output.text(']')
  }

  #object(): void {
    const first = members.length
    let isSorted = true
    output.text('{')
    for (let key = this.#scanner.nextQuotedKey(true); key !== undefined; key = this.#scanner.nextQuotedKey(false)) {
      const member = members.push(output.end)
      output.text(key)
      members.push(output.end)
      members.push(key.includes('\\') ? Buffer.byteLength(JSON.parse(key)) : output.end - members.at(member) - 2)
      isSorted &&= member === first || this.#compare(member - MEMBER_ENTRIES, member) < 0
      output.text(': ')
      this.#value()
      output.text(SEPARATOR)
    }
    if (!isSorted) this.#sortFrom(first)
    if (members.length > first) output.end -= SEPARATOR.length
    members.length = first
    output.text('}')
  }

  /** Writes the members again in order, and moves that copy into their place. Of those with one key, the last wins. */
  #sortFrom(first: number): void {
    const order: number[] = []
    for (let member = first; member < members.length; member += MEMBER_ENTRIES) order.push(member)
    order.sort((left, right) => this.#compare(left, right))
    const end = output.end
    members.push(end)
    let place = 0
    for (const member of order) {
      const next = order[++place]
      if (next === undefined || this.#compare(member, next) !== 0)
        output.repeat(members.at(member), members.at(member + MEMBER_ENTRIES))
    }
    output.bytes.copyWithin(members.at(first), end, output.end)
    output.end += members.at(first) - end
  }

  /** As `compareKeys` does. */
  #compare(left: number, right: number): number {
    const { bytes } = output
    const difference = members.at(left + KEY_BYTES) - members.at(right + KEY_BYTES)
    if (difference !== 0) return difference
    const leftStart = members.at(left)
    const rightStart = members.at(right)
    for (let offset = 1; offset <= members.at(left + KEY_BYTES); offset++) {
      const one = bytes[leftStart + offset] ?? 0
      const other = bytes[rightStart + offset] ?? 0
      if (one === BACKSLASH || other === BACKSLASH) return compareText(this.#keyOf(left), this.#keyOf(right))
      if (one !== other) return one - other
    }
    return 0
  }

  #keyOf(member: number): string {
    return String(JSON.parse(output.bytes.toString('utf8', members.at(member), members.at(member + KEY_END))))
  }
}
