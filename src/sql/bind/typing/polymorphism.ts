/** Gives concrete types to `anyelement`, `anyarray` and their kin for one call. */
import { sqlError } from '../../../context/sql-error.ts'
import type { DeclaredType } from '../../functions/routine.ts'
import type { SqlType } from '../../types/type.ts'
import type { Binding } from '../binding.ts'
import { arrayTypeOf } from '../type-name.ts'
import { isUnknown } from './coerce.ts'
import { findCommonType } from './common-type.ts'

/** What the two families stand for. `element` is undefined when only unknown literals spoke for it. */
interface TypeVariables {
  readonly element: SqlType | undefined
  readonly compatible: SqlType | undefined
  readonly range: SqlType | undefined
}

/** Undefined when the arguments cannot agree. */
export function solve(
  declared: readonly DeclaredType[],
  actual: readonly SqlType[],
  binding: Binding,
): TypeVariables | undefined {
  let element: SqlType | undefined
  const [range, ...otherRanges] = actual.filter((type, index) => declared[index] === 'anyrange' && !isUnknown(type))
  if (otherRanges.some(({ oid }) => oid !== range?.oid)) return undefined
  const compatibles: SqlType[] = []
  for (const [index, type] of actual.entries()) {
    const wanted = declared[index]
    if (typeof wanted !== 'string' || wanted === 'any' || isUnknown(type)) continue
    const part =
      wanted === 'anyarray' || wanted === 'anycompatiblearray'
        ? type.element
        : wanted === 'anyrange'
          ? type.subtype
          : type
    if (!part) return undefined
    if (wanted.startsWith('anycompatible')) compatibles.push(part)
    else if (element && element.oid !== part.oid) return undefined
    else element = part
  }
  if (declared.includes('anynonarray') && element?.element) return undefined
  if (declared.includes('anyenum') && element?.category !== 'enum') return undefined
  const compatible = findCommonType(compatibles, binding)
  return compatible && { element, compatible, range }
}

export function concreteType(declared: Exclude<DeclaredType, 'any'>, variables: TypeVariables): SqlType {
  if (typeof declared !== 'string') return declared
  const type = declared.startsWith('anycompatible')
    ? variables.compatible
    : declared === 'anyrange'
      ? variables.range
      : variables.element
  if (!type) throw sqlError('datatype_mismatch', 'could not determine polymorphic type because input has type unknown')
  return declared === 'anyarray' || declared === 'anycompatiblearray' ? arrayTypeOf(type) : type
}
