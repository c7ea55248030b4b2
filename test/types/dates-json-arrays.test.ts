import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { arrayOf, SqlArray } from '../../src/sql/types/array.ts'
import { ByteReader, ByteWriter } from '../../src/sql/types/bytes.ts'
import { dateType } from '../../src/sql/types/date.ts'
import { dateOf, daysOf, weekdayOf } from '../../src/sql/types/datetime/calendar.ts'
import { timestampOf } from '../../src/sql/types/datetime/micros.ts'
import { narrowInteger } from '../../src/sql/types/integer.ts'
import { intervalType } from '../../src/sql/types/interval.ts'
import { jsonbType, jsonType } from '../../src/sql/types/json.ts'
import { textType } from '../../src/sql/types/text.ts'
import { timeType } from '../../src/sql/types/time.ts'
import { timestampType, timestamptzType } from '../../src/sql/types/timestamp.ts'
import { testSeed } from '../support/seed.ts'

const options = { seed: testSeed('dates, json and arrays'), numRuns: 300 }
const environment = { timeZone: 'America/Sao_Paulo' }

const infinity = fc.constantFrom(Infinity, -Infinity)
const time = fc.integer({ min: 0, max: 86_399_999_999 })
const day = fc.oneof(fc.integer({ min: -2_451_544, max: 106_751_981 }), fc.integer({ min: -110_000, max: 110_000 }))
const timestamp = fc.oneof({ arbitrary: fc.tuple(day, time).map(([d, t]) => timestampOf(d, t)), weight: 9 }, infinity)
const interval = fc.oneof(
  fc.record({
    months: fc.integer(),
    days: fc.integer(),
    micros: fc.bigInt({ min: 1n - 2n ** 63n, max: 2n ** 63n - 1n }).map(narrowInteger),
  }),
  fc.record({ months: fc.nat(1), days: fc.constantFrom(0, 1, 29, 30), micros: fc.constantFrom(0, 86_400_000_000) }),
)
const word = fc.oneof(
  fc.constantFrom('', 'null', 'NULL', '__proto__'),
  fc.string({ unit: fc.constantFrom(...'a{},"\\ \né😀\uffff'), maxLength: 3 }),
)
const { document } = fc.letrec((tie) => ({
  document: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, false, 0, 1, -1.5, 1e21, 1e-7),
    word,
    fc.array(tie('document'), { maxLength: 2 }),
    fc.dictionary(word, tie('document'), { maxKeys: 2 }),
  ),
}))
const dimension = fc.record({ lower: fc.integer({ min: -1, max: 1 }), length: fc.integer({ min: 0, max: 2 }) })
const array = fc.array(dimension, { minLength: 1, maxLength: 3 }).chain((dimensions) => {
  const size = dimensions.reduce((product, { length }) => product * length, 1)
  const elements = fc.array(fc.option(word), { minLength: size, maxLength: size })
  return elements.map((values) => new SqlArray(values, dimensions))
})

describe.each([
  { type: dateType, values: fc.oneof(day, fc.integer({ min: 0, max: 2_145_031_948 }), infinity) },
  { type: timeType, values: time },
  { type: timestampType, values: timestamp },
  { type: timestamptzType, values: timestamp },
  { type: intervalType, values: interval },
  { type: jsonbType, values: document.map((value) => jsonbType.parse(JSON.stringify(value))) },
  { type: arrayOf(textType), values: array },
])('$type.name', ({ type, values }) => {
  const expectSame = (copy, value) => {
    expect(type.ordering.encodeKey(copy)).toBe(type.ordering.encodeKey(value))
    expect(type.format(copy, environment)).toBe(type.format(value, environment))
  }

  test('its text reads back as the same value', () => {
    const roundTrip = (value) => expectSame(type.parse(type.format(value, environment), environment), value)
    fc.assert(fc.property(values, roundTrip), options)
  })

  test('its stored form reads back as the same value, and can be skipped', () => {
    const roundTrip = (skipped, value) => {
      const writer = new ByteWriter()
      type.write(skipped, writer)
      type.write(value, writer)
      const reader = new ByteReader().reset(writer)
      type.skip(reader)
      expectSame(type.read(reader), value)
      expect(reader.position).toBe(writer.end)
    }
    fc.assert(fc.property(values, values, roundTrip), options)
  })

  test('keys and hashes agree with comparison', () => {
    const agree = (left, right) => {
      const { compare, encodeKey, hashKey } = type.ordering
      const order = Math.sign(compare(left, right)) + 0
      const [leftKey, rightKey] = [encodeKey(left), encodeKey(right)]
      expect(leftKey < rightKey ? -1 : leftKey > rightKey ? 1 : 0).toBe(order)
      expect(leftKey.startsWith(rightKey)).toBe(order === 0)
      expect(new Set([hashKey(left), hashKey(right)]).size === 1).toBe(order === 0)
    }
    fc.assert(fc.property(values, values, agree), options)
  })
})

test('the calendar agrees with Date', () => {
  const agree = (days) => {
    const date = new Date(Date.UTC(2000, 0, 1 + days))
    const parts = { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() }
    expect(dateOf(days)).toEqual(parts)
    expect(daysOf(parts.year, parts.month, parts.day)).toBe(days)
    expect(weekdayOf(days)).toBe(date.getUTCDay())
  }
  fc.assert(fc.property(fc.integer({ min: -2_451_545, max: 99_000_000 }), agree), { ...options, numRuns: 3000 })
})

test.each([jsonType, jsonbType])('$name gives back the JavaScript value that it was given', (type) => {
  const roundTrip = (value) => {
    expect(type.toJs(type.fromJs([value]), environment)).toEqual([value])
  }
  fc.assert(fc.property(document, roundTrip), options)
})
