/**
 * Reads an object of format 1, which knew columns by position and kept SQL as text. Each column gets its position for
 * an id, and the text is carried over unbound, since binding needs a session. That is enough to use the database.
 */
import type { ColumnNumber, ObjectId } from '../ids.ts'
import type {
  CatalogObject,
  CheckDefinition,
  ColumnDefinition,
  DomainDefinition,
  EnumDefinition,
  ForeignKeyDefinition,
  FunctionDefinition,
  IndexDefinition,
  IndexPart,
  SchemaDefinition,
  SequenceDefinition,
  TableDefinition,
  TriggerDefinition,
  ViewDefinition,
} from '../objects.ts'
import type { StoredExpression, StoredQuery } from '../stored-sql.ts'

interface Uses {
  readonly uses?: readonly ObjectId[]
}

type Changed<T, Old> = Omit<T, keyof Old> & Old
type Column = Changed<Omit<ColumnDefinition, 'id'>, Uses & { default?: string; generated?: string }>
type Part = Pick<IndexPart, 'descending' | 'nullsFirst'> & { readonly source: number | string }
type Index = Changed<IndexDefinition, Uses & { parts: readonly Part[]; predicate?: string }>
type Check = Changed<CheckDefinition, Uses & { expression: string; columns: readonly number[] }>
type Trigger = Changed<Omit<TriggerDefinition, 'updateOfIds'>, Uses & { updateOf: readonly number[]; when?: string }>
type ForeignKey = Omit<ForeignKeyDefinition, 'columnIds' | 'parentColumnIds'> &
  Record<'columns' | 'parentColumns', readonly number[]> & { readonly onDeleteColumns?: readonly number[] }

type Table = Changed<
  Omit<TableDefinition, 'lastColumnId'>,
  {
    columns: readonly Column[]
    indexes: readonly Index[]
    checks: readonly Check[]
    foreignKeys: readonly ForeignKey[]
    triggers: readonly Trigger[]
    materialized?: Uses & { query: string; isPopulated: boolean }
  }
>

export type Version1Object =
  | SchemaDefinition
  | EnumDefinition
  | Table
  | Changed<ViewDefinition, Uses & { query: string; columns: readonly Column[] }>
  | Changed<SequenceDefinition, { ownedBy?: { tableId: ObjectId; column: number } }>
  | Changed<DomainDefinition, { default?: string; checks: readonly { name: string; expression: string }[] }>
  | Changed<
      FunctionDefinition,
      Uses & { returnRelationId?: ObjectId; args: readonly { name?: string; typeOid: number; default?: string }[] }
    >

function idOf(position: number): ColumnNumber {
  return position + 1
}

function expression(text: string, uses: readonly ObjectId[] = [], positions: readonly number[] = []): StoredExpression {
  return { tree: { kind: 'text', text }, uses, columnIds: positions.map(idOf) }
}

function maybe(text: string | undefined, uses?: readonly ObjectId[]): StoredExpression | undefined {
  return text === undefined ? undefined : expression(text, uses)
}

function query(text: string, uses: readonly ObjectId[] = []): StoredQuery {
  return { tree: { kind: 'text', text }, uses, reads: [] }
}

function column({ uses, ...old }: Column, position: number): ColumnDefinition {
  return { ...old, id: idOf(position), default: maybe(old.default, uses), generated: maybe(old.generated, uses) }
}

/** An index that was not built had the predicate `false` in place of its own. */
function index({ uses, ...old }: Index): IndexDefinition {
  const isEmpty = old.method !== undefined && old.method !== 'hash'
  const parts = old.parts.map(({ source, ...part }) => ({
    ...part,
    on: typeof source === 'number' ? idOf(source) : expression(source, uses),
  }))
  return isEmpty
    ? { ...old, parts, predicate: undefined, isEmpty }
    : { ...old, parts, predicate: maybe(old.predicate, uses) }
}

function table({ materialized, ...old }: Table): TableDefinition {
  return {
    ...old,
    columns: old.columns.map(column),
    lastColumnId: old.columns.length,
    indexes: old.indexes.map(index),
    checks: old.checks.map(({ uses, columns, ...check }) => ({
      ...check,
      expression: expression(check.expression, uses, columns),
    })),
    foreignKeys: old.foreignKeys.map(({ columns, parentColumns, onDeleteColumns, ...key }) => ({
      ...key,
      columnIds: columns.map(idOf),
      parentColumnIds: parentColumns.map(idOf),
      onDeleteColumnIds: onDeleteColumns?.map(idOf),
    })),
    triggers: old.triggers.map(({ uses, updateOf, ...trigger }) => ({
      ...trigger,
      updateOfIds: updateOf.map(idOf),
      when: maybe(trigger.when, uses),
    })),
    materialized: materialized && {
      query: query(materialized.query, materialized.uses),
      isPopulated: materialized.isPopulated,
    },
  }
}

export function fromVersion1(old: Version1Object): CatalogObject {
  switch (old.kind) {
    case 'table':
      return table(old)
    case 'view': {
      const { uses, ...view } = old
      return { ...view, query: query(view.query, uses), columns: view.columns.map(column) }
    }
    case 'sequence':
      return { ...old, ownedBy: old.ownedBy && { tableId: old.ownedBy.tableId, columnId: idOf(old.ownedBy.column) } }
    case 'domain': {
      const checks = old.checks.map((check) => ({ ...check, expression: expression(check.expression) }))
      return { ...old, default: maybe(old.default), checks }
    }
    case 'function': {
      const { uses, returnRelationId, ...definition } = old
      const returnTypeOid = returnRelationId ?? old.returnTypeOid
      return {
        ...definition,
        returnTypeOid,
        args: definition.args.map((arg) => ({ ...arg, default: maybe(arg.default, uses) })),
      }
    }
    default:
      return old
  }
}
