/** The one type that the branches of a CASE, the rows of a VALUES or the sides of a UNION are brought to. */

import { isRecordType, recordOf } from '../../types/record.ts'
import { textType, unknownType } from '../../types/text.ts'
import type { TypeCategory } from '../../types/type.ts'
import { NO_MODIFIER, type SqlType } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import type { ModifiedType } from '../type-name.ts'
import { canCoerce, coerce, isUnknown } from './coerce.ts'

interface Unified extends ModifiedType {
  readonly values: Expression[]
}

/** Stops at the first type of another category, and gives its index as `clash`. */
function chooseType(types: readonly SqlType[], binding: Binding): { type: SqlType; clash?: number } {
  let chosen: SqlType = unknownType
  for (const [index, type] of types.entries()) {
    if (isUnknown(type) || (type.oid === chosen.oid && !lacksFields(chosen))) continue
    if (isUnknown(chosen) || type.oid === chosen.oid) chosen = type
    else if (categoryOf(type) !== categoryOf(chosen)) return { type: chosen, clash: index }
    else if (areNamedRows(chosen, type) && isRecordType(chosen)) chosen = recordOf(chosen.fields)
    else if (!chosen.preferred && widens(chosen, type, binding)) chosen = type
  }
  return { type: isUnknown(chosen) ? textType : chosen }
}

function categoryOf(type: SqlType): TypeCategory {
  return isRecordType(type) ? 'composite' : type.category
}

/** PostgreSQL lets no two named row types meet. Here they meet as records, so the rows of like tables can be united. */
function areNamedRows(...types: SqlType[]): boolean {
  return types.every(({ category }) => category === 'composite')
}

function widens(from: SqlType, to: SqlType, binding: Binding): boolean {
  return canCoerce(from, to, 'implicit', binding) && !canCoerce(to, from, 'implicit', binding)
}

function lacksFields(type: SqlType): boolean {
  const record = type.element ?? type
  return isRecordType(record) && record.fields.length === 0
}

export function findCommonType(types: readonly SqlType[], binding: Binding): SqlType | undefined {
  const { type, clash } = chooseType(types, binding)
  return clash === undefined && types.every((each) => canCoerce(each, type, 'implicit', binding)) ? type : undefined
}

export function unify(values: readonly Expression[], construct: string, binding: Binding): Unified {
  const { type, clash } = chooseType(
    values.map((value) => value.type),
    binding,
  )
  const misfit = clash === undefined ? undefined : values[clash]
  if (misfit) {
    const message = `${construct} types ${type.name} and ${misfit.type.name} cannot be matched`
    throw binding.error('datatype_mismatch', message, misfit)
  }
  const converted = values.map((value) => {
    if (canCoerce(value.type, type, 'implicit', binding)) return coerce(value, type, binding)
    throw binding.error(
      'cannot_coerce',
      `${construct} could not convert type ${value.type.name} to ${type.name}`,
      value,
    )
  })
  const modifiers = new Set(converted.map((value) => binding.modifierOf(value)))
  const [modifier = NO_MODIFIER] = modifiers.size === 1 ? modifiers : []
  return { type, modifier, values: converted }
}
