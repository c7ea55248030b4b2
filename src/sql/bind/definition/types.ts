/** The statements that make and change domains, composite types and ranges. */

import type { AlterTableCmd, ColumnDef, DefElem, Node, RenameStmt } from 'libpg-query'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { SqlType } from '../../types/type.ts'
import { isKind, namesOf, nodesOf, unwrap } from '../nodes.ts'
import { checkCollation } from '../scalar/collation.ts'
import { mentionsDomain } from '../scalar/domain.ts'
import { type DefinitionContext, honourOnly, qualifiedName, relationName } from './context.ts'
import type { AttributeChange, ColumnType, TypeStatement } from './definitions.ts'
import { bindCreateDomain, bindDomainChange } from './domains.ts'
import { partsOf } from './object-names.ts'
import { checkDistinct } from './sequences.ts'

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
  if ('CreateRangeStmt' in node) {
    const { typeName, params } = node.CreateRangeStmt
    return [
      'CREATE TYPE',
      {
        kind: 'createRange',
        name: qualifiedName(namesOf(typeName)),
        subtype: bindSubtype(nodesOf(params, 'DefElem'), context),
      },
    ]
  }
  if ('AlterTableStmt' in node && node.AlterTableStmt.objtype === 'OBJECT_TYPE') {
    const { relation, cmds } = node.AlterTableStmt
    const changes = nodesOf(cmds, 'AlterTableCmd').map((command) => bindAttributeChange(command, context))
    return ['ALTER TYPE', { kind: 'alterComposite', name: relationName(relation), changes }]
  }
  return 'RenameStmt' in node ? bindRenamedPart(node.RenameStmt) : undefined
}

function bindSubtype(options: readonly DefElem[], context: DefinitionContext): SqlType {
  checkDistinct(options)
  let subtype: SqlType | undefined
  for (const { defname = '', arg } of options) {
    const value = isKind(arg, 'TypeName') ? arg.TypeName : { names: arg && [arg] }
    if (defname === 'subtype') subtype = context.type(value).type
    else if (defname === 'collation') checkCollation(value.names)
    else if (defname === 'subtype_diff')
      context.passOver('SUBTYPE_DIFF', 'no index measures the distance between ranges')
    else if (defname === 'multirange_type_name') context.passOver('MULTIRANGE_TYPE_NAME', 'there are no multiranges')
    else if (['canonical', 'subtype_opclass'].includes(defname))
      throw unsupported(`a range type with ${defname.toUpperCase()}`)
    else throw sqlError('syntax_error', `type attribute "${defname}" not recognized`)
  }
  if (subtype === undefined) throw sqlError('syntax_error', 'type attribute "subtype" is required')
  if (mentionsDomain(subtype)) throw unsupported('a range over a domain')
  return subtype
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
