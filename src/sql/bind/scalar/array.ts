/** ARRAY[…], and subscripts of arrays and jsonb, for reading and for assignment. */

import type { A_ArrayExpr, A_Indices, A_Indirection, Node } from 'libpg-query'
import { MAX_ARRAY_DIMENSIONS } from '../../../context/limits.ts'
import {
  arrayAssignment,
  arrayConstructor,
  arraySlice,
  arraySliceAssignment,
  arraySubscript,
} from '../../functions/array/syntax.ts'
import { jsonbAssignment, jsonbSubscript } from '../../functions/json/syntax.ts'
import { fieldAssignment } from '../../functions/record.ts'
import { int4Type } from '../../types/integer.ts'
import { jsonbType } from '../../types/json.ts'
import { isRecordType } from '../../types/record.ts'
import { textType } from '../../types/text.ts'
import type { SqlType } from '../../types/type.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { Column, Expression } from '../algebra.ts'
import type { Binding, Place, Scope } from '../binding.ts'
import { call, constant } from '../build.ts'
import { isKind, nodesOf } from '../nodes.ts'
import type { ModifiedType } from '../type-name.ts'
import { arrayTypeOf } from '../type-name.ts'
import { canCoerce, coerce, convert } from '../typing/coerce.ts'
import { unify } from '../typing/common-type.ts'
import { fieldAt, selectField } from './row.ts'

/** Under a cast to `target`, each element is cast on its own, so that they need no common type. */
export function bindArray(
  { elements = [], location }: A_ArrayExpr,
  target: SqlType | undefined,
  scope: Scope,
): Expression {
  const { binding } = scope
  const written = elements.map((node) =>
    isKind(node, 'A_ArrayExpr') ? binding.noteNode(bindArray(node.A_ArrayExpr, target, scope), node) : scope.bind(node),
  )
  const isNested = written.some(({ type }) => type.element !== undefined)
  if (target?.element) {
    const type = isNested ? target : target.element
    return call(
      arrayConstructor(target, written.length, isNested),
      written.map((value) => coerce(value, type, binding)),
      target,
    )
  }
  if (written.length === 0) {
    const hint = 'Explicitly cast to the desired type, for example ARRAY[]::integer[].'
    throw binding.error('indeterminate_datatype', 'cannot determine type of empty array', location, { hint })
  }
  const { type, modifier, values } = unify(written, 'ARRAY', binding)
  const [declared, another] = new Set(written.map((value) => binding.declaredTypeOf(value)))
  const arrayType = isNested ? type : arrayTypeOf(declared?.base && !another ? declared : type)
  return binding.noteModifier(call(arrayConstructor(arrayType, values.length, isNested), values, arrayType), modifier)
}

export function bindIndirection({ arg, indirection = [] }: A_Indirection, scope: Scope): Expression {
  const { binding } = scope
  let value = scope.bind(arg)
  let pending: A_Indices[] = []
  for (const step of indirection) {
    if (isKind(step, 'A_Indices')) pending.push(step.A_Indices)
    else if (isKind(step, 'String')) {
      value = binding.noteNode(selectField(subscript(value, pending, scope), step.String.sval ?? '', binding), arg)
      pending = []
    } else throw binding.error('feature_not_supported', 'row expansion via "*" is not supported here', arg)
  }
  return subscript(value, pending, scope)
}

/** The subscripts of one container, and the functions that read and replace the part which they name. */
interface Access {
  readonly args: readonly Expression[]
  readonly partType: SqlType
  read(): ReturnType<typeof arraySubscript>
  write(): ReturnType<typeof arrayAssignment>
}

function subscript(container: Expression, indices: readonly A_Indices[], scope: Scope): Expression {
  if (indices.length === 0) return container
  const { args, partType, read } = bindAccess(container, indices, scope)
  return scope.binding.noteModifier(call(read(), [container, ...args], partType), scope.binding.modifierOf(container))
}

/** The new value of a column after `column[…] = value` or `column.field = value`, to any depth. */
export function assignToPart(
  column: Pick<Column, 'name' | 'type' | 'modifier'>,
  current: Expression,
  path: readonly Node[],
  value: Expression,
  scope: Scope,
): Expression {
  const { binding } = scope
  const { name, modifier } = column
  const fieldStep = path.findIndex((step) => !isKind(step, 'A_Indices'))
  if (fieldStep === 0) return assignToField(column, current, path, value, scope)
  const indices = nodesOf(fieldStep < 0 ? path : path.slice(0, fieldStep), 'A_Indices')
  const { args, partType: type, read, write } = bindAccess(current, indices, scope)
  const part =
    fieldStep < 0
      ? assignedPart(value, { type, modifier }, `subscripted assignment to "${name}" requires type`, current, binding)
      : assignToField({ name, type }, call(read(), [current, ...args], type), path.slice(fieldStep), value, scope)
  return call(write(), [current, ...args, part], column.type)
}

function assignToField(
  column: Pick<Column, 'name' | 'type'>,
  current: Expression,
  [step, ...rest]: readonly Node[],
  value: Expression,
  scope: Scope,
): Expression {
  const { binding } = scope
  if (!isKind(step, 'String'))
    throw binding.error('feature_not_supported', 'row expansion via "*" is not supported here', current)
  const name = step.String.sval ?? ''
  const record = column.type
  const cannot = `cannot assign to field "${name}" of column "${column.name}" because`
  if (!isRecordType(record))
    throw binding.error('datatype_mismatch', `${cannot} its type ${record.name} is not a composite type`, current)
  const index = record.fields.findIndex((field) => field.name === name)
  const field = record.fields[index]
  if (!field)
    throw binding.error('undefined_column', `${cannot} there is no such column in data type ${record.name}`, current)
  const target = { name, type: field.type, modifier: field.modifier ?? NO_MODIFIER }
  if (rest.length > 0) binding.noteCopies(current, 1)
  const part =
    rest.length > 0
      ? assignToPart(target, fieldAt(current, record, index, binding), rest, value, scope)
      : assignedPart(value, target, `subfield "${name}" is of type`, current, binding)
  return call(fieldAssignment(record, index), [current, part], record)
}

/** `demand` begins the error for a value of the wrong type. */
function assignedPart(
  value: Expression,
  part: ModifiedType,
  demand: string,
  place: Place,
  binding: Binding,
): Expression {
  if (canCoerce(value.type, part.type, 'assignment', binding)) return convert(value, part, false, binding)
  const message = `${demand} ${part.type.name} but expression is of type ${value.type.name}`
  throw binding.error('datatype_mismatch', message, place, { hint: 'You will need to rewrite or cast the expression.' })
}

function bindAccess(container: Expression, indices: readonly A_Indices[], scope: Scope): Access {
  const { binding } = scope
  const { type } = container
  if (type === jsonbType) {
    const args = indices.map((index) => bindJsonSubscript(index, scope))
    const types = args.map((arg) => arg.type)
    return { args, partType: type, read: () => jsonbSubscript(types), write: () => jsonbAssignment(types) }
  }
  if (!type.element) {
    throw binding.error(
      'datatype_mismatch',
      `cannot subscript type ${type.name} because it does not support subscripting`,
      container,
    )
  }
  const count = indices.length
  if (count > MAX_ARRAY_DIMENSIONS) {
    throw binding.error(
      'program_limit_exceeded',
      `number of array dimensions (${count}) exceeds the maximum allowed (${MAX_ARRAY_DIMENSIONS})`,
    )
  }
  if (!indices.some((index) => index.is_slice)) {
    const args = indices.flatMap(({ uidx }) => bindBound(uidx, scope))
    return {
      args,
      partType: type.element,
      read: () => arraySubscript(type, count),
      write: () => arrayAssignment(type, count),
    }
  }
  // Next to a slice, `[n]` means `[1:n]`.
  const args = indices.flatMap(({ is_slice, lidx, uidx }) => [
    ...(is_slice ? bindBound(lidx, scope) : [constant(int4Type, 1)]),
    ...bindBound(uidx, scope),
  ])
  const bounds = indices.map(({ is_slice, lidx, uidx }) => ({ lower: !is_slice || !!lidx, upper: !!uidx }))
  return { args, partType: type, read: () => arraySlice(type, bounds), write: () => arraySliceAssignment(type, bounds) }
}

function bindBound(node: Node | undefined, scope: Scope): Expression[] {
  if (!node) return []
  const bound = scope.bind(node)
  if (canCoerce(bound.type, int4Type, 'assignment', scope.binding)) return [coerce(bound, int4Type, scope.binding)]
  throw scope.binding.error('datatype_mismatch', 'array subscript must have type integer', node)
}

function bindJsonSubscript({ is_slice, lidx, uidx }: A_Indices, scope: Scope): Expression {
  const { binding } = scope
  if (is_slice) throw binding.error('datatype_mismatch', 'jsonb subscript does not support slices', uidx ?? lidx)
  const key = scope.bind(uidx)
  const type = [textType, int4Type].find((candidate) => canCoerce(key.type, candidate, 'implicit', binding))
  if (type) return coerce(key, type, binding)
  const hint = 'jsonb subscript must be coercible to either integer or text.'
  throw binding.error('datatype_mismatch', `subscript type ${key.type.name} is not supported`, uidx, { hint })
}
