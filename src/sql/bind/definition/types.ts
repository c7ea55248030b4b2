/** The statements that make and change domains and composite types. */

import type { AlterTableCmd, ColumnDef, Node, RenameStmt } from 'libpg-query'
import { namesOf, nodesOf, unwrap } from '../nodes.ts'
import { checkCollation } from '../scalar/collation.ts'
import { type DefinitionContext, honourOnly, qualifiedName, relationName } from './context.ts'
import type { AttributeChange, ColumnType, TypeStatement } from './definitions.ts'
import { bindCreateDomain, bindDomainChange } from './domains.ts'
import { partsOf } from './object-names.ts'

/** With its command tag. Undefined for any other statement. */
export function bindTypeStatement(
  node: Node,
  context: DefinitionContext,
): readonly [string, TypeStatement] | undefined {
  if ('CreateDomainStmt' in node) return ['CREATE DOMAIN', bindCreateDomain(node.CreateDomainStmt, context)]
  if ('AlterDomainStmt' in node) {
    const name = qualifiedName(namesOf(node.AlterDomainStmt.typeName))
    return ['ALTER DOMAIN', { kind: 'alterDomain', name, change: bindDomainChange(node.AlterDomainStmt, context) }]
  }
  if ('CompositeTypeStmt' in node) {
    const { typevar, coldeflist } = node.CompositeTypeStmt
    const attributes = nodesOf(coldeflist, 'ColumnDef').map((column) => bindAttribute(column, context))
    return ['CREATE TYPE', { kind: 'createComposite', name: relationName(typevar), attributes }]
  }
  if ('AlterTableStmt' in node && node.AlterTableStmt.objtype === 'OBJECT_TYPE') {
    const { relation, cmds } = node.AlterTableStmt
    const changes = nodesOf(cmds, 'AlterTableCmd').map((command) => bindAttributeChange(command, context))
    return ['ALTER TYPE', { kind: 'alterComposite', name: relationName(relation), changes }]
  }
  return 'RenameStmt' in node ? bindRenamedPart(node.RenameStmt) : undefined
}

function bindRenamedPart(node: RenameStmt): readonly [string, TypeStatement] | undefined {
  const { renameType, relation, object, subname: name = '', newname: newName = '' } = node
  if (renameType === 'OBJECT_ATTRIBUTE')
    return [
      'ALTER TYPE',
      { kind: 'alterComposite', name: relationName(relation), changes: [{ kind: 'rename', name, newName }] },
    ]
  if (renameType !== 'OBJECT_DOMCONSTRAINT') return undefined
  return [
    'ALTER DOMAIN',
    { kind: 'alterDomain', name: qualifiedName(partsOf(object)), change: { kind: 'renameCheck', name, newName } },
  ]
}

function bindAttribute(node: ColumnDef, context: DefinitionContext): ColumnType & { readonly name: string } {
  honourOnly(node, 'colname', 'typeName', 'is_local', 'collClause')
  checkCollation(node.collClause?.collname)
  return { name: node.colname ?? '', ...context.typeOrDomain(node.typeName) }
}

function bindAttributeChange(node: AlterTableCmd, context: DefinitionContext): AttributeChange {
  const { subtype, name = '', def, missing_ok: ifExists = false } = node
  if (subtype === 'AT_DropColumn') return { kind: 'drop', name, ifExists, cascade: node.behavior === 'DROP_CASCADE' }
  const attribute = bindAttribute(unwrap(def, 'ColumnDef'), context)
  return subtype === 'AT_AddColumn' ? { kind: 'add', ...attribute } : { kind: 'setType', ...attribute, name }
}
