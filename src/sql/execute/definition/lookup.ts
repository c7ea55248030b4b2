/** Finds and locks the existing objects that a statement names, with PostgreSQL's error for each way of missing. */

import { hasCondition, type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { QualifiedName, TableLockMode } from '../../bind/command.ts'
import type { CatalogName, FunctionName, RelationKind, RelationName } from '../../bind/definition/definitions.ts'
import type { TableIndex } from '../../catalog/catalog.ts'
import { type Constraint, constraintsOf } from '../../catalog/lookup-keys.ts'
import { nounOf } from '../../catalog/materialized.ts'
import { isSystemSchema, isTemporarySchema } from '../../catalog/names.ts'
import type {
  CatalogObject,
  ColumnDefinition,
  EnumDefinition,
  FunctionDefinition,
  RelationDefinition,
  RowTypeDefinition,
  SchemaDefinition,
  TableDefinition,
  TypeDefinition,
  ViewDefinition,
} from '../../catalog/objects.ts'
import { parametersOf } from '../../catalog/routine-parameters.ts'
import { isUserType } from '../../catalog/user-types.ts'
import { findRoutines } from '../../system/routines.ts'
import type { Execution } from '../execution.ts'
import { notice } from './changes.ts'

export type AnyRelation = RelationDefinition | TableIndex

const MISSING = ['undefined_table', 'undefined_object', 'undefined_function', 'invalid_schema_name'] as const

/** What IF EXISTS makes of a lookup: a notice instead of the error. */
export function* forgiving<T>(execution: Execution, ifExists: boolean, lookup: Task<T>): Task<T | undefined> {
  try {
    return yield* lookup
  } catch (error) {
    for (const condition of ifExists ? MISSING : []) {
      if (!hasCondition(error, condition)) continue
      notice(execution, `${error.message}, skipping`)
      return undefined
    }
    throw error
  }
}

export function spell({ schema, name }: QualifiedName): string {
  return schema === undefined ? name : `${schema}.${name}`
}

export function withArticle(kind: string): string {
  return `${kind === 'index' ? 'an' : 'a'} ${kind}`
}

export function notA(kind: RelationKind, name: string, hint?: string): SqlError {
  return sqlError('wrong_object_type', `"${name}" is not ${withArticle(kind)}`, { hint })
}

function requireSchema(execution: Execution, name: string): SchemaDefinition {
  const schema = execution.catalog.findSchema(name, execution)
  if (schema === undefined) throw sqlError('invalid_schema_name', `schema "${name}" does not exist`)
  return schema
}

/** `noun` is what the error calls a relation that is not there. */
export function* lockRelation(
  execution: Execution,
  name: QualifiedName,
  mode: TableLockMode,
  noun: RelationKind | 'relation' = 'relation',
): Task<AnyRelation> {
  const { catalog } = execution
  if (name.schema !== undefined && name.schema !== 'pg_temp') requireSchema(execution, name.schema)
  const found = catalog.findRelationOrIndex(name.schema, name.name, execution)
  if (found === undefined) {
    const spelled = noun === 'relation' ? spell(name) : name.name
    throw sqlError(noun === 'index' ? 'undefined_object' : 'undefined_table', `${noun} "${spelled}" does not exist`)
  }
  if (found.kind === 'system view') {
    throw sqlError('insufficient_privilege', `permission denied: "${name.name}" is a system catalog`)
  }
  const owner = found.kind === 'index' ? found.table : found
  const schemaName = catalog.schemaNameOf(owner)
  if (isTemporarySchema(schemaName) && schemaName !== execution.temporarySchema) {
    throw sqlError('feature_not_supported', 'cannot access temporary tables of other sessions')
  }
  yield* execution.schema.lockObject(owner.id, mode)
  return found
}

export function* lockTable(execution: Execution, name: QualifiedName, mode: TableLockMode): Task<TableDefinition> {
  const table = yield* lockIndexable(execution, name, mode)
  if (table.materialized) throw notA('table', name.name)
  return table
}

/** A table or a materialized view. */
export function* lockIndexable(execution: Execution, name: QualifiedName, mode: TableLockMode): Task<TableDefinition> {
  const relation = yield* lockRelation(execution, name, mode)
  if (relation.kind !== 'table') throw notA('table', name.name)
  return relation
}

export function* lockTableOrView(
  execution: Execution,
  name: QualifiedName,
  mode: TableLockMode,
): Task<TableDefinition | ViewDefinition> {
  const relation = yield* lockRelation(execution, name, mode)
  if (relation.kind !== 'table' && relation.kind !== 'view') throw notA('table', name.name)
  return relation
}

/** A table, a view or a composite type. */
export function* lockRowType(execution: Execution, name: QualifiedName, mode: TableLockMode): Task<RowTypeDefinition> {
  const { catalog } = execution
  const type = catalog.get(catalog.findType(name.schema, name.name, execution)?.oid ?? 0)
  if (type?.kind !== 'composite') return yield* lockTableOrView(execution, name, mode)
  yield* execution.schema.lockObject(type.id, mode)
  return type
}

/** As in PostgreSQL, ALTER TABLE may name a relation of any kind. */
export function* lockAltered(
  execution: Execution,
  { kind, name }: RelationName,
  mode: TableLockMode,
): Task<AnyRelation> {
  const relation = yield* lockRelation(execution, name, mode)
  if (kind !== 'table' && nounOf(relation) !== kind) throw notA(kind, name.name)
  return relation
}

export function* lockType(execution: Execution, name: QualifiedName, mode: TableLockMode): Task<TypeDefinition> {
  const { catalog } = execution
  if (name.schema !== undefined) requireSchema(execution, name.schema)
  const type = catalog.findType(name.schema, name.name, execution)
  if (type === undefined) throw sqlError('undefined_object', `type "${spell(name)}" does not exist`)
  const object = catalog.get(type.oid)
  if (!isUserType(object)) {
    const what = object ? `a ${object.kind}'s row type` : 'not a type that CREATE TYPE or CREATE DOMAIN made'
    throw sqlError('wrong_object_type', `${type.name} is ${what}`)
  }
  yield* execution.schema.lockObject(object.id, mode)
  return object
}

export function* lockEnum(execution: Execution, name: QualifiedName, mode: TableLockMode): Task<EnumDefinition> {
  const type = yield* lockType(execution, name, mode)
  if (type.kind !== 'enum') throw sqlError('wrong_object_type', `${type.name} is not an enum`)
  return type
}

export function takesTypes({ args }: FunctionDefinition, typeOids: readonly number[]): boolean {
  return args.length === typeOids.length && args.every(({ typeOid }, index) => typeOid === typeOids[index])
}

/** A procedure may also be named with the types of its outputs. */
function listsTypes(definition: FunctionDefinition, typeOids: readonly number[]): boolean {
  return definition.form === 'procedure' && takesTypes({ ...definition, args: parametersOf(definition) }, typeOids)
}

function findFunction(execution: Execution, { name, noun, argumentTypes }: FunctionName): FunctionDefinition {
  if (name.schema !== undefined) requireSchema(execution, name.schema)
  const types = argumentTypes?.()
  const typeOids = types?.map((type) => type.oid)
  const [found, another] = findRoutines(execution.catalog, name.schema, name.name, execution)
    .flatMap((routine) => (routine.kind === 'sql' ? routine.definition : []))
    .filter(
      (definition) => typeOids === undefined || takesTypes(definition, typeOids) || listsTypes(definition, typeOids),
    )
  if (another) {
    const hint = 'Specify the argument list to select the function unambiguously.'
    throw sqlError('ambiguous_function', `function name "${spell(name)}" is not unique`, { hint })
  }
  if (found && (noun === 'routine' || noun === (found.form ?? 'function'))) return found
  if (found)
    throw sqlError(
      'wrong_object_type',
      `${spell(name)} is ${withArticle(found.form ?? 'function')}, not ${withArticle(noun)}`,
    )
  if (types === undefined) throw sqlError('undefined_function', `could not find a ${noun} named "${spell(name)}"`)
  throw sqlError(
    'undefined_function',
    `${noun} ${spell(name)}(${types.map((type) => type.name).join(', ')}) does not exist`,
  )
}

export function* lockNamed(
  execution: Execution,
  target: CatalogName,
  mode: TableLockMode,
): Task<CatalogObject | TableIndex> {
  switch (target.kind) {
    case 'type':
    case 'domain': {
      const found = yield* lockType(execution, target.name, mode)
      if (target.kind === 'domain' && found.kind !== 'domain')
        throw sqlError('wrong_object_type', `"${found.name}" is not a domain`)
      return found
    }
    case 'function': {
      const found = findFunction(execution, target)
      yield* execution.schema.lockObject(found.id, mode)
      return found
    }
    case 'schema': {
      const schema = requireSchema(execution, target.name)
      if (isSystemSchema(schema) || isTemporarySchema(schema.name)) {
        throw sqlError('insufficient_privilege', `permission denied: "${schema.name}" is a system schema`)
      }
      yield* execution.schema.lockObject(schema.id, mode)
      return schema
    }
    default:
      return yield* lockAltered(execution, target, mode)
  }
}

export function columnOf(
  relation: RowTypeDefinition,
  name: string,
  missing: string = `column "${name}" of relation "${relation.name}" does not exist`,
): { column: ColumnDefinition; position: number } {
  const position = relation.columns.findIndex((column) => column.name === name)
  const column = relation.columns[position]
  if (column === undefined) throw sqlError('undefined_column', missing)
  return { column, position }
}

export function constraintOf(
  table: TableDefinition,
  name: string,
  preposition: 'of relation' | 'for table',
): Constraint {
  const constraint = constraintsOf(table).find((candidate) => candidate.name === name)
  if (constraint) return constraint
  throw sqlError('undefined_object', `constraint "${name}" ${preposition} "${table.name}" does not exist`)
}

export function firstRepeated(names: readonly string[]): string | undefined {
  const seen = new Set<string>()
  return names.find((name) => seen.size === seen.add(name).size)
}
