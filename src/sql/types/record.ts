/**
 * Anonymous records. All are of the one SQL type `record`, so rows of different shapes can meet
 * in a UNION or a CASE; each value therefore carries its own fields.
 */

import { type SqlError, sqlError, unsupported } from '../../context/sql-error.ts'
import type { Key } from '../../store/contract.ts'
import type { ByteReader, ByteWriter } from './bytes.ts'
import {
  compareMembers,
  END_OF_MEMBERS,
  memberKey,
  orderingOf,
  readMember,
  skipMember,
  writeMember,
} from './members.ts'
import type { Modifier, Ordering, Presentation, SqlType, Value } from './type.ts'

export interface RecordField {
  readonly name: string
  readonly type: SqlType
  readonly modifier?: Modifier
  /** Set when it was declared with a domain, whose base type is `type`. */
  readonly domain?: SqlType | undefined
}

export class SqlRecord {
  readonly fields: readonly RecordField[]
  readonly values: readonly Value[]

  constructor(fields: readonly RecordField[], values: readonly Value[]) {
    this.fields = fields
    this.values = values
  }
}

export interface RecordType extends SqlType<SqlRecord> {
  readonly fields: readonly RecordField[]
}

const RECORD_OID = 2249
const NEEDS_QUOTES = /^$|[(),"\\ \t\n\r\v\f]/

export function dissimilarRecords(): SqlError {
  return sqlError('datatype_mismatch', 'cannot combine records with dissimilar columns')
}

export function compareRecords(left: SqlRecord, right: SqlRecord): number {
  for (const [index, { type }] of left.fields.entries()) {
    if (right.fields[index]?.type.oid !== type.oid) throw dissimilarRecords()
    const order = compareMembers(left.values[index] ?? null, right.values[index] ?? null, orderingOf(type))
    if (order !== 0) return order
  }
  if (left.fields.length !== right.fields.length) throw dissimilarRecords()
  return 0
}

function recordKey({ fields, values }: SqlRecord): Key {
  return fields.map(({ type }, index) => memberKey(values[index] ?? null, orderingOf(type))).join('') + END_OF_MEMBERS
}

const RECORD_ORDERING: Ordering<SqlRecord> = { compare: compareRecords, encodeKey: recordKey, hashKey: recordKey }

export function formatRecord({ fields, values }: SqlRecord, environment: Presentation): string {
  const texts = fields.map(({ type }, index) => {
    const value = values[index] ?? null
    if (value === null) return ''
    const text = type.format(value, environment)
    return NEEDS_QUOTES.test(text) ? `"${text.replace(/["\\]/g, '$&$&')}"` : text
  })
  return `(${texts.join(',')})`
}

function refuseInput(): never {
  throw unsupported('input of anonymous composite types')
}

export function recordOf(fields: readonly RecordField[]): RecordType {
  return {
    name: 'record',
    internalName: 'record',
    oid: RECORD_OID,
    category: 'pseudo',
    preferred: false,
    fields,
    ordering: RECORD_ORDERING,
    dependsOnEnvironment: fields.length === 0 || fields.some(({ type }) => type.dependsOnEnvironment),
    parse: refuseInput,
    format: formatRecord,
    fromJs: refuseInput,
    toJs: formatRecord,
    write(record: SqlRecord, writer: ByteWriter): void {
      if (record.fields.length !== fields.length) throw dissimilarRecords()
      for (const [index, { type }] of fields.entries()) {
        if (record.fields[index]?.type.oid !== type.oid) throw dissimilarRecords()
        writeMember(record.values[index] ?? null, type, writer)
      }
    },
    read: (reader) =>
      new SqlRecord(
        fields,
        fields.map(({ type }) => readMember(type, reader)),
      ),
    skip(reader: ByteReader): void {
      for (const { type } of fields) skipMember(type, reader)
    },
  }
}

/** As a declared argument, it takes a record of any shape. */
export const recordType: RecordType = recordOf([])

/** Whether its values are rows: `record`, a composite type, or the row type of a table or view. */
export function isRecordType(type: SqlType): type is RecordType {
  return 'fields' in type
}

export function isAnonymousRecord(type: SqlType): boolean {
  return type.oid === RECORD_OID
}
