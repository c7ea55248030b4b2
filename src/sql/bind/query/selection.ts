/** Turns the fields of a query into columns of its relation, and back. */
import { required } from '../../../context/invariant.ts'
import type { Column, ColumnId, Computed, Expression, Selection } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { compute, reference } from '../build.ts'
import type { Field, Query } from '../scope.ts'
import { withKnownType } from '../typing/coerce.ts'

/** Gives each field a column of its own. One that is a column already needs no computing. */
export function select({ relation, fields, provided }: Query, binding: Binding): Selection {
  const computed: Computed[] = []
  const taken = new Set<ColumnId>()
  const columns = fields.map(({ name, modifier, ...field }): Column => {
    const expression = withKnownType(field.expression, binding)
    const declared = binding.declaredTypeOf(expression)
    if (expression.kind === 'column' && provided.has(expression.id) && !taken.has(expression.id)) {
      taken.add(expression.id)
      return { id: expression.id, name, type: expression.type, modifier, domain: declared.base && declared }
    }
    const column = binding.column(name, declared, modifier)
    computed.push({ column, expression })
    return column
  })
  return { relation: compute(relation, computed), columns }
}

/** Selects other values in place of a query's own. */
export function selectValues(query: Query, values: readonly Expression[], binding: Binding): Selection {
  const fields = values.map((expression, index) => ({
    name: query.fields[index]?.name ?? '?column?',
    expression,
    modifier: binding.modifierOf(expression),
  }))
  return select({ ...query, fields }, binding)
}

/** A subquery that gives `value` from the only row of a query. */
export function selectValue(query: Query, value: Expression, binding: Binding): Expression {
  const { relation, columns } = selectValues(query, [value], binding)
  const { id, type } = required(columns[0], 'column')
  return { kind: 'scalar', type, query: relation, id }
}

export function fieldsOf(columns: readonly Column[]): Field[] {
  return columns.map((column) => ({ name: column.name, expression: reference(column), modifier: column.modifier }))
}

export function queryOf({ relation, columns }: Selection): Query {
  return { relation, fields: fieldsOf(columns), provided: new Set(columns.map(({ id }) => id)) }
}

/** The fields' values, each knowing its modifier. */
export function valuesOf({ fields }: Query, binding: Binding): Expression[] {
  return fields.map(({ expression, modifier }) => binding.noteModifier(expression, modifier))
}

/** Computes every field but those that still wait for a type. */
export function computeFields(query: Query, binding: Binding): Query {
  const isPending = ({ expression }: Field): boolean =>
    expression.kind === 'constant' || expression.kind === 'parameter'
  const computed = queryOf(select({ ...query, fields: query.fields.filter((field) => !isPending(field)) }, binding))
  let next = 0
  return {
    ...computed,
    fields: query.fields.map((field) => (isPending(field) ? field : required(computed.fields[next++], 'field'))),
  }
}
