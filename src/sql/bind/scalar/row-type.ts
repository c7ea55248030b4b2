/** Casts to the row type of a table or view, as in `null::account` and `row(1, 'a')::account`. */
import type { TypeName } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { TableDefinition, ViewDefinition } from '../../catalog/objects.ts'
import { isRecordType, recordOf } from '../../types/record.ts'
import type { Binding } from '../binding.ts'
import { constant, isNull, nullWhen } from '../build.ts'
import type { Expression } from '../expression.ts'
import { namesOf } from '../nodes.ts'
import { convert } from '../typing/coerce.ts'
import { makeRow } from './column-reference.ts'
import { fieldsOfRow } from './row.ts'
import { shareAll } from './share.ts'

/** Undefined in a stored definition too, which could not record that it depends on the columns. */
export function findRowType(node: TypeName, binding: Binding): TableDefinition | ViewDefinition | undefined {
  const [name = '', schema, database] = namesOf(node.names).toReversed()
  const { catalog, names, source } = binding
  if (database !== undefined || node.arrayBounds || source.notes || catalog.findType(schema, name, names))
    return undefined
  const relation = catalog.findRelation(schema, name, names)
  return relation?.kind === 'table' || relation?.kind === 'view' ? relation : undefined
}

export function castToRowType(
  value: Expression,
  relation: TableDefinition | ViewDefinition,
  binding: Binding,
): Expression {
  const columns = relation.columns.map(({ name, typeOid, modifier }) => ({
    name,
    modifier,
    type: binding.catalog.typeByOid(typeOid),
  }))
  if (value.kind === 'constant' && value.value === null) return constant(recordOf(columns), null)
  if (!isRecordType(value.type) && value.type.category !== 'unknown' && value.type.category !== 'string')
    throw binding.error('cannot_coerce', `cannot cast type ${value.type.name} to ${relation.name}`, value)
  if (!isRecordType(value.type)) throw binding.unsupported(`text as a row of "${relation.name}"`, value)
  if (value.type.fields.length !== columns.length) {
    const detail = `Input has too ${value.type.fields.length < columns.length ? 'few' : 'many'} columns.`
    throw binding.error('cannot_coerce', `cannot cast type record to ${relation.name}`, value, { detail })
  }
  return shareAll([value], binding, ([shared]) => {
    const row = required(shared, 'the row')
    const fields = fieldsOfRow(row, binding).map(({ expression }, position) => {
      const column = required(columns[position], 'a column')
      return { name: column.name, expression: convert(expression, column, true, binding) }
    })
    return nullWhen(isNull(row), makeRow(fields))
  })
}
