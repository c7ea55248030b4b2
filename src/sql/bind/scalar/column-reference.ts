/** Finds what `a`, `t.a`, `t` and `t.*` mean, from the innermost query outwards. */

import type { ColumnRef } from 'libpg-query'
import type { SqlError } from '../../../context/sql-error.ts'
import { fieldSelection, rowConstructor } from '../../functions/record.ts'
import { isAnonymousRecord, isRecordType, recordOf, recordType } from '../../types/record.ts'
import type { SqlType } from '../../types/type.ts'
import { baseOf, NO_MODIFIER } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding, Scope } from '../binding.ts'
import { call, isNull, nullWhen } from '../build.ts'
import { isKind, namesOf } from '../nodes.ts'
import type { Field, RangeItem } from '../scope.ts'
import type { Variables } from '../variables.ts'
import { notAssigned } from '../variables.ts'
import { suggestColumn } from './suggestion.ts'

const SYSTEM_COLUMNS = new Set(['ctid', 'xmin', 'xmax', 'cmin', 'cmax', 'tableoid'])

export function endsInStar(node: ColumnRef): boolean {
  return isKind(node.fields?.at(-1), 'A_Star')
}

export function bindColumnReference(node: ColumnRef, scope: Scope): Expression {
  const { binding } = scope
  if (scope.clause === 'DEFAULT expressions') {
    throw binding.error('feature_not_supported', 'cannot use column reference in DEFAULT expression', node.location)
  }
  const qualifiers = namesOf(node.fields?.slice(0, -1))
  if (endsInStar(node))
    return recordVariable(node, scope) ?? wholeRow(requireItem(qualifiers, node, scope), node, binding)
  const variable = binding.variables && findVariable(binding.variables, node, scope)
  if (variable) return variable
  const [name = ''] = namesOf(node.fields?.slice(-1))
  const item = qualifiers.length > 0 ? findItem(qualifiers, node, scope) : undefined
  const field =
    qualifiers.length > 0
      ? item && findField([item], name, node, binding)
      : scope.search(({ items }) => findField(unqualified(items), name, node, binding))
  if (field) {
    binding.source.notes?.references.set(node, { fields: [field] })
    return useField(field, binding)
  }
  const row = qualifiers.length === 0 ? findItem([name], node, scope) : undefined
  const other = row ? wholeRow(row, node, binding) : findArgument(qualifiers, name, binding)
  if (other) return other
  if (qualifiers.length > 0 && !item) throw missingItem(qualifiers, node, scope)
  const system = item
    ? findSystemColumn([item], name, node, binding)
    : scope.search(({ items }) => findSystemColumn(unqualified(items), name, node, binding))
  if (system) {
    binding.source.notes?.references.set(node, { system })
    return useField(system, binding)
  }
  if (SYSTEM_COLUMNS.has(name)) throw binding.unsupported(`system column "${name}"`, node.location)
  const written = item ? `${qualifiers.at(-1)}.${name}` : `"${name}"`
  throw binding.error('undefined_column', `column ${written} does not exist`, node.location, {
    hint: suggestColumn(name, qualifiers.at(-1), scope),
  })
}

function findVariable(variables: Variables, node: ColumnRef, scope: Scope): Expression | undefined {
  const names = namesOf(node.fields)
  const [name, owner] = names.toReversed()
  const has = (item: RangeItem): boolean =>
    (owner === undefined ? !item.needsQualifier : item.name === owner) &&
    item.fields.some((field) => field.name === name)
  return variables.find(names, scope.search(({ items }) => items.find(has)) !== undefined)
}

/** The variable or argument that `name.*` stands for, if no table has that name. */
export function recordVariable(node: ColumnRef, scope: Scope): Expression | undefined {
  const { variables } = scope.binding
  const names = namesOf(node.fields?.slice(0, -1))
  if (!(variables || scope.binding.source.routine) || names.length === 0 || findItem(names, node, scope))
    return undefined
  const value = variables
    ? variables.find(names, false)
    : findArgument(names.slice(0, -1), names.at(-1) ?? '', scope.binding)
  if (value?.type === recordType) throw notAssigned(names.join('.'))
  return value && isRecordType(value.type) ? value : undefined
}

export function expandStar(node: ColumnRef, scope: Scope): Field[] {
  const { binding } = scope
  const qualifiers = namesOf(node.fields?.slice(0, -1))
  const items = qualifiers.length > 0 ? [requireItem(qualifiers, node, scope)] : unqualified(scope.items)
  if (items.length === 0)
    throw binding.error('syntax_error', 'SELECT * with no tables specified is not valid', node.location)
  const fields = items.flatMap((item) => item.fields)
  binding.source.notes?.references.set(node, { fields })
  return fields.map((field) => ({
    ...field,
    expression: binding.noteNode(useField(field, binding), { ColumnRef: node }),
  }))
}

export function hasInputColumn(name: string, scope: Scope): boolean {
  return unqualified(scope.items).some((item) => item.fields.some((field) => field.name === name))
}

/** A copy, so that each use has its own place in the text. */
export function useField({ expression, modifier }: Field, binding: Binding): Expression {
  binding.noteCopies(expression, 1)
  return binding.noteModifier(expression.kind === 'parameter' ? expression : { ...expression }, modifier)
}

/** The fields must have the types of those of `named`. Without one, the row is a record. */
export function makeRow(fields: readonly Pick<Field, 'name' | 'expression'>[], named?: SqlType): Expression {
  const base = named && baseOf(named)
  const type =
    base && isRecordType(base) && !isAnonymousRecord(base)
      ? base
      : recordOf(fields.map(({ name, expression }) => ({ name, type: expression.type })))
  return call(
    rowConstructor(type),
    fields.map(({ expression }) => expression),
    type,
  )
}

function unqualified(items: readonly RangeItem[]): RangeItem[] {
  return items.filter((item) => !item.needsQualifier)
}

function findField(items: readonly RangeItem[], name: string, node: ColumnRef, binding: Binding): Field | undefined {
  let found: Field | undefined
  for (const item of items) {
    for (const field of item.fields) {
      if (field.name !== name) continue
      if (found) throw binding.error('ambiguous_column', `column reference "${name}" is ambiguous`, node.location)
      found = field
    }
  }
  return found
}

function findSystemColumn(
  items: readonly RangeItem[],
  name: string,
  node: ColumnRef,
  binding: Binding,
): Field | undefined {
  const fields = items.flatMap(({ systemColumns = {} }) =>
    Object.entries(systemColumns).map(([name, expression]) => ({ name, expression, modifier: NO_MODIFIER })),
  )
  return findField([{ name: undefined, fields }], name, node, binding)
}

function findItem(qualifiers: readonly string[], node: ColumnRef, scope: Scope): RangeItem | undefined {
  const [name, schema, database] = qualifiers.toReversed()
  if (database !== undefined) throw scope.binding.unsupported('a cross-database reference', node.location)
  return scope.search(({ items }) => {
    const [item, rival] = items.filter((each) => each.name === name && (schema === undefined || each.schema === schema))
    if (rival) throw scope.binding.error('ambiguous_alias', `table reference "${name}" is ambiguous`, node.location)
    return item
  })
}

function requireItem(qualifiers: readonly string[], node: ColumnRef, scope: Scope): RangeItem {
  const item = findItem(qualifiers, node, scope)
  if (item) return item
  throw missingItem(qualifiers, node, scope)
}

function missingItem(qualifiers: readonly string[], node: ColumnRef, scope: Scope): SqlError {
  const name = qualifiers.at(-1)
  const hidden = scope.search(({ level }) =>
    level.items.find((item) => item.name === name || item.scan?.table.name === name),
  )
  if (!hidden)
    return scope.binding.error('undefined_table', `missing FROM-clause entry for table "${name}"`, node.location)
  const hint =
    hidden.name === name
      ? `There is an entry for table "${name}", but it cannot be referenced from this part of the query.`
      : `Perhaps you meant to reference the table alias "${hidden.name}".`
  return scope.binding.error(
    'undefined_table',
    `invalid reference to FROM-clause entry for table "${name}"`,
    node.location,
    { hint },
  )
}

function wholeRow(item: RangeItem, node: ColumnRef, binding: Binding): Expression {
  const { fields, presence, isScalar, isJoin } = item
  binding.source.notes?.references.set(node, { row: item })
  if (isScalar && fields[0]) return useField(fields[0], binding)
  const named = binding.catalog.findTypeByOid(item.rowTypeOid ?? 0)
  const row = makeRow(
    fields.map((field) => ({ name: field.name, expression: useField(field, binding) })),
    named,
  )
  return presence && !isJoin ? nullWhen(isNull(presence), row) : row
}

/** In a function's body, a name that is no column may be an argument, or a field of one. */
function findArgument(qualifiers: readonly string[], name: string, binding: Binding): Expression | undefined {
  const { routine } = binding.source
  if (!routine) return undefined
  const named = (wanted: string | undefined): Expression | undefined =>
    routine.args[routine.definition.args.findIndex((arg) => arg.name === wanted)]
  const isOwn = (names: readonly string[]): boolean => names.every((each) => each === routine.definition.name)
  const whole = isOwn(qualifiers) ? named(name) : undefined
  const row = !whole && qualifiers.length > 0 && isOwn(qualifiers.slice(0, -1)) ? named(qualifiers.at(-1)) : undefined
  if (!row || !isRecordType(row.type)) return whole
  const index = row.type.fields.findIndex((field) => field.name === name)
  const field = row.type.fields[index]
  return field && call(fieldSelection(row.type, index), [row], field.type)
}
