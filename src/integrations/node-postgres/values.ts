/** Values as node-postgres sends and reads them, which is what programs written with Kysely or Drizzle expect. */
import { types } from 'node:util'
import { parse as parseArray } from 'postgres-array'
import parseInterval from 'postgres-interval'
import type { Field } from '../../index.ts'
import { localText, parseDate } from './dates.ts'

type Parser = (text: string) => unknown

/** By the type's name, as in a result's `fields`. An array is read by the parser of its elements. */
export type Parsers = Readonly<Record<string, (text: string) => unknown>>

export type RawRow = readonly (string | null)[]

function parseBytes(text: string): Buffer {
  return Buffer.from(text.slice('\\x'.length), 'hex')
}

/** Every other type stays text: bigint and numeric above all, since a number could lose digits. */
export const PARSERS: Parsers = {
  boolean: (text) => text === 't',
  smallint: Number,
  integer: Number,
  oid: Number,
  real: Number,
  'double precision': Number,
  json: JSON.parse,
  jsonb: JSON.parse,
  bytea: parseBytes,
  blob: parseBytes,
}

export const TIME_PARSERS: Parsers = {
  date: parseDate,
  'timestamp without time zone': parseDate,
  'timestamp with time zone': parseDate,
  interval: parseInterval,
}

function parserFor(type: string, parsers: Parsers): Parser {
  const parser = Object.hasOwn(parsers, type) ? parsers[type] : undefined
  if (parser !== undefined) return parser
  if (!type.endsWith('[]')) return String
  const parseElement = parserFor(type.slice(0, -'[]'.length), parsers)
  return (text) => parseArray(text, parseElement)
}

/** Turns the raw rows of one result into arrays or objects of values. */
export class RowReader {
  readonly #columns: readonly { readonly name: string; readonly parse: Parser }[]
  /** A row starts as a copy of this, so that `__proto__` is a column like any other. */
  readonly #template: Readonly<Record<string, unknown>>

  constructor(fields: readonly Field[], parsers: Parsers) {
    this.#columns = fields.map(({ name, type }) => ({ name, parse: parserFor(type, parsers) }))
    this.#template = Object.fromEntries(fields.map(({ name }) => [name, null]))
  }

  array(row: RawRow): unknown[] {
    return this.#columns.map(({ parse }, index) => parseOrNull(row[index], parse))
  }

  object(row: RawRow): Record<string, unknown> {
    const object = { ...this.#template }
    let index = 0
    for (const { name, parse } of this.#columns) object[name] = parseOrNull(row[index++], parse)
    return object
  }
}

function parseOrNull(text: string | null | undefined, parse: Parser): unknown {
  return typeof text === 'string' ? parse(text) : null
}

/** An object is JSON text whatever the parameter's type, unless it is one that only the engine can read. */
export function toParameter(value: unknown): unknown {
  const member = toMember(value)
  const isPlain = typeof member === 'object' && member !== null && Object.getPrototypeOf(member) === Object.prototype
  return isPlain && !(Symbol.asyncIterator in member) ? JSON.stringify(member) : member
}

/** An array stays one, so that it serves for a JSON parameter as well. */
function toMember(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value ?? null
  if (Array.isArray(value)) return value.map(toMember)
  if (types.isDate(value)) return localText(value)
  return 'toPostgres' in value && typeof value.toPostgres === 'function' ? value.toPostgres(toParameter) : value
}
