/** From the parse tree of any DDL to a typed definition. Every field of the tree is honoured, noted or refused. */

import type {
  AlterEnumStmt,
  CommentStmt,
  CreateExtensionStmt,
  GrantStmt,
  Node,
  ReindexStmt,
  RenameStmt,
  VacuumStmt,
} from 'libpg-query'
import { unsupported } from '../../../context/sql-error.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { namesOf, nodesOf } from '../nodes.ts'
import { bindCreateAggregate } from './aggregates.ts'
import { bindAlterTable } from './alter-table.ts'
import { columnName, DefinitionContext, qualifiedName, relationName } from './context.ts'
import type { BoundDefinition, Definition, MemberName, ObjectName } from './definitions.ts'
import { bindCreateFunction } from './functions.ts'
import { bindObjectName, bindRelationName, objectKeyword, partsOf } from './object-names.ts'
import { bindAlterFunction } from './routine-options.ts'
import { bindCreateSchema } from './schemas.ts'
import { bindSequenceOptions } from './sequences.ts'
import { bindCreateIndex, bindCreateTable, bindCreateTableAs } from './tables.ts'
import { bindCreateTrigger, bindDropTrigger } from './triggers.ts'
import { bindTypeStatement } from './types.ts'
import { unsupportedStatement } from './unsupported.ts'
import { bindCreateView } from './views.ts'

type Tagged = readonly [command: string, definition: Definition]

export function bindDefinition(statement: ParsedStatement, session: SessionServices): BoundDefinition {
  const { node } = statement
  const context = new DefinitionContext(statement, session)
  const tagged =
    bindTypeStatement(node, context) ??
    bindCreate(node, context) ??
    bindAlter(node, context) ??
    bindRemoval(node, context) ??
    bindUpkeep(node, context)
  if (tagged === undefined) throw unsupportedStatement(node)
  return { command: tagged[0], definition: tagged[1], notices: context.notices }
}

function bindCreate(node: Node, context: DefinitionContext): Tagged | undefined {
  if ('CreateStmt' in node) return ['CREATE TABLE', bindCreateTable(node.CreateStmt, context)]
  if ('CreateTableAsStmt' in node) {
    const definition = bindCreateTableAs(node.CreateTableAsStmt, context)
    return [definition.isMaterializedView ? 'CREATE MATERIALIZED VIEW' : 'CREATE TABLE AS', definition]
  }
  if ('SelectStmt' in node) {
    const { intoClause: into, ...query } = node.SelectStmt
    if (into === undefined) throw unsupported('SELECT INTO with a set operation')
    return ['CREATE TABLE AS', bindCreateTableAs({ into, query: { SelectStmt: query } }, context)]
  }
  if ('IndexStmt' in node) return ['CREATE INDEX', bindCreateIndex(node.IndexStmt, context)]
  if ('ViewStmt' in node) return ['CREATE VIEW', bindCreateView(node.ViewStmt, context)]
  if ('CreateSchemaStmt' in node) return ['CREATE SCHEMA', bindCreateSchema(node.CreateSchemaStmt, context)]
  if ('CreateFunctionStmt' in node) {
    const command = node.CreateFunctionStmt.is_procedure ? 'CREATE PROCEDURE' : 'CREATE FUNCTION'
    return [command, bindCreateFunction(node.CreateFunctionStmt, context)]
  }
  if ('DefineStmt' in node && node.DefineStmt.kind === 'OBJECT_AGGREGATE')
    return ['CREATE AGGREGATE', bindCreateAggregate(node.DefineStmt, context)]
  if ('CreateTrigStmt' in node) return ['CREATE TRIGGER', bindCreateTrigger(node.CreateTrigStmt, context)]
  if ('CreateExtensionStmt' in node) return ['CREATE EXTENSION', bindCreateExtension(node.CreateExtensionStmt)]
  if ('CreateEnumStmt' in node) {
    const { typeName, vals } = node.CreateEnumStmt
    return ['CREATE TYPE', { kind: 'createEnum', name: qualifiedName(namesOf(typeName)), labels: namesOf(vals) }]
  }
  if (!('CreateSeqStmt' in node)) return undefined
  const { sequence, if_not_exists: ifNotExists = false } = node.CreateSeqStmt
  const options = bindSequenceOptions(nodesOf(node.CreateSeqStmt.options, 'DefElem'), context)
  return ['CREATE SEQUENCE', { kind: 'createSequence', name: context.newName(sequence), ifNotExists, options }]
}

function bindCreateExtension({
  extname = '',
  if_not_exists: ifNotExists = false,
  options,
}: CreateExtensionStmt): Definition {
  const given = nodesOf(options, 'DefElem')
  if (given.some(({ defname }) => defname === 'new_version')) throw unsupported('CREATE EXTENSION … VERSION')
  const [schema] = partsOf(given.find(({ defname }) => defname === 'schema')?.arg)
  return { kind: 'createExtension', name: extname, schema, ifNotExists }
}

function bindAlter(node: Node, context: DefinitionContext): Tagged | undefined {
  if ('AlterTableStmt' in node) {
    return [`ALTER ${objectKeyword(node.AlterTableStmt.objtype)}`, bindAlterTable(node.AlterTableStmt, context)]
  }
  if ('RefreshMatViewStmt' in node) {
    const { relation, skipData, concurrent: concurrently = false } = node.RefreshMatViewStmt
    return [
      'REFRESH MATERIALIZED VIEW',
      { kind: 'refresh', name: relationName(relation), withData: !skipData, concurrently },
    ]
  }
  if ('AlterFunctionStmt' in node)
    return [
      `ALTER ${objectKeyword(node.AlterFunctionStmt.objtype)}`,
      bindAlterFunction(node.AlterFunctionStmt, context),
    ]
  if ('RenameStmt' in node) return bindRename(node.RenameStmt, context)
  if ('AlterEnumStmt' in node) return ['ALTER TYPE', bindAlterEnum(node.AlterEnumStmt)]
  if ('CommentStmt' in node) return ['COMMENT', bindComment(node.CommentStmt, context)]
  if ('AlterObjectSchemaStmt' in node) {
    const {
      objectType,
      relation,
      object,
      newschema: schema = '',
      missing_ok: ifExists = false,
    } = node.AlterObjectSchemaStmt
    const target = relation
      ? bindRelationName(objectType, relation)
      : bindObjectName('ALTER', objectType, object, context)
    return [`ALTER ${objectKeyword(objectType)}`, { kind: 'setSchema', target, schema, ifExists }]
  }
  if (!('AlterSeqStmt' in node)) return undefined
  const { sequence, missing_ok: ifExists = false } = node.AlterSeqStmt
  const options = bindSequenceOptions(nodesOf(node.AlterSeqStmt.options, 'DefElem'), context)
  return ['ALTER SEQUENCE', { kind: 'alterSequence', name: relationName(sequence), ifExists, options }]
}

function bindRename(node: RenameStmt, context: DefinitionContext): Tagged {
  const { renameType: type, relation, subname: name = '', newname: newName = '', missing_ok: ifExists = false } = node
  const renaming = (target: ObjectName | MemberName): Definition => ({ kind: 'rename', target, newName, ifExists })
  if (type === 'OBJECT_TRIGGER')
    return ['ALTER TRIGGER', { kind: 'alterTrigger', table: relationName(relation), name, fields: { name: newName } }]
  if (type === 'OBJECT_TABCONSTRAINT') {
    return ['ALTER TABLE', renaming({ kind: 'constraint', relation: relationName(relation), name })]
  }
  if (type === 'OBJECT_COLUMN') {
    const target: MemberName = { kind: 'column', relation: bindRelationName(node.relationType, relation).name, name }
    return [`ALTER ${objectKeyword(node.relationType)}`, renaming(target)]
  }
  const object = node.object ?? { String: { sval: name } }
  const target = relation ? bindRelationName(type, relation) : bindObjectName('ALTER', type, object, context)
  return [`ALTER ${objectKeyword(type)}`, renaming(target)]
}

function bindAlterEnum(node: AlterEnumStmt): Definition {
  const { oldVal, newVal: label = '', newValNeighbor: neighbor, newValIsAfter: after = false } = node
  const type = qualifiedName(namesOf(node.typeName))
  if (oldVal !== undefined) return { kind: 'renameEnumLabel', type, label: oldVal, newLabel: label }
  return { kind: 'addEnumLabel', type, label, neighbor, after, ifNotExists: node.skipIfNewValExists ?? false }
}

function bindComment({ objtype, object, comment }: CommentStmt, context: DefinitionContext): Definition {
  if (objtype === 'OBJECT_TRIGGER') {
    const { relation: table, name } = columnName(partsOf(object))
    return { kind: 'alterTrigger', table, name, fields: { comment: comment || undefined } }
  }
  const member = objtype === 'OBJECT_COLUMN' ? 'column' : objtype === 'OBJECT_TABCONSTRAINT' ? 'constraint' : undefined
  const target: ObjectName | MemberName = member
    ? { kind: member, ...columnName(partsOf(object)) }
    : bindObjectName('COMMENT ON', objtype, object, context)
  return { kind: 'comment', target, comment: comment || undefined }
}

function bindRemoval(node: Node, context: DefinitionContext): Tagged | undefined {
  if ('DropStmt' in node) {
    if (node.DropStmt.removeType === 'OBJECT_TRIGGER') return ['DROP TRIGGER', bindDropTrigger(node.DropStmt)]
    const { objects = [], removeType, behavior, missing_ok: ifExists = false, concurrent } = node.DropStmt
    if (concurrent) context.passOver('CONCURRENTLY', 'an index is dropped at once')
    const targets = objects.map((object) => bindObjectName('DROP', removeType, object, context))
    return [
      `DROP ${objectKeyword(removeType)}`,
      { kind: 'drop', targets, ifExists, cascade: behavior === 'DROP_CASCADE' },
    ]
  }
  if (!('TruncateStmt' in node)) return undefined
  const { relations, restart_seqs: restartIdentity = false, behavior } = node.TruncateStmt
  const tables = nodesOf(relations, 'RangeVar').map(relationName)
  return ['TRUNCATE TABLE', { kind: 'truncate', tables, restartIdentity, cascade: behavior === 'DROP_CASCADE' }]
}

/** Statements that have nothing to do here. */
function bindUpkeep(node: Node, context: DefinitionContext): Tagged | undefined {
  const aboutRoles = (command: string, clause: string, targets: ObjectName[]): Tagged => {
    context.passOverRoles(clause)
    return [command, { kind: 'checkNames', targets }]
  }
  if ('VacuumStmt' in node) return bindVacuum(node.VacuumStmt)
  if ('ReindexStmt' in node) return ['REINDEX', { kind: 'checkNames', targets: reindexed(node.ReindexStmt) }]
  if ('AlterDefaultPrivilegesStmt' in node)
    return aboutRoles('ALTER DEFAULT PRIVILEGES', 'ALTER DEFAULT PRIVILEGES', [])
  if ('GrantStmt' in node) {
    const command = node.GrantStmt.is_grant ? 'GRANT' : 'REVOKE'
    return aboutRoles(command, command, granted(node.GrantStmt))
  }
  if (!('AlterOwnerStmt' in node)) return undefined
  const { objectType, object } = node.AlterOwnerStmt
  const targets = objectType === 'OBJECT_DATABASE' ? [] : [bindObjectName('ALTER', objectType, object, context)]
  return aboutRoles(`ALTER ${objectKeyword(objectType)}`, 'OWNER TO', targets)
}

function bindVacuum({ rels, is_vacuumcmd: isVacuum }: VacuumStmt): Tagged {
  const targets = nodesOf(rels, 'VacuumRelation').flatMap(({ relation, va_cols }): (ObjectName | MemberName)[] => [
    { kind: 'table', name: relationName(relation) },
    ...namesOf(va_cols).map((name): MemberName => ({ kind: 'column', relation: relationName(relation), name })),
  ])
  return [isVacuum ? 'VACUUM' : 'ANALYZE', { kind: 'checkNames', targets }]
}

function reindexed({ kind, relation, name = '' }: ReindexStmt): ObjectName[] {
  if (kind === 'REINDEX_OBJECT_SCHEMA') return [{ kind: 'schema', name }]
  return relation ? [{ kind: kind === 'REINDEX_OBJECT_INDEX' ? 'index' : 'table', name: relationName(relation) }] : []
}

function granted({ objects }: GrantStmt): ObjectName[] {
  return (objects ?? []).flatMap((node) =>
    'RangeVar' in node ? { kind: 'table', name: relationName(node.RangeVar) } : [],
  )
}
