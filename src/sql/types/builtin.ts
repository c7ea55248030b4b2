/** The registry of built-in types. */

import { arrayOf } from './array.ts'
import { bitType, varbitType } from './bit.ts'
import { boolType } from './boolean.ts'
import { byteaType } from './bytea.ts'
import { citextType } from './citext.ts'
import { dateType } from './date.ts'
import { float4Type, float8Type } from './float.ts'
import { int2Type, int4Type, int8Type, oidType } from './integer.ts'
import { intervalType } from './interval.ts'
import { jsonbType, jsonType } from './json.ts'
import { blobType, clobType } from './lob/lob.ts'
import { cidrType, inetType } from './network.ts'
import { numericType } from './numeric.ts'
import { POLYMORPHIC_TYPES, refcursorType, triggerType } from './pseudo.ts'
import { BUILTIN_RANGE_TYPES } from './range.ts'
import { recordType } from './record.ts'
import { bpcharType, charType, nameType, textType, unknownType, varcharType } from './text.ts'
import { timeType } from './time.ts'
import { timestampType, timestamptzType } from './timestamp.ts'
import { timetzType } from './timetz.ts'
import { type Modifier, NO_MODIFIER, type SqlType } from './type.ts'
import { uuidType } from './uuid.ts'
import { voidType } from './void.ts'

const ELEMENT_TYPES: readonly SqlType[] = [
  boolType,
  byteaType,
  charType,
  nameType,
  int8Type,
  int2Type,
  int4Type,
  textType,
  oidType,
  jsonType,
  float4Type,
  float8Type,
  bpcharType,
  varcharType,
  dateType,
  timeType,
  timestampType,
  timestamptzType,
  intervalType,
  numericType,
  recordType,
  uuidType,
  jsonbType,
  inetType,
  cidrType,
  citextType,
  timetzType,
  refcursorType,
  bitType,
  varbitType,
  ...BUILTIN_RANGE_TYPES,
]

/** Array types included. */
export const BUILTIN_TYPES: readonly SqlType[] = [
  ...ELEMENT_TYPES,
  ...ELEMENT_TYPES.map((type) => arrayOf(type)),
  blobType,
  clobType,
  unknownType,
  voidType,
  triggerType,
  ...POLYMORPHIC_TYPES,
]

const BY_NAME: ReadonlyMap<string, SqlType> = new Map(BUILTIN_TYPES.map((type) => [type.internalName, type]))
const BY_OID: ReadonlyMap<number, SqlType> = new Map(BUILTIN_TYPES.map((type) => [type.oid, type]))

export function builtinTypeByName(internalName: string): SqlType | undefined {
  return BY_NAME.get(internalName)
}

export function builtinTypeByOid(oid: number): SqlType | undefined {
  return BY_OID.get(oid)
}

/** As `format_type` prints it: `character varying(20)`, `numeric(10,2)[]`. */
export function describeType(type: SqlType, modifier: Modifier = NO_MODIFIER): string {
  if (modifier === NO_MODIFIER) return type.name
  if (type.element !== undefined) return `${describeType(type.element, modifier)}[]`
  return type.modifiers?.describe(modifier) ?? type.name
}
