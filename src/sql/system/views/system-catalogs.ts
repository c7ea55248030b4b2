/** PostgreSQL's catalogs of relations and their parts, with the columns that have a meaning here and its own oids. */

import { columnById } from '../../catalog/columns.ts'
import { isExclusion } from '../../catalog/exclusion.ts'
import type { ColumnNumber } from '../../catalog/ids.ts'
import { commentOnIndex, INDEX_METHODS } from '../../catalog/index-methods.ts'
import type { Constraint } from '../../catalog/lookup-keys.ts'
import { keyExpressions } from '../../catalog/lookup-keys.ts'
import { isTemporarySchema } from '../../catalog/names.ts'
import type {
  ColumnDefinition,
  ForeignKeyDefinition,
  IndexDefinition,
  ObjectId,
  ReferentialAction,
  TableDefinition,
} from '../../catalog/objects.ts'
import { expressionText } from '../../catalog/print/index.ts'
import { isUserType } from '../../catalog/user-types.ts'
import { arrayOf, SqlArray } from '../../types/array.ts'
import { int2Type } from '../../types/integer.ts'
import { textType, unknownType } from '../../types/text.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import { expressionListText, fillText } from '../definition-text.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { fixedLengthOf } from '../type-length.ts'
import { bool, char, columnOf, defineView, int2, int4, name, oid, text } from './define.ts'
import {
  allColumns,
  allConstraints,
  allIndexes,
  allSchemas,
  allTriggers,
  constrainedColumns,
  deferralOf,
  hasTriggers,
  indexColumns,
  kindOf,
  objectsOfKind,
  withDomainChecks,
} from './items.ts'

interface ClassItem {
  readonly id: ObjectId
  readonly schemaId: ObjectId
  readonly name: string
  readonly kind: 'r' | 'v' | 'm' | 'S' | 'i' | 'c'
  readonly columnCount: number
  readonly table?: TableDefinition
  readonly method?: string
}

interface AttributeItem {
  readonly relation: { readonly id: ObjectId }
  readonly column: ColumnDefinition
  readonly isDropped?: boolean
}

interface Description {
  readonly id: ObjectId
  readonly catalogOid: number
  readonly number: number
  readonly comment: string | undefined
}

/** PostgreSQL's first role, which owns everything here. */
export const OWNER_OID = 10
export const CATALOG_OIDS = {
  schema: 2615,
  relation: 1259,
  type: 1247,
  function: 1255,
  constraint: 2606,
  trigger: 2620,
}

const METHOD_OIDS = new Map([['heap', 2], ...INDEX_METHODS.map(({ name, oid }) => [name, oid] as const)])
const ACTION_CODES: Readonly<Record<ReferentialAction, string>> = {
  'no action': 'a',
  restrict: 'r',
  cascade: 'c',
  'set null': 'n',
  'set default': 'd',
}

const EXPRESSION_COLUMN = { name: 'expr', typeOid: unknownType.oid, modifier: NO_MODIFIER }

const int2Array = columnOf(arrayOf(int2Type))
const textArray = columnOf(arrayOf(textType))

function attributeNumbers(ids: readonly ColumnNumber[]): SqlArray | undefined {
  return ids.length > 0 ? SqlArray.of([...ids]) : undefined
}

/** Its parts, and then the columns after INCLUDE. */
function attributesOfIndex(index: IndexDefinition): ColumnNumber[] {
  return [...indexColumns(index), ...(index.includedIds ?? [])]
}

/** Counts from 0, as PostgreSQL's `int2vector` does. */
function vector(elements: number[]): SqlArray {
  return new SqlArray(elements, [{ lower: 0, length: elements.length }])
}

function allClasses(session: SessionServices): ClassItem[] {
  return objectsOfKind(
    'table',
    'view',
    'sequence',
    'composite',
  )(session).flatMap((relation): ClassItem[] => {
    if (relation.kind === 'sequence') return [{ ...relation, kind: 'S', columnCount: 3 }]
    if (relation.kind === 'composite') return [{ ...relation, kind: 'c', columnCount: relation.lastColumnId }]
    if (relation.kind === 'view') return [{ ...relation, kind: 'v', columnCount: relation.columns.length }]
    const { schemaId, lastColumnId, indexes } = relation
    return [
      {
        ...relation,
        kind: relation.materialized ? 'm' : 'r',
        columnCount: lastColumnId,
        table: relation,
        method: 'heap',
      },
      ...indexes.map(
        (index): ClassItem => ({ ...index, schemaId, kind: 'i', columnCount: attributesOfIndex(index).length }),
      ),
    ]
  })
}

const namespaces = defineView('pg_catalog', 'pg_namespace', CATALOG_OIDS.schema, allSchemas, {
  oid: oid(({ id }) => id),
  nspname: name((schema) => schema.name),
  nspowner: oid(OWNER_OID),
  nspacl: textArray(null),
})

const methods = defineView('pg_catalog', 'pg_am', 2601, () => METHOD_OIDS, {
  oid: oid(([, id]) => id),
  amname: name(([method]) => method),
  amtype: char(([method]) => (method === 'heap' ? 't' : 'i')),
})

const classes = defineView('pg_catalog', 'pg_class', CATALOG_OIDS.relation, allClasses, {
  oid: oid(({ id }) => id),
  relname: name((item) => item.name),
  relnamespace: oid(({ schemaId }) => schemaId),
  reltype: oid(({ id, kind }) => (kind === 'i' || kind === 'S' ? 0 : id)),
  reloftype: oid(0),
  relowner: oid(OWNER_OID),
  relam: oid(({ kind, method = kind === 'i' ? 'btree' : '' }) => METHOD_OIDS.get(method) ?? 0),
  reltablespace: oid(0),
  reltoastrelid: oid(0),
  relhasindex: bool(({ table }) => table !== undefined && table.indexes.length > 0),
  relisshared: bool(false),
  relpersistence: char((item, { catalog }) => (isTemporarySchema(catalog.schemaNameOf(item)) ? 't' : 'p')),
  relkind: char(({ kind }) => kind),
  relnatts: int2(({ columnCount }) => columnCount),
  relchecks: int2(({ table }) => table?.checks.length ?? 0),
  relhasrules: bool(({ kind }) => kind === 'v'),
  relhastriggers: bool(({ table }, session) => table !== undefined && hasTriggers(table, session)),
  relhassubclass: bool(false),
  relrowsecurity: bool(false),
  relforcerowsecurity: bool(false),
  relispopulated: bool(({ table }) => table?.materialized?.isPopulated ?? true),
  relreplident: char(({ kind }) => (kind === 'r' ? 'd' : 'n')),
  relispartition: bool(false),
  relacl: textArray(null),
  reloptions: textArray(null),
  relpartbound: text(null),
})

/** An index has a column for each part. The catalog does not keep the type of an expression. */
function* allAttributes(session: SessionServices): Iterable<AttributeItem> {
  for (const relation of objectsOfKind('table', 'view', 'composite')(session)) {
    const byId = new Map(relation.columns.map((column) => [column.id, column]))
    for (let id = 1; id <= (relation.kind === 'view' ? byId.size : relation.lastColumnId); id++) {
      const column = byId.get(id)
      yield { relation, column: column ?? droppedColumn(id), isDropped: column === undefined }
    }
  }
  for (const { table, index } of allIndexes(session)) {
    for (const [position, id] of attributesOfIndex(index).entries()) {
      const { name, typeOid, modifier } = id === 0 ? EXPRESSION_COLUMN : columnById(table, id)
      yield { relation: index, column: { id: position + 1, name, typeOid, modifier, notNull: false } }
    }
  }
}

function droppedColumn(id: ColumnNumber): ColumnDefinition {
  return {
    id,
    name: `........pg.dropped.${id}........`,
    typeOid: unknownType.oid,
    modifier: NO_MODIFIER,
    notNull: false,
  }
}

function hasExpression({ column }: AttributeItem): boolean {
  return (column.default ?? column.generated) !== undefined
}

const attributes = defineView('pg_catalog', 'pg_attribute', 1249, allAttributes, {
  attrelid: oid(({ relation }) => relation.id),
  attname: name(({ column }) => column.name),
  atttypid: oid(({ column, isDropped }) => (isDropped ? 0 : (column.domainId ?? column.typeOid))),
  attstattarget: int4(-1),
  attlen: int2(({ column }, { catalog }) => fixedLengthOf(catalog.typeByOid(column.typeOid))),
  attnum: int2(({ column }) => column.id),
  attndims: int4(({ column }, { catalog }) => (catalog.typeByOid(column.typeOid).element ? 1 : 0)),
  atttypmod: int4(({ column }) => (column.domainId === undefined ? column.modifier : -1)),
  attstorage: char('p'),
  attcompression: char(''),
  attnotnull: bool(({ column }) => column.notNull),
  atthasdef: bool(hasExpression),
  atthasmissing: bool(({ column }) => column.missing !== undefined),
  attidentity: char(({ column: { identity } }) => (identity ? (identity.always ? 'a' : 'd') : '')),
  attgenerated: char(({ column }) => (column.generated === undefined ? '' : 's')),
  attisdropped: bool(({ isDropped = false }) => isDropped),
  attislocal: bool(true),
  attinhcount: int4(0),
  attcollation: oid(0),
  attacl: textArray(null),
})

const defaults = defineView(
  'pg_catalog',
  'pg_attrdef',
  2604,
  (session: SessionServices) => [...allColumns(session)].filter(hasExpression),
  {
    adrelid: oid(({ relation }) => relation.id),
    adnum: int2(({ column }) => column.id),
    adbin: text(({ relation, column }, session) => fillText(session, relation, column)),
  },
)

const indexes = defineView('pg_catalog', 'pg_index', 2610, allIndexes, {
  indexrelid: oid(({ index }) => index.id),
  indrelid: oid(({ table }) => table.id),
  indnatts: int2(({ index }) => attributesOfIndex(index).length),
  indnkeyatts: int2(({ index }) => index.parts.length),
  indisunique: bool(({ index }) => index.unique),
  indnullsnotdistinct: bool(({ index }) => index.nullsNotDistinct),
  indisprimary: bool(({ index }) => index.constraint?.kind === 'primary key'),
  indisexclusion: bool(({ index }) => isExclusion(index)),
  indimmediate: bool(({ index }) => !index.constraint?.deferrable),
  indisclustered: bool(false),
  indisvalid: bool(true),
  indisready: bool(true),
  indislive: bool(true),
  indisreplident: bool(false),
  indkey: int2Array(({ index }) => vector(attributesOfIndex(index))),
  indoption: int2Array(({ index }) =>
    vector(index.parts.map((part) => Number(part.descending) + 2 * Number(part.nullsFirst))),
  ),
  indexprs: text(
    ({ table, index }, session) => expressionListText(session, table, keyExpressions(index), 'plain') || undefined,
  ),
  indpred: text(({ table, index }, session) => index.predicate && expressionText(session, index.predicate, table)),
})

function asForeignKey(constraint: Constraint): ForeignKeyDefinition | undefined {
  return 'parentId' in constraint ? constraint : undefined
}

const constraints = defineView('pg_catalog', 'pg_constraint', CATALOG_OIDS.constraint, withDomainChecks, {
  oid: oid(({ constraint }) => constraint.id),
  conname: name(({ constraint }) => constraint.name),
  connamespace: oid(({ table }) => table.schemaId),
  contype: char(({ constraint }) => (kindOf(constraint) === 'exclusion' ? 'x' : kindOf(constraint).charAt(0))),
  condeferrable: bool(({ constraint }) => deferralOf(constraint).deferrable),
  condeferred: bool(({ constraint }) => deferralOf(constraint).initiallyDeferred),
  convalidated: bool(({ constraint }) => 'parts' in constraint || constraint.validated),
  conrelid: oid(({ table, domain }) => (domain ? 0 : table.id)),
  contypid: oid(({ domain }) => domain?.id ?? 0),
  conindid: oid(({ constraint }) =>
    'parts' in constraint ? constraint.id : (asForeignKey(constraint)?.parentIndexId ?? 0),
  ),
  conparentid: oid(0),
  confrelid: oid(({ constraint }) => asForeignKey(constraint)?.parentId ?? 0),
  confupdtype: char(({ constraint }) => ('parentId' in constraint ? ACTION_CODES[constraint.onUpdate] : ' ')),
  confdeltype: char(({ constraint }) => ('parentId' in constraint ? ACTION_CODES[constraint.onDelete] : ' ')),
  confmatchtype: char(({ constraint }) => ('parentId' in constraint ? (constraint.matchFull ? 'f' : 's') : ' ')),
  conkey: int2Array(({ constraint, domain }) =>
    domain ? undefined : attributeNumbers(constrainedColumns(constraint)),
  ),
  confkey: int2Array(({ constraint }) =>
    'parentId' in constraint ? attributeNumbers(constraint.parentColumnIds) : undefined,
  ),
  conbin: text(({ table, constraint, domain }, session) =>
    'expression' in constraint ? expressionText(session, constraint.expression, domain ? 'domain' : table) : undefined,
  ),
})

function allDescriptions(session: SessionServices): Description[] {
  const describe = (
    catalogOid: number,
    { id, comment }: { id: ObjectId; comment?: string },
    number = 0,
  ): Description => ({ id, catalogOid, number, comment })
  return [
    ...session.catalog.objects.map((object) =>
      describe(
        isUserType(object)
          ? CATALOG_OIDS.type
          : CATALOG_OIDS[object.kind === 'schema' || object.kind === 'function' ? object.kind : 'relation'],
        object,
      ),
    ),
    ...[...allAttributes(session)].map(({ relation, column }) =>
      describe(CATALOG_OIDS.relation, { id: relation.id, comment: column.comment }, column.id),
    ),
    ...allIndexes(session).map(({ index }) =>
      describe(CATALOG_OIDS.relation, { id: index.id, comment: commentOnIndex(index) }),
    ),
    ...allConstraints(session).map(({ constraint }) => describe(CATALOG_OIDS.constraint, constraint)),
    ...allTriggers(session).map(({ trigger }) => describe(CATALOG_OIDS.trigger, trigger)),
  ].filter(({ comment }) => comment !== undefined)
}

const descriptions = defineView('pg_catalog', 'pg_description', 2609, allDescriptions, {
  objoid: oid(({ id }) => id),
  classoid: oid(({ catalogOid }) => catalogOid),
  objsubid: int4(({ number }) => number),
  description: text(({ comment }) => comment),
})

export const SYSTEM_CATALOGS: readonly SystemView[] = [
  namespaces,
  methods,
  classes,
  attributes,
  defaults,
  indexes,
  constraints,
  descriptions,
]
