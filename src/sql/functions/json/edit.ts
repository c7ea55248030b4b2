/** Makes changed copies of jsonb trees, which share whatever did not change. */

import { sqlError } from '../../../context/sql-error.ts'
import { checkElementCount } from '../../types/array/sql-array.ts'
import { checkDepth } from '../../types/json/scanner.ts'
import { isContainer, isJsonArray, isJsonObject, type Json, type JsonObject, objectOf } from '../../types/json/tree.ts'
import type { Value } from '../../types/type.ts'
import { indexIn, wrongKind } from './access.ts'

/**
 * What to do at the end of a path. `set` also adds a missing last step, and `assign`, which is
 * assignment to a subscript, adds all of them and pads arrays with nulls.
 */
export type Edit =
  | { readonly kind: 'delete' }
  | { readonly kind: 'replace' | 'set' | 'assign' | 'insertBefore' | 'insertAfter'; readonly value: Json }

function paddedTo(length: number, elements: readonly Json[], last: Json): Json[] {
  checkElementCount(length + 1)
  return elements.concat(new Array<Json>(Math.max(length - elements.length, 0)).fill(null), [last])
}

/** The containers that lead along `path` to `value`. */
function grown(path: readonly Value[], value: Json): Json {
  return path.reduceRight<Json>((inner, step) => {
    const index = indexIn(String(step))
    return index === undefined ? new Map([[String(step), inner]]) : paddedTo(Math.max(index, 0), [], inner)
  }, value)
}

/** What to add where step `level` finds nothing. */
function addition(path: readonly Value[], level: number, edit: Edit): Json | undefined {
  if (edit.kind === 'delete' || edit.kind === 'replace') return undefined
  return edit.kind === 'assign' || level === path.length - 1 ? grown(path.slice(level + 1), edit.value) : undefined
}

function editObject(object: JsonObject, key: string, path: readonly Value[], level: number, edit: Edit): Json {
  const found = object.get(key)
  if (found === undefined) {
    const added = addition(path, level, edit)
    return added === undefined ? object : objectOf([...object, [key, added]])
  }
  if (level < path.length - 1) return new Map(object).set(key, editAt(found, path, level + 1, edit))
  if (edit.kind === 'delete') return withoutKeys(object, [key])
  if (edit.kind === 'insertBefore' || edit.kind === 'insertAfter') throw wrongKind('cannot replace existing key')
  return new Map(object).set(key, edit.value)
}

function editArray(array: readonly Json[], step: string, path: readonly Value[], level: number, edit: Edit): Json {
  const written = indexIn(step)
  if (written === undefined) {
    throw sqlError('invalid_text_representation', `path element at position ${level + 1} is not an integer: "${step}"`)
  }
  const index = written < 0 ? written + array.length : written
  const found = array[index]
  if (found === undefined) {
    if (index < 0 && edit.kind === 'assign')
      throw wrongKind(`path element at position ${level + 1} is out of range: ${written}`)
    const added = addition(path, level, edit)
    if (added === undefined) return array
    return index < 0 ? [added, ...array] : paddedTo(edit.kind === 'assign' ? index : 0, array, added)
  }
  if (level < path.length - 1) return array.with(index, editAt(found, path, level + 1, edit))
  if (edit.kind === 'delete') return array.toSpliced(index, 1)
  if (edit.kind === 'insertBefore') return array.toSpliced(index, 0, edit.value)
  return edit.kind === 'insertAfter' ? array.toSpliced(index + 1, 0, edit.value) : array.with(index, edit.value)
}

function editAt(tree: Json, path: readonly Value[], level: number, edit: Edit): Json {
  const step = path[level] ?? null
  if (step === null) throw sqlError('null_value_not_allowed', `path element at position ${level + 1} is null`)
  if (isJsonObject(tree)) return editObject(tree, String(step), path, level, edit)
  if (isJsonArray(tree)) return editArray(tree, String(step), path, level, edit)
  if (edit.kind === 'assign') throw wrongKind('cannot replace existing key')
  return tree
}

function depthOf(tree: Json): number {
  if (!isContainer(tree)) return 0
  let deepest = 0
  for (const inner of tree.values()) deepest = Math.max(deepest, depthOf(inner))
  return deepest + 1
}

export function edited(tree: Json, path: readonly Value[], edit: Edit): Json {
  if (!isContainer(tree) && edit.kind !== 'assign') {
    throw wrongKind(`cannot ${edit.kind === 'delete' ? 'delete' : 'set'} path in scalar`)
  }
  const isEmpty = isJsonArray(tree) ? tree.length === 0 : isJsonObject(tree) && tree.size === 0
  if (path.length === 0 || (isEmpty && (edit.kind === 'delete' || edit.kind === 'replace'))) return tree
  if (edit.kind !== 'delete') checkDepth(path.length + depthOf(edit.value))
  return editAt(tree, path, 0, edit)
}

/** From an array, removes the strings that equal a key. */
export function withoutKeys(tree: Json, keys: readonly Value[]): Json {
  const unwanted = new Set(keys)
  if (isJsonObject(tree)) return new Map([...tree].filter(([key]) => !unwanted.has(key)))
  if (isJsonArray(tree)) return tree.filter((element) => typeof element !== 'string' || !unwanted.has(element))
  throw wrongKind('cannot delete from scalar')
}

export function withoutElement(tree: Json, index: number): Json {
  if (isJsonArray(tree)) return edited(tree, [index], { kind: 'delete' })
  throw wrongKind(isJsonObject(tree) ? 'cannot delete from object using integer index' : 'cannot delete from scalar')
}

/** Two objects merge. Otherwise the result is an array, and what is not an array counts as one element. */
export function concatenated(left: Json, right: Json): Json {
  if (isJsonObject(left) && isJsonObject(right)) return objectOf([...left, ...right])
  const elementsOf = (tree: Json): readonly Json[] => {
    if (isJsonArray(tree)) return tree
    checkDepth(depthOf(tree) + 1)
    return [tree]
  }
  const [first, second] = [elementsOf(left), elementsOf(right)]
  checkElementCount(first.length + second.length)
  return first.concat(second)
}

export function withoutNulls(tree: Json): Json {
  if (isJsonArray(tree)) return tree.map(withoutNulls)
  if (!isJsonObject(tree)) return tree
  return new Map([...tree].filter(([, value]) => value !== null).map(([key, value]) => [key, withoutNulls(value)]))
}
