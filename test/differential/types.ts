/** The types that generated SQL uses, each with the values it is tried on. */
import type { Dice } from './dice.ts'

interface TypeFacts {
  /** Few, so that rows tie and join, and small, so that no operation on them overflows. */
  readonly values: readonly string[]
  /** Values at the limits of the type, for statements that may fail. */
  readonly extremes: readonly string[]
  /** Narrower column types, which a value may not fit. */
  readonly narrow?: readonly string[]
  /** Picks one spelling for values that are equal but print differently, like 1.0 and 1.00. */
  readonly canonical?: (sql: string) => string
}

const list = (text: string): string[] => text.split('|')

const FACTS = {
  int: {
    values: list('0|1|2|3|4|5|7|10|-1|-3|42|100'),
    extremes: list('2147483647|-2147483648|32768|-32769|46341|31|-1|0'),
    narrow: ['smallint'],
  },
  bigint: {
    values: list('0|1|2|3|-2|10|4294967296|9007199254740993|-9007199254740991'),
    extremes: list('9223372036854775807|-9223372036854775808|9007199254740992|3037000500|2147483648|-1'),
  },
  numeric: {
    values: list('0|1|1.0|2.50|2.5|-0.5|3|0.001|10|99.995|-12.345|12345.678'),
    extremes: list('NaN|Infinity|-Infinity|1e30|1e-25|0.000|2147483647.5|9999999999999999.9999|-0.49999999999999999'),
    narrow: ['numeric(6, 2)', 'numeric(4)'],
    canonical: (sql) => `trim_scale(${sql})`,
  },
  float8: {
    values: list('0|1|2|0.5|-1.5|2.5|0.1|3|100.25|-0.001'),
    extremes: list('NaN|Infinity|-Infinity|-0|1.7976931348623157e308|5e-324|1e15|1e-5|123456789012345678|2147483647.5'),
    canonical: (sql) => `(${sql} + 0::float8)`,
  },
  boolean: { values: list('true|false'), extremes: [] },
  // No letter is outside ASCII, since the case of those depends on how the server was set up.
  text: {
    values: list("|a|A|ab|abc|b|B a|a,b,c| a |10|a%|a_c|it's|€|😀a|～|hello world"),
    extremes: ['a\nb', 'a"b\\c', '   ', 'NULL', '{a}', 'a\tb', '(a)'],
    narrow: ['varchar(5)'],
  },
  date: {
    values: list('2024-02-29|2024-01-31|2023-12-31|2024-03-10|2000-01-01|1999-12-31|2021-01-03|2024-11-03'),
    extremes: list('infinity|-infinity|0001-01-01|0044-03-15 BC|9999-12-31|1582-10-10|1900-02-28'),
  },
  time: {
    values: list('00:00|12:00|08:30:15|23:59:59.999999|01:02:03.5'),
    extremes: list('24:00|00:00:00.000001'),
    narrow: ['time(0)'],
  },
  timestamp: {
    values: list('2024-02-29 00:00|2024-01-31 12:00|2024-03-10 02:30|2024-11-03 01:30|1999-12-31 23:59:59.999999'),
    extremes: list(
      'infinity|-infinity|0001-01-01 00:00|0044-03-15 12:00 BC|9999-12-31 23:59:59.5|1969-12-31 23:59:59.5',
    ),
    narrow: ['timestamp(1)'],
  },
  timestamptz: {
    values: list(
      '2024-02-29 00:00Z|2024-03-10 06:59:59Z|2024-11-03 05:30Z|2024-06-01 12:00+05:30|2000-01-01 00:00:00.25',
    ),
    extremes: list('infinity|-infinity|1970-01-01 00:00Z|2100-07-01 00:00Z'),
  },
  interval: {
    values: list('0|1 day|24 hours|1 mon|30 days|-1 day|1 year 2 mons|90 min|1 day -01:00:00.5|0.000001 sec'),
    extremes: list('100000 years|-1 mon +1 day|1000000 hours|1.5 mons|P1Y2M3DT4H'),
    canonical: (sql) => `justify_interval(${sql})`,
  },
  uuid: {
    values: ['00000000-0000-0000-0000-000000000000', 'A0EEBC999C0B4EF8BB6D6BB9BD380A11', 'f'.repeat(32)],
    extremes: [],
  },
  bytea: { values: list('|\\x00|\\x0001|\\xff|abc|\\x00ff7f'), extremes: [] },
  // No value is an empty array, which PostgreSQL sorts in an order of its own at the top level.
  jsonb: {
    values: list(
      'null|1|"a"|true|{}|[1, 2, 3]|["a", {"b": 1}]|{"a": 1}|{"b": [1, 2], "a": {"b": "c"}}|{"a": null, "ab": 2}',
    ),
    extremes: list('[]|1.50|1e3|"\\u00e9\\n"|{"a": 1, "a": 2}|[[1], [[2]]]|-0'),
  },
  'int[]': { values: list('{}|{1}|{1,2,3}|{3,1}|{1,NULL}|{2,2}'), extremes: list('{{1,2},{3,4}}|[0:1]={5,6}|{NULL}') },
  'text[]': { values: list('{}|{a}|{a,b}|{"",NULL}|{"B a",ab}'), extremes: list('{{a},{b}}|{"NULL","a\\"b"}') },
  mood: { values: list('sad|calm|happy'), extremes: [] },
} satisfies Record<string, TypeFacts>

export type TypeName = keyof typeof FACTS
export const TYPES: Record<TypeName, TypeFacts> = FACTS
export const CREATE_TYPES = "create type mood as enum ('sad', 'calm', 'happy')"

export function isTypeName(name: string): name is TypeName {
  return name in TYPES
}

export const TYPE_NAMES = Object.keys(TYPES).filter(isTypeName)

export function anyType(dice: Dice): TypeName {
  return dice.pick(dice.chance(0.5) ? (['int', 'int', 'text', 'numeric'] as const) : TYPE_NAMES)
}

export function quote(text: string): string {
  return `'${text.replaceAll("'", "''")}'`
}

/** A literal whose type comes from where it stands. */
export function untypedLiteral(dice: Dice, type: TypeName): string {
  return quote(dice.pick(TYPES[type].values))
}

export function literal(dice: Dice, type: TypeName, values = TYPES[type].values): string {
  if (dice.chance(0.06)) return `null::${type}`
  const value = dice.pick(values)
  return type === 'int' && /^\d+$/.test(value) ? value : `${quote(value)}::${type}`
}

export function canonical(sql: string, type: TypeName): string {
  return TYPES[type].canonical?.(sql) ?? sql
}
