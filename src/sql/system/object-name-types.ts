/** `regclass`, `regtype` and `regnamespace`: object ids that are written and shown as the objects' names. */

import { invariant } from '../../context/invariant.ts'
import { type SqlError, sqlError, unsupported } from '../../context/sql-error.ts'
import type { TableIndex } from '../catalog/catalog.ts'
import { displayName, formatType, type NameScope, parseDottedName } from '../catalog/names.ts'
import type { FunctionDefinition, ObjectId } from '../catalog/objects.ts'
import { isRowType } from '../catalog/user-types.ts'
import { builtinRoutines } from '../functions/builtin.ts'
import { cast, contextual } from '../functions/define.ts'
import type { Cast } from '../functions/routine.ts'
import { arrayOf } from '../types/array.ts'
import { BUILTIN_TYPES } from '../types/builtin.ts'
import { quoteIdentifier } from '../types/identifier.ts'
import { int2Type, int4Type, int8Type, oidType } from '../types/integer.ts'
import { isLobType } from '../types/lob/lob.ts'
import { textType, varcharType } from '../types/text.ts'
import type { Environment, Presentation, SqlType } from '../types/type.ts'
import { routineName } from './definition-text.ts'

/** How one kind of object is found by name and by id. */
export interface Directory {
  find(scope: NameScope, text: string): ObjectId | undefined
  nameOf(scope: NameScope, id: ObjectId): string | undefined
  missing(text: string): SqlError
}

const TYPE_ALIASES = new Map([
  ['int', 'int4'],
  ['decimal', 'numeric'],
  ['float', 'float8'],
  ['char', 'bpchar'],
])

export const RELATIONS: Directory = {
  find(scope: NameScope, text: string): ObjectId | undefined {
    const found = scope.catalog.findRelationOrIndex(...parseDottedName(text), scope)
    if (found === undefined) {
      const type = scope.catalog.findType(...parseDottedName(text), scope)
      return type?.category === 'composite' && !type.base ? type.oid : undefined
    }
    return found?.kind === 'index' ? found.index.id : found?.kind === 'system view' ? found.oid : found?.id
  },
  nameOf(scope: NameScope, id: ObjectId): string | undefined {
    const view = scope.catalog.builtins.relationByOid(id)
    if (view) return view.schema === 'pg_catalog' ? view.name : `${view.schema}.${view.name}`
    const owner = scope.catalog.ownerOf(id)
    if (!isRowType(owner) && owner?.kind !== 'sequence') return undefined
    const name = owner.id === id ? owner.name : indexById(scope, id)?.index.name
    return name && displayName(scope, { ...owner, name })
  },
  missing: (text) =>
    sqlError('undefined_table', `relation "${parseDottedName(text).filter(Boolean).join('.')}" does not exist`),
}

export const TYPES: Directory = {
  find(scope: NameScope, text: string): ObjectId | undefined {
    const [element = '', ...brackets] = text
      .replace(/\([\d\s,]*\)/, '')
      .trim()
      .split(/\s*\[\d*\]/)
    const words = element.toLowerCase().replace(/\s+/g, ' ')
    let type = BUILTIN_TYPES.find(({ name }) => name === words)
    if (type === undefined && /^\w+ /.test(words)) return undefined
    type ??= scope.catalog.findType(...parseDottedName(TYPE_ALIASES.get(words) ?? element), scope)
    if (type && brackets.length > 0 && isLobType(type)) return undefined
    return type && brackets.length > 0 && (type.base || !type.element) && type.category !== 'pseudo'
      ? arrayOf(type).oid
      : type?.oid
  },
  nameOf: (scope, oid) => scope.catalog.findTypeByOid(oid) && formatType(scope, oid),
  missing: (text) => sqlError('undefined_object', `type "${text}" does not exist`),
}

export const SCHEMAS: Directory = {
  find: (scope, text) => scope.catalog.findSchema(parseDottedName(text)[1], scope)?.id,
  nameOf({ catalog }: NameScope, id: ObjectId): string | undefined {
    const schema = catalog.get(id)
    return schema?.kind === 'schema' ? quoteIdentifier(schema.name) : undefined
  },
  missing: (text) => sqlError('invalid_schema_name', `schema "${text}" does not exist`),
}

/** The routines of the catalog, by name alone or with the types of their arguments. */
function routineDirectory(withTypes: boolean): Directory {
  const typesOf = (scope: NameScope, { args }: FunctionDefinition): string =>
    args.map(({ typeOid }) => formatType(scope, typeOid)).join(',')
  const find = (scope: NameScope, text: string): ObjectId | undefined => {
    const [, dotted = text, list] = /^(.*?)\s*\((.*)\)\s*$/s.exec(text) ?? []
    const [schema, name] = parseDottedName(dotted)
    const wanted = list?.split(/,(?![^(]*\))/).flatMap((each) => (each.trim() ? (TYPES.find(scope, each) ?? 0) : []))
    const [found, another] = scope.catalog
      .schemasToSearch(schema, scope)
      .flatMap(({ id }) => scope.catalog.named('function', id, name))
      .filter(
        (each) =>
          each.kind === 'function' && (!wanted || each.args.map(({ typeOid }) => typeOid).join() === wanted.join()),
      )
    if (!found && builtinRoutines(name).length > 0) throw unsupported('the oid of a built-in function')
    if (another && !withTypes) throw sqlError('ambiguous_function', `more than one function named "${text}"`)
    return withTypes === (wanted !== undefined) ? found?.id : undefined
  }
  const nameOf = (scope: NameScope, id: ObjectId): string | undefined => {
    const routine = scope.catalog.get(id)
    if (routine?.kind !== 'function') return undefined
    return routineName(scope, routine) + (withTypes ? `(${typesOf(scope, routine)})` : '')
  }
  return { find, nameOf, missing: (text) => sqlError('undefined_function', `function "${text}" does not exist`) }
}

export const ROUTINES: Directory = routineDirectory(false)
export const SIGNATURES: Directory = routineDirectory(true)

export function indexById({ catalog }: NameScope, id: ObjectId): TableIndex | undefined {
  const table = catalog.ownerOf(id)
  if (table?.kind !== 'table') return undefined
  const index = table.indexes.find((candidate) => candidate.id === id)
  return index && { kind: 'index', table, index }
}

function isScope(environment: object): environment is NameScope {
  return 'catalog' in environment
}

function scopeOf(environment: Presentation): NameScope {
  invariant(isScope(environment), 'object names to be read and shown in a session')
  return environment
}

function objectNameType(name: string, oid: number, directory: Directory): SqlType<number> {
  const parse = (text: string, environment: Environment): number => {
    if (/^\d+$/.test(text)) return oidType.parse(text, environment)
    const id = text === '-' ? 0 : directory.find(scopeOf(environment), text)
    if (id === undefined) throw directory.missing(text)
    return id
  }
  const format = (id: number, environment: Presentation): string =>
    id === 0 ? '-' : (directory.nameOf(scopeOf(environment), id) ?? String(id))
  return {
    ...oidType,
    name,
    internalName: name,
    oid,
    preferred: false,
    dependsOnEnvironment: true,
    parse,
    format,
    fromJs: (value, environment) =>
      typeof value === 'string' ? parse(value, environment) : oidType.fromJs(value, environment),
    toJs: format,
  }
}

export const regclassType = objectNameType('regclass', 2205, RELATIONS)
export const regtypeType = objectNameType('regtype', 2206, TYPES)
export const regnamespaceType = objectNameType('regnamespace', 4089, SCHEMAS)

export const regprocType = objectNameType('regproc', 24, ROUTINES)
export const regprocedureType = objectNameType('regprocedure', 2202, SIGNATURES)

const ELEMENT_TYPES = [regclassType, regtypeType, regnamespaceType, regprocType, regprocedureType]

export const OBJECT_NAME_TYPES: readonly SqlType[] = [
  ...ELEMENT_TYPES,
  arrayOf(regclassType, 2210),
  arrayOf(regtypeType, 2211),
  arrayOf(regnamespaceType, 4090),
  arrayOf(regprocType, 1008),
  arrayOf(regprocedureType, 2207),
]

const CASTS: readonly Cast[] = [
  ...ELEMENT_TYPES.flatMap((type) => [
    cast(oidType, type, 'implicit'),
    cast(type, oidType, 'implicit'),
    cast(int2Type, type, 'implicit', (value) => value >>> 0),
    cast(int4Type, type, 'implicit', (value) => value >>> 0),
    cast(int8Type, type, 'implicit', (value) => Number(BigInt.asUintN(32, BigInt(value)))),
    cast(type, int4Type, 'assignment', (id) => id | 0),
    cast(type, int8Type, 'assignment'),
  ]),
  ...[textType, varcharType].map(
    (from): Cast => ({
      from,
      to: regclassType,
      context: 'implicit',
      convert: contextual('regclass', [from], regclassType, 'stable', (environment, text) =>
        regclassType.parse(text, environment),
      ),
    }),
  ),
]

export function objectNameCast(from: SqlType, to: SqlType): Cast | undefined {
  if (!ELEMENT_TYPES.some((type) => type === from || type === to)) return undefined
  return CASTS.find((candidate) => candidate.from === from && candidate.to === to)
}
