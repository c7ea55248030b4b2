/** What every SQL type can do. The rest of the engine handles values only through their types. */
import type { Key } from '../../store/contract.ts'
import type { ByteReader, ByteWriter } from './bytes.ts'
import type { LobServices } from './lob/services.ts'

/**
 * A non-null value inside the engine. Integers, floats and the date and time types are numbers;
 * a 64-bit integer is a number while it is safe and a bigint beyond, so that `===` works on it.
 * Values are immutable.
 */
export type Datum = boolean | number | bigint | string | object
export type Value = Datum | null
export type Row = Value[]

/** PostgreSQL's type categories, which steer overload resolution. */
export type TypeCategory =
  | 'array'
  | 'bit string'
  | 'boolean'
  | 'composite'
  | 'datetime'
  | 'enum'
  | 'numeric'
  | 'pseudo'
  | 'range'
  | 'string'
  | 'timespan'
  | 'unknown'
  | 'user'

/** What a value's text may depend on. */
export interface Presentation {
  readonly timeZone: string
  /** Absent outside a statement, where there are no large objects to show. */
  readonly lobs?: LobServices
}

/** The forms in which values may reach JavaScript. The first of each is the default, and loses digits. */
export interface JsForms {
  /** A `Date` holds milliseconds. `string` gives ISO 8601 text in UTC, with the microseconds. */
  readonly timestamptz?: 'date' | 'string' | undefined
  /** Inside json and jsonb, `auto` gives a bigint for an integer that a number would round. */
  readonly jsonIntegers?: 'number' | 'auto' | undefined
}

/** What reading a value, or a function's result, may depend on besides its arguments. */
export interface Environment extends Presentation {
  /** How bigint reaches JavaScript. */
  readonly int8: 'auto' | 'bigint' | 'string'
  readonly forms?: JsForms
  /** Milliseconds since 1970, with a fraction. */
  readonly transactionStartMs: number
  readonly statementStartMs: number
  readonly lobs: LobServices
  nowMs(): number
  random(): number
  randomBytes(count: number): Uint8Array
  /** True when a loop that may run long should yield `PAUSE`. */
  shouldPause(): boolean
}

/** A length, precision or scale, packed as PostgreSQL packs its `typmod`. */
export type Modifier = number
export const NO_MODIFIER: Modifier = -1

export interface ModifierRules<T extends Datum> {
  /** From the numbers in `numeric(10, 2)`. */
  pack(parts: readonly number[]): Modifier
  /** The type's name with the modifier, as `format_type` prints it. */
  describe(modifier: Modifier): string
  /** Rounds, pads or rejects. An explicit cast truncates where an assignment fails. */
  apply(value: T, modifier: Modifier, explicit: boolean): T
}

export interface Ordering<T extends Datum> {
  compare(left: T, right: T): number
  /** Bytes whose order is `compare`'s, equal for equal values, and never a prefix of another value's. */
  encodeKey(value: T): Key
  /** A primitive that a `Map` finds equal exactly for equal values. */
  hashKey(value: T): boolean | number | bigint | string
}

/** Built-in types, and the array type of each, are singletons; compare types by `oid`. */
export interface SqlType<T extends Datum = Datum> {
  /** As in error messages and `fields`: `integer`, `timestamp with time zone`, `text[]`. */
  readonly name: string
  /** As in `pg_type`: `int4`, `timestamptz`, `_text`. */
  readonly internalName: string
  readonly oid: number
  readonly category: TypeCategory
  /** The type that its category's overloads lean towards. */
  readonly preferred: boolean
  /** Set on array types. */
  readonly element?: SqlType
  /** Set on range types. */
  readonly subtype?: SqlType
  /** Set on a domain. Only declarations have such a type: expressions and values have this one. */
  readonly base?: SqlType
  /** Set on an array of a domain, whose `element` is the domain's base type. */
  readonly elementDomain?: SqlType
  /** Absent on types without equality, such as json. Types that share this object share their index keys. */
  readonly ordering?: Ordering<T>
  readonly modifiers?: ModifierRules<T>
  /** Set when `parse` or `format` reads the environment, so that a cached plan must not fold them. */
  readonly dependsOnEnvironment?: boolean

  parse(text: string, environment: Environment): T
  format(value: T, environment: Presentation): string
  /** From a parameter that is neither null nor undefined. */
  fromJs(value: unknown, environment: Environment): T
  /** `chosen` is the call's own choice of forms, which comes before the environment's. */
  toJs(value: T, environment: Environment, chosen?: JsForms): unknown

  /** The stored form, which is part of the file format. */
  write(value: T, writer: ByteWriter): void
  read(reader: ByteReader): T
  skip(reader: ByteReader): void
}

/** The type that the values of a declared type have. */
export function baseOf(type: SqlType): SqlType {
  return type.base ?? type
}
