/** The operators and functions that only jsonb has. */

import { sqlError } from '../../../context/sql-error.ts'
import { arrayOf, type SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { int4Type } from '../../types/integer.ts'
import { Jsonb } from '../../types/json/jsonb.ts'
import { endOfString, isClosing, isOpening } from '../../types/json/valid-text.ts'
import { jsonbType } from '../../types/json.ts'
import { textType } from '../../types/text.ts'
import type { Value } from '../../types/type.ts'
import { pure } from '../define.ts'
import { generic, takingNulls } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import { TextBuilder } from '../string/pieces.ts'
import { wrongKind } from './access.ts'
import { contains, hasElement } from './contains.ts'
import { concatenated, type Edit, edited, withoutElement, withoutKeys, withoutNulls } from './edit.ts'

const INDENT = '    '
const TEXTS = arrayOf(textType)

function hasKey(value: Jsonb, key: Value): boolean {
  if (typeof key !== 'string') return false
  if (value.kind === 'object') return value.member(key) !== undefined
  return value.kind === 'array' ? hasElement(value, Jsonb.of(key)) : value.string === key
}

/** Starts a line for each child and for each closing bracket. */
function pretty({ text }: Jsonb): string {
  const result = new TextBuilder()
  let copied = 0
  let depth = 0
  const breakLine = (end: number, resume: number): void => {
    result.append(`${text.slice(copied, end)}\n${INDENT.repeat(depth)}`)
    copied = resume
  }
  for (let at = 0; at < text.length; at++) {
    if (text[at] === '"') at = endOfString(text, at) - 1
    else if (text[at] === ',') breakLine(at + 1, at + 2)
    else if (isOpening(text.charCodeAt(at))) {
      depth++
      if (!isClosing(text.charCodeAt(at + 1))) breakLine(at + 1, at + 1)
    } else if (isClosing(text.charCodeAt(at))) {
      depth--
      breakLine(at, at)
    }
  }
  return result.toString() + text.slice(copied)
}

function listIn({ elements, dimensions }: SqlArray): readonly Value[] {
  if (dimensions.length > 1) throw sqlError('array_subscript_error', 'wrong number of array subscripts')
  return elements
}

function edit(target: Jsonb, path: SqlArray, change: Edit): Jsonb {
  return edited(target, listIn(path), change)
}

function set(target: Jsonb, path: SqlArray, value: Jsonb, create: boolean): Jsonb {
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
    return set(target, path, value ?? Jsonb.NULL, create)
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
  pure('||', [jsonbType, jsonbType], jsonbType, concatenated),
  pure('-', [jsonbType, textType], jsonbType, (value, key) => withoutKeys(value, [key])),
  pure('-', [jsonbType, TEXTS], jsonbType, (value, keys) => withoutKeys(value, listIn(keys))),
  pure('-', [jsonbType, int4Type], jsonbType, withoutElement),
  pure('#-', [jsonbType, TEXTS], jsonbType, (target, path) => edit(target, path, { kind: 'delete' })),
  { ...pure('jsonb_set', EDIT_ARGUMENTS, jsonbType, set), argumentNames: SET_NAMES, defaults: ['true'] },
  {
    ...takingNulls(generic('jsonb_set_lax', [...EDIT_ARGUMENTS, textType], jsonbType, () => setLax)),
    argumentNames: [...SET_NAMES, 'null_value_treatment'],
    defaults: ['true', 'use_json_null'],
  },
  {
    ...pure('jsonb_insert', EDIT_ARGUMENTS, jsonbType, (target, path, value, after) =>
      edit(target, path, { kind: after ? 'insertAfter' : 'insertBefore', value }),
    ),
    argumentNames: ['jsonb_in', 'path', 'replacement', 'insert_after'],
    defaults: ['false'],
  },
  pure('jsonb_strip_nulls', [jsonbType], jsonbType, withoutNulls),
  pure('jsonb_pretty', [jsonbType], textType, pretty),
]
