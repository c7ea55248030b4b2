/** Makes changed copies of jsonb values, by splicing their text. */

import { sqlError } from '../../../context/sql-error.ts'
import { checkElementCount } from '../../types/array/sql-array.ts'
import { checkLength } from '../../types/input.ts'
import { Jsonb, memberText } from '../../types/json/jsonb.ts'
import { compareKeys, SEPARATOR } from '../../types/json/normalize.ts'
import { checkNesting, endOfString } from '../../types/json/valid-text.ts'
import type { Value } from '../../types/type.ts'
import { TextBuilder } from '../string/pieces.ts'
import { indexIn, wrongKind } from './access.ts'
import { ContainerBuilder } from './container-builder.ts'

/**
 * What to do at the end of a path. `set` also adds a missing last step, and `assign`, which is
 * assignment to a subscript, adds all of them and pads arrays with nulls.
 */
export type Edit =
  | { readonly kind: 'delete' }
  | { readonly kind: 'replace' | 'set' | 'assign' | 'insertBefore' | 'insertAfter'; readonly value: Jsonb }

const NULL_VALUE = ': null'

function paddedTo(length: number, array: Jsonb, last: Jsonb): Jsonb {
  const { size } = array
  checkElementCount(length + 1)
  return array.spliced(size, 0, `null${SEPARATOR}`.repeat(Math.max(length - size, 0)) + last.text)
}

/** The containers that lead along `path` to `value`. */
function grown(path: readonly Value[], value: Jsonb): Jsonb {
  return path.reduceRight<Jsonb>((inner, step) => {
    const index = indexIn(String(step))
    if (index === undefined) return Jsonb.EMPTY_OBJECT.spliced(0, 0, memberText(String(step), inner))
    return paddedTo(Math.max(index, 0), Jsonb.EMPTY_ARRAY, inner)
  }, value)
}

/** What to add where step `level` finds nothing. */
function addition(path: readonly Value[], level: number, edit: Edit): Jsonb | undefined {
  if (edit.kind === 'delete' || edit.kind === 'replace') return undefined
  return edit.kind === 'assign' || level === path.length - 1 ? grown(path.slice(level + 1), edit.value) : undefined
}

function editObject(object: Jsonb, key: string, path: readonly Value[], level: number, edit: Edit): Jsonb {
  const { index, isPresent } = object.placeOf(key)
  const found = isPresent ? object.child(index) : undefined
  if (found === undefined) {
    const added = addition(path, level, edit)
    return added === undefined ? object : object.spliced(index, 0, memberText(key, added))
  }
  if (level < path.length - 1) return object.spliced(index, 1, memberText(key, editAt(found, path, level + 1, edit)))
  if (edit.kind === 'delete') return object.spliced(index, 1, '')
  if (edit.kind === 'insertBefore' || edit.kind === 'insertAfter') throw wrongKind('cannot replace existing key')
  return object.spliced(index, 1, memberText(key, edit.value))
}

function editArray(array: Jsonb, step: string, path: readonly Value[], level: number, edit: Edit): Jsonb {
  const written = indexIn(step)
  if (written === undefined) {
    throw sqlError('invalid_text_representation', `path element at position ${level + 1} is not an integer: "${step}"`)
  }
  const index = written < 0 ? written + array.size : written
  const found = array.child(index)
  if (found === undefined) {
    if (index < 0 && edit.kind === 'assign')
      throw wrongKind(`path element at position ${level + 1} is out of range: ${written}`)
    const added = addition(path, level, edit)
    if (added === undefined) return array
    return index < 0 ? array.spliced(0, 0, added.text) : paddedTo(edit.kind === 'assign' ? index : 0, array, added)
  }
  if (level < path.length - 1) return array.spliced(index, 1, editAt(found, path, level + 1, edit).text)
  if (edit.kind === 'delete') return array.spliced(index, 1, '')
  if (edit.kind === 'insertBefore') return array.spliced(index, 0, edit.value.text)
  if (edit.kind === 'insertAfter') return array.spliced(index + 1, 0, edit.value.text)
  return array.spliced(index, 1, edit.value.text)
}

function editAt(value: Jsonb, path: readonly Value[], level: number, edit: Edit): Jsonb {
  const step = path[level] ?? null
  if (step === null) throw sqlError('null_value_not_allowed', `path element at position ${level + 1} is null`)
  if (value.kind === 'object') return editObject(value, String(step), path, level, edit)
  if (value.kind === 'array') return editArray(value, String(step), path, level, edit)
  if (edit.kind === 'assign') throw wrongKind('cannot replace existing key')
  return value
}

export function edited(value: Jsonb, path: readonly Value[], edit: Edit): Jsonb {
  if (!value.isContainer && edit.kind !== 'assign') {
    throw wrongKind(`cannot ${edit.kind === 'delete' ? 'delete' : 'set'} path in scalar`)
  }
  if (path.length === 0 || (value.isEmpty && (edit.kind === 'delete' || edit.kind === 'replace'))) return value
  if (edit.kind !== 'delete') checkNesting(edit.value.text, path.length)
  return editAt(value, path, 0, edit)
}

/** From an array, removes the strings that equal a key. */
export function withoutKeys(value: Jsonb, keys: readonly Value[]): Jsonb {
  if (!value.isContainer) throw wrongKind('cannot delete from scalar')
  const unwanted = new Set<Value | undefined>(keys)
  const kept = new ContainerBuilder()
  if (value.kind === 'array') {
    for (const element of value.children()) if (!unwanted.has(element.string)) kept.add(element.text)
    return kept.toArray()
  }
  for (const [key, member] of value.members()) if (!unwanted.has(key)) kept.add(memberText(key, member))
  return kept.toObject()
}

export function withoutElement(value: Jsonb, index: number): Jsonb {
  if (value.kind === 'array') return edited(value, [index], { kind: 'delete' })
  throw wrongKind(value.isContainer ? 'cannot delete from object using integer index' : 'cannot delete from scalar')
}

/** Two objects merge. Otherwise the result is an array, and what is not an array counts as one element. */
export function concatenated(left: Jsonb, right: Jsonb): Jsonb {
  if (left.kind === 'object' && right.kind === 'object') return merged(left, right)
  const parts = [left, right].flatMap(({ kind, text, isEmpty }) => {
    if (kind === 'array') return isEmpty ? [] : text.slice(1, -1)
    checkNesting(text, 1)
    return text
  })
  checkLength(left.text.length + right.text.length)
  return new Jsonb(`[${parts.join(SEPARATOR)}]`)
}

/** Where both have a key, the right one's value wins. */
function merged(left: Jsonb, right: Jsonb): Jsonb {
  const result = new ContainerBuilder()
  const lefts = left.members()
  let next = lefts.next().value
  for (const [key, value] of right.members()) {
    for (; next !== undefined && compareKeys(next[0], key) <= 0; next = lefts.next().value) {
      if (next[0] !== key) result.add(memberText(...next))
    }
    result.add(memberText(key, value))
  }
  for (; next !== undefined; next = lefts.next().value) result.add(memberText(...next))
  return result.toObject()
}

/** Copies the text between the members whose value is null. Each takes one separator with it. */
export function withoutNulls({ text }: Jsonb): Jsonb {
  const result = new TextBuilder()
  let copied = 0
  for (let start = text.indexOf('"'); start >= 0; ) {
    const keyEnd = endOfString(text, start)
    if (text.startsWith(NULL_VALUE, keyEnd)) {
      const isFirst = text[start - 1] === '{' || start === copied
      result.append(text.slice(copied, isFirst ? start : start - SEPARATOR.length))
      copied = keyEnd + NULL_VALUE.length
      if (isFirst && text.startsWith(SEPARATOR, copied)) copied += SEPARATOR.length
    }
    start = text.indexOf('"', keyEnd)
  }
  return new Jsonb(result.toString() + text.slice(copied))
}
