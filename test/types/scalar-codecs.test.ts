import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { ByteReader, ByteWriter } from '../../src/sql/types/bytes.ts'
import { compareText } from '../../src/sql/types/code-points.ts'
import { encodeKeyPart, nonNullRange } from '../../src/sql/types/key-encoding.ts'
import { RowCodec } from '../../src/sql/types/row-codec.ts'
import type { Value } from '../../src/sql/types/type.ts'
import { testSeed } from '../support/seed.ts'
import { environment, SCALARS } from './scalar-values.ts'

const options = { seed: testSeed('scalar codecs'), numRuns: 300 }
const orderOf = (left: string, right: string) => (left < right ? -1 : left > right ? 1 : 0)

describe.each(SCALARS)('$name', ({ type, ordering, values }) => {
  test('keys and hash keys agree with compare, and no key is a prefix of another', () => {
    fc.assert(
      fc.property(fc.array(values, { minLength: 6, maxLength: 6 }), (some) => {
        for (const left of some) {
          for (const right of some) {
            const order = Math.sign(ordering.compare(left, right)) + 0
            const [leftKey, rightKey] = [ordering.encodeKey(left), ordering.encodeKey(right)]
            const sameHash = new Set([ordering.hashKey(left), ordering.hashKey(right)]).size === 1
            if (orderOf(leftKey, rightKey) !== order || /[^\0-\xff]/.test(leftKey)) return false
            if (sameHash !== (order === 0) || leftKey.startsWith(rightKey) !== (order === 0)) return false
          }
        }
        return true
      }),
      options,
    )
  })

  test('text, JavaScript and stored forms round-trip', () => {
    fc.assert(
      fc.property(values, (value) => {
        const text = type.format(value, environment)
        expect(type.parse(text, environment)).toEqual(value)
        expect(type.format(type.fromJs(type.toJs(value, environment), environment), environment)).toBe(text)
        const writer = new ByteWriter()
        type.write(value, writer)
        type.write(value, writer)
        const reader = new ByteReader().reset(writer)
        type.skip(reader)
        expect(type.format(type.read(reader), environment)).toBe(text)
        expect(reader.position).toBe(writer.end)
      }),
      options,
    )
  })
})

const cell = fc
  .constantFrom(...SCALARS)
  .chain((scalar) =>
    fc.record({ scalar: fc.constant(scalar), a: fc.option(scalar.values), b: fc.option(scalar.values) }),
  )

test('keys of several columns order by direction and place of nulls', () => {
  const part = fc.record({ cell, descending: fc.boolean(), nullsFirst: fc.boolean(), same: fc.boolean() })
  fc.assert(
    fc.property(fc.array(part, { minLength: 1, maxLength: 4 }), (parts) => {
      let [leftKey, rightKey, expected] = ['', '', 0]
      for (const { cell, descending, nullsFirst, same } of parts) {
        const { scalar, a: left } = cell
        const right = same ? left : cell.b
        const key = leftKey + encodeKeyPart(scalar.type, left, descending, nullsFirst)
        const { low, high = '' } = nonNullRange(leftKey)
        expect(key >= low && key < high).toBe(left !== null)
        leftKey = key
        rightKey += encodeKeyPart(scalar.type, right, descending, nullsFirst)
        expected ||=
          left === null || right === null
            ? (Number(left === null) - Number(right === null)) * (nullsFirst ? -1 : 1)
            : scalar.ordering.compare(left, right) * (descending ? -1 : 1)
      }
      expect(orderOf(leftKey, rightKey)).toBe(Math.sign(expected) + 0)
    }),
    { ...options, numRuns: 1000 },
  )
})

test('text orders as its UTF-8 does', () => {
  const text = fc.string({ unit: 'binary', maxLength: 3 })
  fc.assert(
    fc.property(text, text, (a, b) => Math.sign(compareText(a, b)) === Buffer.compare(Buffer.from(a), Buffer.from(b))),
    options,
  )
})

test('a row decodes whole or in part, and later columns take their missing values', () => {
  const cells = fc.array(cell, { minLength: 1, maxLength: 20, size: 'max' })
  fc.assert(
    fc.property(cells, fc.nat(), fc.array(fc.nat()), fc.maxSafeNat(), (columns, cut, picks, revision) => {
      const types = columns.map(({ scalar }) => scalar.type)
      const print = (value: Value | undefined, position: number) =>
        value === null || value === undefined ? value : types[position]?.format(value, environment)
      const stored = cut % (columns.length + 1)
      const slice = new RowCodec(types.slice(0, stored)).encode(
        columns.map(({ a }) => a),
        revision,
      )
      const codec = new RowCodec(
        types,
        columns.map(({ b }) => b),
      )
      const expected = columns.map(({ a, b }, position) => print(position < stored ? a : b, position))
      const positions = picks.map((pick) => pick % columns.length)
      const part = codec.decoder(positions)(slice)
      expect(codec.revisionOf(slice)).toBe(revision)
      expect(codec.decode(slice).map(print)).toEqual(expected)
      expect(positions.map((position, index) => print(part[index], position))).toEqual(
        positions.map((at) => expected[at]),
      )
    }),
    options,
  )
})

test('the stored form and the keys of known values do not change', () => {
  const samples = {
    bool: 't',
    int4: '-300',
    int8: '9223372036854775807',
    float8: '1.5',
    numeric: '-12.50',
    text: 'é',
    bytea: '\\x00ff',
  }
  const scalars = Object.entries(samples).flatMap(([name, text]) =>
    SCALARS.filter((scalar) => scalar.name === name).map(({ type }) => ({
      type,
      value: type.parse(text, environment),
    })),
  )
  const { bytes, start, end } = new RowCodec(scalars.map(({ type }) => type)).encode(
    scalars.map(({ value }) => value),
    3,
  )
  expect(bytes.toString('hex', start, end)).toBe(
    ['030700', '01', 'd904', 'feffffffffffffffff01', '000000000000f83f', '08c513', '05c3a9', '0200ff'].join(''),
  )
  expect(
    scalars.map(({ type, value }) => Buffer.from(encodeKeyPart(type, value, false, false), 'latin1').toString('hex')),
  ).toEqual([
    '0101',
    '0106fed4',
    '01ff7fffffffffffffff',
    '01bff8000000000000',
    '0101f5f2ccff',
    '01c3a900',
    '010001ff0000',
  ])
})
