/** PostgreSQL's catalogs of types, enum labels, functions and extensions. */

import type { RowTypeDefinition, TypeDefinition } from '../../catalog/objects.ts'
import {
  type DomainDefinition,
  type FunctionDefinition,
  type ObjectId,
  SYSTEM_SCHEMA_ID,
} from '../../catalog/objects.ts'
import { arrayOidOf, declaredOidOf, hasOwnType, isRowType, traitsOf } from '../../catalog/user-types.ts'
import { arrayOf } from '../../types/array.ts'
import { BUILTIN_TYPES } from '../../types/builtin.ts'
import { float4Type } from '../../types/float.ts'
import { textType } from '../../types/text.ts'
import type { SqlType, TypeCategory } from '../../types/type.ts'
import { fillText } from '../definition-text.ts'
import { OBJECT_NAME_TYPES } from '../object-name-types.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { fixedLengthOf } from '../type-length.ts'
import { bool, char, columnOf, defineView, int2, int4, name, oid, text } from './define.ts'
import { allFunctions, objectsOfKind } from './items.ts'
import { CATALOG_OIDS, OWNER_OID } from './system-catalogs.ts'

interface TypeItem {
  readonly type: SqlType
  readonly schemaId: ObjectId
  readonly arrayOid: number
  readonly definition?: TypeDefinition | RowTypeDefinition
  readonly domain?: DomainDefinition | undefined
}

const CATEGORY_CODES: Readonly<Record<TypeCategory, string>> = {
  array: 'A',
  'bit string': 'V',
  boolean: 'B',
  composite: 'C',
  datetime: 'D',
  enum: 'E',
  numeric: 'N',
  pseudo: 'P',
  range: 'R',
  string: 'S',
  timespan: 'T',
  unknown: 'X',
  user: 'U',
}

function allTypes(session: SessionServices): TypeItem[] {
  const { catalog } = session
  const builtin = [...BUILTIN_TYPES, ...OBJECT_NAME_TYPES]
  const builtinArrayOid = (type: SqlType): number => builtin.find(({ element }) => element === type)?.oid ?? 0
  return [
    ...builtin.map((type) => ({ type, schemaId: SYSTEM_SCHEMA_ID, arrayOid: builtinArrayOid(type) })),
    ...catalog.objects.filter(hasOwnType).flatMap((definition): TypeItem[] => {
      const { id, schemaId } = definition
      const arrayOid = arrayOidOf(definition)
      const domain = definition.kind === 'domain' ? definition : undefined
      return [
        { type: catalog.typeByOid(id), schemaId, arrayOid, definition, domain },
        { type: catalog.typeByOid(arrayOid), schemaId, arrayOid: 0 },
      ]
    }),
  ]
}

const types = defineView('pg_catalog', 'pg_type', CATALOG_OIDS.type, allTypes, {
  oid: oid(({ type }) => type.oid),
  typname: name(({ type }) => type.internalName),
  typnamespace: oid(({ schemaId }) => schemaId),
  typowner: oid(OWNER_OID),
  typlen: int2(({ type }) => fixedLengthOf(type)),
  typtype: char(({ type, definition }) =>
    definition
      ? traitsOf(definition).code
      : type.subtype
        ? 'r'
        : 'PX'.includes(CATEGORY_CODES[type.category])
          ? 'p'
          : 'b',
  ),
  typcategory: char(({ type }) => CATEGORY_CODES[type.category]),
  typispreferred: bool(({ type }) => type.preferred),
  typisdefined: bool(true),
  typdelim: char(','),
  typrelid: oid(({ definition }) => (isRowType(definition) ? definition.id : 0)),
  typelem: oid(({ type }) => (type.base ? 0 : ((type.elementDomain ?? type.element)?.oid ?? 0))),
  typarray: oid(({ arrayOid }) => arrayOid),
  typnotnull: bool(({ domain }) => domain?.notNull ?? false),
  typbasetype: oid(({ domain }) => (domain ? declaredOidOf(domain) : 0)),
  typtypmod: int4(({ domain }) => (domain && domain.domainId === undefined ? domain.modifier : -1)),
  typcollation: oid(0),
  typdefault: text(({ domain }, session) => domain && fillText(session, undefined, domain)),
  typacl: columnOf(arrayOf(textType))(null),
})

function allRanges(session: SessionServices): SqlType[] {
  return allTypes(session).flatMap(({ type }) => (type.subtype && !type.base ? type : []))
}

const ranges = defineView('pg_catalog', 'pg_range', 3541, allRanges, {
  rngtypid: oid((type) => type.oid),
  rngsubtype: oid(({ subtype }) => subtype?.oid),
  rngmultitypid: oid(0),
  rngcollation: oid(0),
})

function allLabels(session: SessionServices): { typeOid: ObjectId; order: number; label: string }[] {
  return objectsOfKind('enum')(session).flatMap(({ id, labels }) =>
    labels.map((label, index) => ({ typeOid: id, order: index + 1, label: label.name })),
  )
}

const labels = defineView('pg_catalog', 'pg_enum', 3501, allLabels, {
  enumtypid: oid(({ typeOid }) => typeOid),
  enumsortorder: columnOf(float4Type)(({ order }) => order),
  enumlabel: name(({ label }) => label),
})

/** An extension is no more than its so one of them stands for it. */
function allExtensions(session: SessionServices): Iterable<FunctionDefinition> {
  const members = allFunctions(session).filter(({ extension }) => extension !== undefined)
  return new Map(members.map((member) => [member.extension, member])).values()
}

const extensions = defineView('pg_catalog', 'pg_extension', 3079, allExtensions, {
  oid: oid(({ id }) => id),
  extname: name(({ extension }) => extension),
  extowner: oid(OWNER_OID),
  extnamespace: oid(({ schemaId }) => schemaId),
  extversion: text(null),
})

export const TYPE_CATALOGS: readonly SystemView[] = [types, ranges, labels, extensions]
