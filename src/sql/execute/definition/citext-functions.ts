/** The overloads that `CREATE EXTENSION citext` adds, so that searching such a text ignores case too. */
import type { CreateFunction } from '../../bind/definition/definitions.ts'
import { arrayOf } from '../../types/array.ts'
import { citextType } from '../../types/citext.ts'
import { int4Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'

export type NamedFunction = readonly [name: string, definition: CreateFunction['function']]

/** Each takes two `citext` and then `more`. */
function overload(
  name: string,
  more: readonly SqlType[],
  returns: SqlType,
  value: string,
  returnsSet = false,
): NamedFunction {
  const args = [citextType, citextType, ...more].map(({ oid }) => ({ typeOid: oid }))
  return [
    name,
    { args, returnTypeOid: returns.oid, returnsSet, volatility: 'immutable', strict: true, body: `select ${value}` },
  ]
}

/** A later flag wins, so the caller's `c` brings case back. */
function withFlags(name: string, more: readonly SqlType[], returns: SqlType, returnsSet = false): NamedFunction[] {
  const call = `pg_catalog.${name}($1::text, $2::text${more.map((_, index) => `, $${index + 3}`).join('')}, 'i'`
  return [
    overload(name, more, returns, `${call})`, returnsSet),
    overload(name, [...more, textType], returns, `${call} || $${more.length + 3})`, returnsSet),
  ]
}

function replacing(replacement: string): string {
  return `case $2::text when '' then $1::text else regexp_replace($1::text, $2::text, replace(${replacement}::text, chr(92), repeat(chr(92), 2)), 'giq') end`
}

export const CITEXT_FUNCTIONS: readonly NamedFunction[] = [
  overload('strpos', [], int4Type, 'strpos(lower($1::text), lower($2::text))'),
  overload('replace', [citextType], textType, replacing('$3')),
  overload('split_part', [int4Type], textType, `(string_to_array(${replacing('$2')}, $2::text))[$3]`),
  overload(
    'translate',
    [textType],
    textType,
    'translate(translate($1::text, lower($2::text), $3), upper($2::text), $3)',
  ),
  ...withFlags('regexp_match', [], arrayOf(textType)),
  ...withFlags('regexp_matches', [], arrayOf(textType), true),
  ...withFlags('regexp_replace', [textType], textType),
  ...withFlags('regexp_split_to_array', [], arrayOf(textType)),
  ...withFlags('regexp_split_to_table', [], textType, true),
]
