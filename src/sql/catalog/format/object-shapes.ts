/** The shapes of the catalog's objects. The compiler holds them to the types in `objects.ts`. */

import { EXCLUSION_OPERATORS } from '../exclusion.ts'
import { INDEX_METHODS } from '../index-methods.ts'
import type {
  CatalogObject,
  CheckDefinition,
  ColumnDefinition,
  DomainCheck,
  DroppedSlot,
  ForeignKeyDefinition,
  IndexDefinition,
  IndexPart,
  TriggerDefinition,
} from '../objects.ts'
import { byKind, either, flag, integer, list, matching, oneOf, optional, real, record, text } from './shapes.ts'
import { hex, ids, storedExpression, storedQuery } from './sql-shapes.ts'

const named = { id: integer, name: text, comment: optional(text) }
const inSchema = { ...named, schemaId: integer }
const expression = optional(storedExpression)
const deferral = { deferrable: flag, initiallyDeferred: flag }
const action = oneOf('no action', 'restrict', 'cascade', 'set null', 'set default')
const bigint = matching(/^-?\d+$/)

const columns = list(
  record<ColumnDefinition>({
    ...named,
    typeOid: integer,
    modifier: integer,
    domainId: optional(integer),
    notNull: flag,
    default: expression,
    generated: expression,
    identity: optional(record({ always: flag, sequenceId: integer })),
    missing: optional(hex),
  }),
)

const part = record<IndexPart>({
  on: either(integer, storedExpression),
  descending: flag,
  nullsFirst: flag,
  operatorClass: optional(text),
  operator: optional(oneOf(...EXCLUSION_OPERATORS)),
})

const index = record<IndexDefinition>({
  ...named,
  space: integer,
  parts: list(part),
  includedIds: optional(ids),
  unique: flag,
  nullsNotDistinct: flag,
  predicate: expression,
  method: optional(oneOf(...INDEX_METHODS.map(({ name }) => name))),
  isEmpty: optional(flag),
  indexComment: optional(text),
  constraint: optional(record({ ...deferral, kind: oneOf('primary key', 'unique', 'exclusion') })),
})

const foreignKey = record<ForeignKeyDefinition>({
  ...named,
  ...deferral,
  columnIds: ids,
  parentId: integer,
  parentColumnIds: ids,
  parentIndexId: integer,
  matchFull: flag,
  onDelete: action,
  onDeleteColumnIds: optional(ids),
  onUpdate: action,
  validated: flag,
})

const trigger = record<TriggerDefinition>({
  ...named,
  timing: oneOf('BEFORE', 'AFTER', 'INSTEAD OF'),
  level: oneOf('ROW', 'STATEMENT'),
  operations: list(oneOf('INSERT', 'UPDATE', 'DELETE', 'TRUNCATE')),
  updateOfIds: ids,
  when: expression,
  functionName: text,
  functionId: optional(integer),
  args: list(text),
  firing: optional(oneOf('never', 'replica', 'always')),
  constraint: optional(record(deferral)),
  oldTable: optional(text),
  newTable: optional(text),
})

const supportFunction = either(record({ functionId: integer }), record({ name: text }))

export const catalogObject = byKind<CatalogObject>({
  schema: named,
  table: {
    ...inSchema,
    space: integer,
    columns,
    lastColumnId: integer,
    droppedSlots: optional(list(record<DroppedSlot>({ id: integer, typeOid: integer }))),
    indexes: list(index),
    checks: list(record<CheckDefinition>({ ...named, expression: storedExpression, validated: flag })),
    foreignKeys: list(foreignKey),
    triggers: list(trigger),
    ignoresForeignKeys: optional(flag),
    onCommit: optional(oneOf('delete rows', 'drop')),
    materialized: optional(record({ query: storedQuery, isPopulated: flag })),
  },
  view: {
    ...inSchema,
    query: storedQuery,
    checkOption: optional(oneOf('local', 'cascaded')),
    columns,
    triggers: optional(list(trigger)),
  },
  sequence: {
    ...inSchema,
    counterId: integer,
    freshFlagId: integer,
    typeOid: integer,
    start: bigint,
    increment: bigint,
    minimum: bigint,
    maximum: bigint,
    cycle: flag,
    ownedBy: optional(record({ tableId: integer, columnId: integer })),
  },
  enum: { ...inSchema, arrayOid: integer, labels: list(record({ id: integer, rank: real, name: text })) },
  domain: {
    ...inSchema,
    typeOid: integer,
    modifier: integer,
    domainId: optional(integer),
    notNull: flag,
    default: expression,
    checks: list(
      record<DomainCheck>({
        id: optional(integer),
        name: text,
        expression: storedExpression,
        isNotValid: optional(flag),
      }),
    ),
  },
  range: { ...inSchema, subtypeOid: integer },
  composite: { ...inSchema, columns, lastColumnId: integer },
  function: {
    ...inSchema,
    form: optional(oneOf('procedure', 'aggregate')),
    language: optional(oneOf('plpgsql')),
    modes: optional(list(oneOf('in', 'out', 'inout', 'variadic', 'table'))),
    securityDefiner: optional(flag),
    aggregate: optional(
      record({
        stateTypeOid: integer,
        initial: optional(text),
        step: supportFunction,
        final: optional(supportFunction),
      }),
    ),
    args: list(record({ name: optional(text), typeOid: integer, default: expression })),
    returnTypeOid: integer,
    returnColumns: optional(list(record({ name: text, typeOid: integer }))),
    returnsSet: flag,
    volatility: oneOf('immutable', 'stable', 'volatile'),
    strict: flag,
    body: text,
    settings: optional(list(record({ name: text, value: text }))),
    extension: optional(text),
  },
})
