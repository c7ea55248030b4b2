/** The operators and functions that only jsonb has. */
import { sqlError } from '../../../context/sql-error.ts'
import { arrayOf, type SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { int4Type } from '../../types/integer.ts'
import {
  formatTree,
  isContainer,
  isJsonArray,
  isJsonObject,
  type Json,
  Jsonb,
  JsonNumber,
  keyOf,
} from '../../types/json/tree.ts'
import { jsonbType } from '../../types/json.ts'
import { textType } from '../../types/text.ts'
import type { Value } from '../../types/type.ts'
import { pure } from '../define.ts'
import { generic, takingNulls } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import { wrongKind } from './access.ts'
import { concatenated, type Edit, edited, withoutElement, withoutKeys, withoutNulls } from './edit.ts'

const FEW_ELEMENTS = 8
const INDENT = '    '
const TEXTS = arrayOf(textType)

/** Scalars are looked up in a set, so that two long lists do not take quadratic time. */
function coversElements(whole: readonly Json[], part: readonly Json[]): boolean {
  const keys = part.length > FEW_ELEMENTS ? new Set(whole.map(keyOf)) : undefined
  return part.every(
    (inner) =>
      keys?.has(keyOf(inner)) ||
      ((keys === undefined || isContainer(inner)) && whole.some((other) => covers(other, inner))),
  )
}

function covers(whole: Json | undefined, part: Json): boolean {
  if (whole === undefined) return false
  if (isJsonArray(part)) return isJsonArray(whole) && coversElements(whole, part)
  if (isJsonObject(part)) return isJsonObject(whole) && [...part].every(([key, inner]) => covers(whole.get(key), inner))
  return part instanceof JsonNumber ? whole instanceof JsonNumber && part.equals(whole) : whole === part
}

/** At the top level alone, an array also contains its scalars. */
function contains({ tree: whole }: Jsonb, { tree: part }: Jsonb): boolean {
  return covers(whole, isJsonArray(whole) && !isContainer(part) ? [part] : part)
}

function hasKey({ tree }: Jsonb, key: Value): boolean {
  if (typeof key !== 'string') return false
  return isJsonObject(tree) ? tree.has(key) : isJsonArray(tree) ? tree.includes(key) : tree === key
}

function pretty(tree: Json, margin: string): string {
  const inner = margin + INDENT
  const block = (open: string, lines: string[], close: string): string =>
    `${open}${lines.map((line) => `\n${inner}${line}`).join(',')}\n${margin}${close}`
  if (isJsonArray(tree))
    return block(
      '[',
      tree.map((element) => pretty(element, inner)),
      ']',
    )
  if (!isJsonObject(tree)) return formatTree(tree)
  return block(
    '{',
    Array.from(tree, ([key, value]) => `${JSON.stringify(key)}: ${pretty(value, inner)}`),
    '}',
  )
}

function listIn({ elements, dimensions }: SqlArray): readonly Value[] {
  if (dimensions.length > 1) throw sqlError('array_subscript_error', 'wrong number of array subscripts')
  return elements
}

function edit({ tree }: Jsonb, path: SqlArray, change: Edit): Jsonb {
  return Jsonb.of(edited(tree, listIn(path), change))
}

function set(target: Jsonb, path: SqlArray, { tree: value }: Jsonb, create: boolean): Jsonb {
  return edit(target, path, { kind: create ? 'set' : 'replace', value })
}

function setLax(
  target: Jsonb | null,
  path: SqlArray | null,
  value: Jsonb | null,
  create: boolean | null,
  forNull: string | null,
): Value {
  if (target === null || path === null || create === null) return null
  if (forNull !== null && (value !== null || forNull === 'use_json_null'))
    return set(target, path, value ?? Jsonb.of(null), create)
  if (forNull === 'delete_key') return edit(target, path, { kind: 'delete' })
  if (forNull === 'return_target') return target
  if (forNull === 'raise_exception') throw sqlError('null_value_not_allowed', 'JSON value must not be null')
  throw wrongKind('null_value_treatment must be "delete_key", "return_target", "use_json_null", or "raise_exception"')
}

function hasAnyKey(value: Jsonb, keys: SqlArray): boolean {
  return keys.elements.some((key) => hasKey(value, key))
}

function hasAllKeys(value: Jsonb, keys: SqlArray): boolean {
  return keys.elements.every((key) => key === null || hasKey(value, key))
}

const EDIT_ARGUMENTS = [jsonbType, TEXTS, jsonbType, boolType] as const
const SET_NAMES = ['jsonb_in', 'path', 'replacement', 'create_if_missing']

export const JSONB_ROUTINES: readonly Routine[] = [
  ...['@>', 'jsonb_contains'].map((name) => pure(name, [jsonbType, jsonbType], boolType, contains)),
  pure('<@', [jsonbType, jsonbType], boolType, (part, whole) => contains(whole, part)),
  // Clients that take `?` for a parameter call these three by name.
  ...['?', 'jsonb_exists'].map((name) => pure(name, [jsonbType, textType], boolType, hasKey)),
  ...['?|', 'jsonb_exists_any'].map((name) => pure(name, [jsonbType, TEXTS], boolType, hasAnyKey)),
  ...['?&', 'jsonb_exists_all'].map((name) => pure(name, [jsonbType, TEXTS], boolType, hasAllKeys)),
  pure('||', [jsonbType, jsonbType], jsonbType, (left, right) => Jsonb.of(concatenated(left.tree, right.tree))),
  pure('-', [jsonbType, textType], jsonbType, ({ tree }, key) => Jsonb.of(withoutKeys(tree, [key]))),
  pure('-', [jsonbType, TEXTS], jsonbType, ({ tree }, keys) => Jsonb.of(withoutKeys(tree, listIn(keys)))),
  pure('-', [jsonbType, int4Type], jsonbType, ({ tree }, index) => Jsonb.of(withoutElement(tree, index))),
  pure('#-', [jsonbType, TEXTS], jsonbType, (target, path) => edit(target, path, { kind: 'delete' })),
  { ...pure('jsonb_set', EDIT_ARGUMENTS, jsonbType, set), argumentNames: SET_NAMES, defaults: ['true'] },
  {
    ...takingNulls(generic('jsonb_set_lax', [...EDIT_ARGUMENTS, textType], jsonbType, () => setLax)),
    argumentNames: [...SET_NAMES, 'null_value_treatment'],
    defaults: ['true', 'use_json_null'],
  },
  {
    ...pure('jsonb_insert', EDIT_ARGUMENTS, jsonbType, (target, path, { tree: value }, after) =>
      edit(target, path, { kind: after ? 'insertAfter' : 'insertBefore', value }),
    ),
    argumentNames: ['jsonb_in', 'path', 'replacement', 'insert_after'],
    defaults: ['false'],
  },
  pure('jsonb_strip_nulls', [jsonbType], jsonbType, ({ tree }) => Jsonb.of(withoutNulls(tree))),
  pure('jsonb_pretty', [jsonbType], textType, ({ tree }) => pretty(tree, '')),
]
