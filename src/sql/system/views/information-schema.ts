/** The SQL standard's views of schemas, relations, columns and functions. */

import type { Catalog } from '../../catalog/catalog.ts'
import { tableOfDomain } from '../../catalog/columns.ts'
import { isMaterialized } from '../../catalog/materialized.ts'
import { DATABASE_NAME, isTemporarySchema, USER_NAME } from '../../catalog/names.ts'
import type {
  CompositeDefinition,
  DomainDefinition,
  FunctionDefinition,
  ObjectId,
  SequenceDefinition,
} from '../../catalog/objects.ts'
import { declaredOidOf, hasOwnType } from '../../catalog/user-types.ts'
import { unpackNumericModifier } from '../../types/numeric.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import { fillText, viewText } from '../definition-text.ts'
import { isIdentitySequence } from '../sequences.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { defineView, int4, name, type ViewColumn, type ViewColumns, varchar } from './define.ts'
import {
  allColumns,
  allFunctions,
  allSchemas,
  allSequences,
  allViews,
  type ColumnItem,
  objectsOfKind,
} from './items.ts'

const SCHEMA = 'information_schema'

const BINARY_PRECISIONS = new Map([
  ['int2', 16],
  ['int4', 32],
  ['int8', 64],
  ['float4', 24],
  ['float8', 53],
])
const DEFAULT_SECOND_DIGITS = 6
/** What PostgreSQL adds to a length to make it a modifier. */
const MODIFIER_OFFSET = 4

export function yesOrNo<Item>(test: (item: Item) => boolean): ViewColumn<Item> {
  return varchar((item) => (test(item) ? 'YES' : 'NO'))
}

/** The three columns that name an object. */
export function nameColumns<Item>(
  prefix: string,
  find: (item: Item, catalog: Catalog) => { readonly schemaId: ObjectId; readonly name: string },
): ViewColumns<Item> {
  return {
    [`${prefix}_catalog`]: name(DATABASE_NAME),
    [`${prefix}_schema`]: name((item, { catalog }) => catalog.schemaNameOf(find(item, catalog))),
    [`${prefix}_name`]: name((item, { catalog }) => find(item, catalog).name),
  }
}

function dataType(catalog: Catalog, oid: number): string {
  const type = catalog.typeByOid(oid)
  return type.element ? 'ARRAY' : hasOwnType(catalog.get(oid)) ? 'USER-DEFINED' : type.name
}

function typeSchema(catalog: Catalog, oid: number): string {
  const owner = catalog.ownerOf(oid)
  return hasOwnType(owner) ? catalog.schemaNameOf(owner) : 'pg_catalog'
}

/** Reads a column's type by its internal name and modifier. */
function measure(read: (typeName: string, modifier: number | undefined) => number | undefined): ViewColumn<Typed> {
  return int4(({ column: { typeOid, modifier } }, { catalog }) =>
    read(catalog.typeByOid(typeOid).internalName, modifier === NO_MODIFIER ? undefined : modifier),
  )
}

function numericPart(part: 'precision' | 'scale', typeName: string, modifier: number | undefined): number | undefined {
  return typeName === 'numeric' && modifier !== undefined ? unpackNumericModifier(modifier)[part] : undefined
}

function secondDigits(typeName: string, modifier: number | undefined): number | undefined {
  if (typeName === 'date') return 0
  if (!['time', 'timetz', 'timestamp', 'timestamptz', 'interval'].includes(typeName)) return undefined
  return Math.min((modifier ?? DEFAULT_SECOND_DIGITS) & 0xffff, DEFAULT_SECOND_DIGITS)
}

function ofIdentity(
  read: (sequence: SequenceDefinition) => string,
): (item: ColumnItem, session: SessionServices) => string | undefined {
  return ({ column: { identity } }, { catalog }) => {
    const sequence = identity && catalog.get(identity.sequenceId)
    return sequence?.kind === 'sequence' ? read(sequence) : undefined
  }
}

/** The standard knows no materialized views. */
function standardColumns(session: SessionServices): ColumnItem[] {
  return [...allColumns(session)].filter(({ relation }) => !isMaterialized(relation))
}

type Typed = Pick<ColumnItem, 'column'>

const TYPE_COLUMNS: ViewColumns<Typed> = {
  data_type: varchar(({ column }, { catalog }) => dataType(catalog, column.typeOid)),
  character_maximum_length: measure((type, modifier) =>
    modifier !== undefined && (type === 'varchar' || type === 'bpchar')
      ? modifier - MODIFIER_OFFSET
      : /^(var)?bit$/.test(type)
        ? modifier
        : undefined,
  ),
  numeric_precision: measure(
    (type, modifier) => BINARY_PRECISIONS.get(type) ?? numericPart('precision', type, modifier),
  ),
  numeric_precision_radix: measure((type) => (BINARY_PRECISIONS.has(type) ? 2 : type === 'numeric' ? 10 : undefined)),
  numeric_scale: measure((type, modifier) => (/^int\d$/.test(type) ? 0 : numericPart('scale', type, modifier))),
  datetime_precision: measure(secondDigits),
  collation_name: name(null),
}

const UDT_COLUMNS: ViewColumns<Typed> = {
  udt_catalog: name(DATABASE_NAME),
  udt_schema: name(({ column }, { catalog }) => typeSchema(catalog, column.typeOid)),
  udt_name: name(({ column }, { catalog }) => catalog.typeByOid(column.typeOid).internalName),
}

const columns = defineView(SCHEMA, 'columns', 13_003, standardColumns, {
  ...nameColumns<ColumnItem>('table', ({ relation }) => relation),
  column_name: name(({ column }) => column.name),
  ordinal_position: int4(({ column }) => column.id),
  column_default: varchar(({ column }, session) => column.default && fillText(session, undefined, column)),
  is_nullable: yesOrNo(({ column }) => !column.notNull),
  ...TYPE_COLUMNS,
  domain_catalog: name(({ column }) => (column.domainId === undefined ? undefined : DATABASE_NAME)),
  domain_schema: name(({ column }, { catalog }) => catalog.get(catalog.domainOf(column)?.schemaId ?? 0)?.name),
  domain_name: name(({ column }, { catalog }) => catalog.domainOf(column)?.name),
  ...UDT_COLUMNS,
  dtd_identifier: name(({ column }) => String(column.id)),
  is_identity: yesOrNo(({ column }) => column.identity !== undefined),
  identity_generation: varchar(({ column: { identity } }) => identity && (identity.always ? 'ALWAYS' : 'BY DEFAULT')),
  identity_start: varchar(ofIdentity(({ start }) => start)),
  identity_increment: varchar(ofIdentity(({ increment }) => increment)),
  identity_maximum: varchar(ofIdentity(({ maximum }) => maximum)),
  identity_minimum: varchar(ofIdentity(({ minimum }) => minimum)),
  identity_cycle: varchar((item, session) => ofIdentity(({ cycle }) => (cycle ? 'YES' : 'NO'))(item, session) ?? 'NO'),
  is_generated: varchar(({ column }) => (column.generated === undefined ? 'NEVER' : 'ALWAYS')),
  generation_expression: varchar(
    ({ relation, column }, session) => column.generated && fillText(session, relation, column),
  ),
  is_updatable: yesOrNo(({ relation }) => relation.kind === 'table'),
})

const schemata = defineView(SCHEMA, 'schemata', 13_001, allSchemas, {
  catalog_name: name(DATABASE_NAME),
  schema_name: name((schema) => schema.name),
  schema_owner: name(USER_NAME),
})

/** Leaves out the temporary tables of other sessions. */
function visibleRelations(session: SessionServices): ColumnItem['relation'][] {
  return objectsOfKind(
    'table',
    'view',
  )(session).filter((relation) => {
    const schema = session.catalog.schemaNameOf(relation)
    return !isMaterialized(relation) && (!isTemporarySchema(schema) || schema === session.temporarySchema)
  })
}

const tables = defineView(SCHEMA, 'tables', 13_002, visibleRelations, {
  ...nameColumns<ColumnItem['relation']>('table', (relation) => relation),
  table_type: varchar((relation, { catalog }) =>
    isTemporarySchema(catalog.schemaNameOf(relation))
      ? 'LOCAL TEMPORARY'
      : relation.kind === 'view'
        ? 'VIEW'
        : 'BASE TABLE',
  ),
  is_insertable_into: yesOrNo(({ kind }) => kind === 'table'),
  is_typed: varchar('NO'),
})

const views = defineView(SCHEMA, 'views', 13_004, allViews, {
  ...nameColumns<ColumnItem['relation']>('table', (view) => view),
  view_definition: varchar((view, session) => viewText(session, view)),
  check_option: varchar(({ checkOption = 'none' }) => checkOption.toUpperCase()),
  is_updatable: varchar('NO'),
  is_insertable_into: varchar('NO'),
})

function declaredSequences(session: SessionServices): SequenceDefinition[] {
  return allSequences(session).filter((sequence) => !isIdentitySequence(session, sequence))
}

const sequences = defineView(SCHEMA, 'sequences', 13_005, declaredSequences, {
  ...nameColumns<SequenceDefinition>('sequence', (sequence) => sequence),
  data_type: varchar(({ typeOid }, { catalog }) => dataType(catalog, typeOid)),
  numeric_precision: int4(({ typeOid }, { catalog }) => BINARY_PRECISIONS.get(catalog.typeByOid(typeOid).internalName)),
  numeric_precision_radix: int4(2),
  numeric_scale: int4(0),
  start_value: varchar(({ start }) => start),
  minimum_value: varchar(({ minimum }) => minimum),
  maximum_value: varchar(({ maximum }) => maximum),
  increment: varchar(({ increment }) => increment),
  cycle_option: yesOrNo(({ cycle }) => cycle),
})

const routines = defineView(SCHEMA, 'routines', 13_006, allFunctions, {
  ...nameColumns<FunctionDefinition>('specific', (each) => ({ ...each, name: `${each.name}_${each.id}` })),
  ...nameColumns<FunctionDefinition>('routine', (each) => each),
  routine_type: varchar(({ form = 'function' }) => (form === 'aggregate' ? undefined : form.toUpperCase())),
  data_type: varchar(({ returnTypeOid }, { catalog }) => dataType(catalog, returnTypeOid)),
  type_udt_name: name(({ returnTypeOid }, { catalog }) => catalog.typeByOid(returnTypeOid).internalName),
  routine_body: varchar(({ language }) => (language ? 'EXTERNAL' : 'SQL')),
  routine_definition: varchar(({ body }) => body),
  external_language: varchar(({ language = 'sql' }) => language.toUpperCase()),
  is_deterministic: yesOrNo(({ volatility }) => volatility === 'immutable'),
  is_null_call: yesOrNo(({ strict }) => strict),
  security_type: varchar(({ securityDefiner }) => (securityDefiner ? 'DEFINER' : 'INVOKER')),
})

function allDomains(session: SessionServices): (Typed & { readonly domain: DomainDefinition })[] {
  return objectsOfKind('domain')(session).flatMap((domain) =>
    tableOfDomain(domain).columns.map((column) => ({ domain, column })),
  )
}

const domains = defineView(SCHEMA, 'domains', 13_030, allDomains, {
  ...nameColumns<{ readonly domain: DomainDefinition }>('domain', ({ domain }) => domain),
  ...TYPE_COLUMNS,
  data_type: varchar(({ domain }, { catalog }) =>
    hasOwnType(catalog.ownerOf(domain.typeOid)) ? 'USER-DEFINED' : catalog.typeByOid(domain.typeOid).name,
  ),
  domain_default: varchar(({ domain }, session) => fillText(session, undefined, domain)),
  ...UDT_COLUMNS,
})

function allAttributes(session: SessionServices): (Typed & { readonly type: CompositeDefinition })[] {
  return objectsOfKind('composite')(session).flatMap((type) => type.columns.map((column) => ({ type, column })))
}

const attributes = defineView(SCHEMA, 'attributes', 13_032, allAttributes, {
  ...nameColumns<{ readonly type: CompositeDefinition }>('udt', ({ type }) => type),
  attribute_name: name(({ column }) => column.name),
  ordinal_position: int4(({ column }) => column.id),
  is_nullable: yesOrNo(() => true),
  ...TYPE_COLUMNS,
  attribute_udt_name: name(({ column }, { catalog }) => catalog.typeByOid(declaredOidOf(column)).internalName),
})

export const STANDARD_OBJECT_VIEWS: readonly SystemView[] = [
  domains,
  attributes,
  schemata,
  tables,
  columns,
  views,
  sequences,
  routines,
]
