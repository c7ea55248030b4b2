/**
 * Operations as templates. `<int>` stands for an operand of that type, `<T>` for one of a type chosen once for the
 * template, and `«a|b»` for one of the alternatives.
 */
import type { Dice } from './dice.ts'
import { isTypeName, type TypeName } from './types.ts'

export function expand(dice: Dice, template: string, generic: TypeName, operand: (type: TypeName) => string): string {
  return template
    .replace(/«(.*?)»/g, (_, choices: string) => dice.pick(choices.split('|')))
    .replace(/<([\w[\]]+)>/g, (_, name: string) => operand(isTypeName(name) ? name : generic))
}

const COMPARE = '«=|<>|<|<=|>|>=|is distinct from|is not distinct from»'
const FIELD = '«year|quarter|month|week|day|dow|doy|isoyear|epoch»'
const ZONE = "'«UTC|America/New_York|Asia/Kolkata|Australia/Lord_Howe»'"

/** These give their operands' type, whichever it is. */
export const GENERIC = ['coalesce(<T>, <T>)', 'nullif(<T>, <T>)', 'case when <boolean> then <T> «else <T>|» end']

/** By result type, the operations that cannot fail on the everyday values of their operands. */
export const TOTAL: Record<TypeName, readonly string[]> = {
  int: [
    '<int> «+|-|&|#» <int>',
    '(<int> % 50) * (<int> % 50)',
    '<int> «/|%» nullif(<int>, 0)',
    '«abs|-|~»(<int>)',
    '«greatest|least»(<int>, <int>, <int>)',
    '«length|octet_length|ascii»(<text>)',
    'position(<text> in <text>)',
    '(<numeric> % 1000)::int',
    '(<bigint> % 1000)::int',
    '<boolean>::int',
    '<date> - <date>',
    'length(<bytea>)',
    'cardinality(<int[]>)',
    '(<int[]>)[<int>]',
    'case <int> when <int> then <int> when <int> then <int> else <int> end',
  ],
  bigint: [
    '<bigint> «+|-» «<bigint>|<int>»',
    '(<bigint> % 100000) * <int>',
    '<bigint> «/|%» nullif(<int>, 0)',
    '<int>::bigint',
  ],
  numeric: [
    '<numeric> «+|-|*» «<numeric>|<int>»',
    '<numeric> «/|%» nullif(«<numeric>|<int>|<bigint>», 0)',
    '«round|trunc»(<numeric>, «-1|0|1|4»)',
    '«abs|ceil|floor|round|sign|-»(<numeric>)',
    'sqrt(abs(<numeric>))',
    '«<int>|<bigint>|<float8>»::numeric',
    `extract(${FIELD} from «<date>|<timestamp>|<timestamptz>»)`,
    'extract(«hour|minute|second|epoch» from «<time>|<timestamp>|<interval>»)',
  ],
  float8: [
    '<float8> «+|-|*» «<float8>|<int>|<numeric>»',
    '<float8> / nullif(<float8>, 0)',
    '«abs|ceil|floor|round|trunc|-»(<float8>)',
    'sqrt(abs(<float8>))',
    '«<int>|<bigint>|<numeric>»::float8',
    '<float8>::real::float8',
  ],
  boolean: [
    `<T> ${COMPARE} <T>`,
    `<T> ${COMPARE} <T>`,
    `«<int>|<bigint>|<numeric>» ${COMPARE} «<int>|<bigint>|<numeric>|<float8>»`,
    `«<date>|<timestamp>» ${COMPARE} «<timestamp>|<timestamptz>»`,
    `(<int>, <T>) ${COMPARE} (<int>, <T>)`,
    '<T> is «not|» null',
    '<T> «not|» between «symmetric|» <T> and <T>',
    '<T> «not|» in (<T>, <T>, <T>)',
    '<boolean> «and|or» <boolean>',
    'not <boolean>',
    '<boolean> is «not|» «true|false|unknown»',
    "<text> «not|» «like|ilike» '«a%|%b%|_|%|a\\%|_b_|%a»'",
    "<text> «~|~*|!~» '«^a|b$|a.c|[0-9]+|^$|(a.)+»'",
    'starts_with(<text>, <text>)',
    '<int> «=|<>|<» «any|all» (<int[]>::int[])',
    '<int[]> «@>|<@|&&» <int[]>',
    '<jsonb> «@>|<@» <jsonb>',
    '<jsonb> ? <text>',
  ],
  text: [
    '<text> || «<text>|<int>|<numeric>|<date>»',
    '<T>::text',
    '«upper|lower|initcap|reverse|btrim|ltrim|rtrim|md5|quote_literal»(<text>)',
    '«left|right|substr»(<text>, <int> % 100)',
    'substring(<text> from <int> for abs(<int>))',
    '«lpad|rpad»(<text>, <int> % 9, <text>)',
    '«replace|translate»(<text>, <text>, <text>)',
    'split_part(<text>, <text>, «1|2|-1»)',
    'repeat(<text>, <int> % 3)',
    '«concat|concat_ws»(<text>, <T>, <int>)',
    "format('%s/%L', <T>, <text>)",
    "regexp_replace(<text>, '«a|[a-c]+|(.)(.)|\\s»', '«x|\\&\\&|»', '«g|i|»')",
    '<text>::«varchar(2)|char(3)»::text',
    "encode(<bytea>, '«hex|base64|escape»')",
    '<jsonb> ->> «<text>|<int>»',
    'jsonb_typeof(<jsonb>)',
    'array_to_string(«<int[]>|<text[]>», <text>)',
    "to_char(«<timestamp>|<timestamptz>», '«YYYY-MM-DD HH24:MI:SS.US|FMDay, DD Mon YY|IYYY-IW-ID|HH12 AM Q DDD»')",
    "to_char(<numeric>, '«999G999D99|FM9990.00|S0000»')",
    '«to_json|to_jsonb|row»(<T>)::text',
  ],
  date: ['<date> «+|-» (<int> % 400)', '«<timestamp>|<timestamptz>»::date', '«greatest|least»(<date>, <date>)'],
  time: ['<time> «+|-» <interval>', '<timestamp>::time'],
  timestamp: [
    '«<timestamp>|<date>» «+|-» <interval>',
    '<date> + <time>',
    "date_trunc('«year|quarter|month|week|day|hour|second»', <timestamp>)",
    `<timestamptz> at time zone ${ZONE}`,
    '«<date>|<timestamptz>»::timestamp',
  ],
  timestamptz: [
    '<timestamptz> «+|-» <interval>',
    "date_trunc('«month|week|day|hour»', <timestamptz>)",
    `<timestamp> at time zone ${ZONE}`,
    '«<date>|<timestamp>»::timestamptz',
  ],
  interval: [
    '<interval> «+|-» <interval>',
    '<interval> «*|/» «2|0.5|-3|7»',
    '<timestamp> - <timestamp>',
    '<time> - <time>',
    'age(<timestamp>, <timestamp>)',
    '«justify_days|justify_hours|-»(<interval>)',
  ],
  uuid: ['md5(<text>)::uuid'],
  bytea: ['<bytea> || <bytea>', "convert_to(<text>, 'UTF8')", 'substr(<bytea>, <int>)'],
  jsonb: [
    '<jsonb> -> «<text>|<int>»',
    '<jsonb> || <jsonb>',
    "<jsonb> #> '«{a}|{a,b}|{1,b}|{b,-1}»'",
    'to_jsonb(«<int>|<text>|<boolean>|<date>»)',
    "jsonb_build_object('a', <int>, 'b', «<text>|<jsonb>|<int[]>»)",
    'jsonb_build_array(<int>, «<text>|<timestamptz>»)',
    'jsonb_strip_nulls(<jsonb>)',
  ],
  'int[]': [
    'array[<int>::int, <int>]',
    '<int[]> || «<int[]>|<int>::int»',
    '(<int[]>)[<int>:<int>]',
    'array_remove(<int[]>, <int>)',
  ],
  'text[]': ['array[<text>::text, <text>]', 'string_to_array(<text>, <text>)', '<int[]>::text[]'],
  mood: ['«greatest|least»(<mood>, <mood>)'],
}

const NUMBER = '«<int>|<bigint>|<numeric>|<float8>»'

/** Operations that may fail. They are tried one to a statement, so that it is certain which error comes first. */
export const PARTIAL: readonly string[] = [
  `${NUMBER} «+|-|*|/» ${NUMBER}`,
  `${NUMBER} «+|-|*|/» ${NUMBER}`,
  `${NUMBER}::«smallint|int|bigint|real|float8|numeric|numeric(5, 2)|numeric(3, -1)»`,
  `«-|abs|sqrt|sign|round|ceil»(${NUMBER})`,
  '«<int>|<bigint>|<numeric>» % «<int>|<bigint>|<numeric>»',
  '«<int>|<bigint>» «<<|>>» «0|1|31|33»',
  '«gcd|lcm|mod|div»(«<int>|<bigint>», «<int>|<bigint>»)',
  '«ln|log»(<numeric>)',
  '<T>::«int|numeric|boolean|date|time|timestamp|interval|uuid|jsonb|int[]|mood»',
  '<T> «+|-|*|=|<» «<int>|<text>|<date>|<interval>|<boolean>»',
  '«length|abs|upper|sum|avg|bool_and»(<T>)',
  'coalesce(<T>, «<int>|<numeric>|<text>|<date>»)',
  '<date> «+|-» <int>',
  '«make_date|make_time»(<int>, <int>, <int>)',
  'substr(<text>, <int>, <int>)',
  'split_part(<text>, <text>, <int>)',
  'chr(<int>)',
  'get_byte(<bytea>, <int>)',
  '<text> «like|~|similar to» <text>',
  '<jsonb> - «<text>|<int>|<text[]>»',
  'jsonb_array_length(<jsonb>)',
  'jsonb_«set|insert»(<jsonb>, <text[]>, <jsonb>)',
  'jsonb_«each|each_text|object_keys|array_elements|array_elements_text|pretty»(<jsonb>)',
  'array_«position|append»(<int[]>, <int>)',
  'array_«length|lower|upper»(«<int[]>|<text[]>», <int>)',
  'array[<int[]>, <int[]>]',
  'unnest(«<int[]>|<text[]>»)',
]
