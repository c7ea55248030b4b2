/**
 * Rows of a named type: a composite type's, a table's or a view's. The stored form, which is part of the file format,
 * names each field by id, so that a value stays readable when the type gains or loses one:
 *
 *     blob     for each field that is not null: a varint of its id, and a blob of its value
 */

import type { SqlError } from '../../context/sql-error.ts'
import { sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/bytes.ts'
import { type ByteReader, ByteWriter } from './bytes.ts'
import { quoteIdentifier } from './identifier.ts'
import { checkedText, invalidParameter, quoteInput, trimSpace } from './input.ts'
import { memberKey, orderingOf, readMemberText } from './members.ts'
import type { RecordField, RecordType } from './record.ts'
import { compareRecords, dissimilarRecords, formatRecord, SqlRecord } from './record.ts'
import type { Datum, Environment, Modifier, Value } from './type.ts'
import { NO_MODIFIER } from './type.ts'

export interface Attribute extends RecordField {
  readonly id: number
  readonly modifier: Modifier
}

/** Ends a key and stands for the nulls at its end, which sort last. So a key stays as it is when a field is added. */
const REST_IS_NULL: Key = '\x03'

export function compositeOf(oid: number, internalName: string, fields: readonly Attribute[]): RecordType {
  const name = quoteIdentifier(internalName)
  const parse = (text: string, environment: Environment): SqlRecord => {
    const texts = splitFields(text, fields.length)
    const values = fields.map((field, index) => {
      const part = texts[index] ?? null
      return part === null ? null : fitted(field.type.parse(part, environment), field)
    })
    return new SqlRecord(fields, values)
  }
  return {
    name,
    internalName,
    oid,
    category: 'composite',
    preferred: false,
    fields,
    ordering: { compare: compareRecords, encodeKey, hashKey: encodeKey },
    // Fields can be added and dropped, so a value's text must not reach an index key or the catalog.
    dependsOnEnvironment: true,
    parse,
    format: formatRecord,
    fromJs: (value, environment) =>
      typeof value === 'string' ? parse(checkedText(value), environment) : fromObject(value, name, fields, environment),
    toJs: formatRecord,
    write: (record, writer) => write(record, fields, writer),
    read: (reader) => read(reader, fields),
    skip: (reader) => reader.skipBlob(),
  }
}

/** The value with the field's length or precision. */
export function fitted(value: Datum, { type, modifier = NO_MODIFIER }: RecordField): Datum {
  return modifier === NO_MODIFIER ? value : (type.modifiers?.apply(value, modifier, false) ?? value)
}

function encodeKey({ fields, values }: SqlRecord): Key {
  const present = fields.slice(0, values.findLastIndex((value) => value !== null) + 1)
  return present.map(({ type }, index) => memberKey(values[index] ?? null, orderingOf(type))).join('') + REST_IS_NULL
}

function splitFields(text: string, count: number): (string | null)[] {
  const malformed = (detail: string): SqlError =>
    sqlError('invalid_text_representation', `malformed record literal: ${quoteInput(text)}`, { detail })
  const input = trimSpace(text)
  if (!input.startsWith('(')) throw malformed('Missing left parenthesis.')
  const parts: (string | null)[] = []
  let at = 1
  while (parts.length < count) {
    if (parts.length > 0 && input[at++] !== ',') throw malformed('Too few columns.')
    const member = readMemberText(input, at, ',)')
    if (member === undefined) throw malformed('Unexpected end of input.')
    parts.push(member.text)
    at = member.end
  }
  if (input[at] !== ')') throw malformed('Too many columns.')
  if (at + 1 < input.length) throw malformed('Junk after right parenthesis.')
  return parts
}

/** A property that is left out is null. */
function fromObject(value: unknown, name: string, fields: readonly Attribute[], environment: Environment): SqlRecord {
  if (typeof value !== 'object' || Object.prototype.toString.call(value) !== '[object Object]')
    throw invalidParameter(name, value)
  const given = new Map<string, unknown>(Object.entries(value ?? {}))
  const stray = [...given.keys()].find((key) => fields.every((field) => field.name !== key))
  if (stray !== undefined) throw sqlError('undefined_column', `column "${stray}" not found in data type ${name}`)
  const values = fields.map((field) => {
    const member = given.get(field.name) ?? null
    return member === null ? null : fitted(field.type.fromJs(member, environment), field)
  })
  return new SqlRecord(fields, values)
}

function write(record: SqlRecord, fields: readonly Attribute[], writer: ByteWriter): void {
  if (record.fields.length !== fields.length) throw dissimilarRecords()
  const [all, one] = [new ByteWriter(), new ByteWriter()]
  for (const [index, { id, type }] of fields.entries()) {
    if (record.fields[index]?.type.oid !== type.oid) throw dissimilarRecords()
    const value = record.values[index] ?? null
    if (value === null) continue
    type.write(value, one.reset())
    all.varint(id)
    all.blob(one.bytes.subarray(0, one.end))
  }
  writer.blob(all.bytes.subarray(0, all.end))
}

function read(reader: ByteReader, fields: readonly Attribute[]): SqlRecord {
  const end = reader.varint() + reader.position
  const values = fields.map((): Value => null)
  for (let index = 0; reader.position < end; ) {
    const id = reader.varint()
    const next = reader.varint() + reader.position
    while ((fields[index]?.id ?? id) < id) index++
    const field = fields[index]
    if (field?.id === id) values[index] = field.type.read(reader)
    reader.position = next
  }
  return new SqlRecord(fields, values)
}
