/** The steps of ALTER TABLE, which ALTER VIEW, INDEX and SEQUENCE share. */

import type { AlterTableCmd, AlterTableStmt, ATAlterConstraint, Node } from 'libpg-query'
import { unsupported } from '../../../context/sql-error.ts'
import { nodesOf, unwrap } from '../nodes.ts'
import { checkCollation } from '../scalar/collation.ts'
import { bindColumn, bindIdentity } from './columns.ts'
import { bindConstraint, deferralOf } from './constraints.ts'
import { type DefinitionContext, honourOnly } from './context.ts'
import type { AlterStep, AlterTable } from './definitions.ts'
import { bindRelationName } from './object-names.ts'
import { bindSequenceOptions } from './sequences.ts'
import { bindTriggerFiring } from './triggers.ts'

const STORAGE_CLAUSES: Readonly<Record<string, string>> = {
  AT_SetStatistics: 'SET STATISTICS',
  AT_SetOptions: 'SET (…)',
  AT_ResetOptions: 'RESET (…)',
  AT_SetRelOptions: 'SET (…)',
  AT_ResetRelOptions: 'RESET (…)',
  AT_SetStorage: 'SET STORAGE',
  AT_SetCompression: 'SET COMPRESSION',
  AT_ClusterOn: 'CLUSTER ON',
  AT_DropCluster: 'SET WITHOUT CLUSTER',
  AT_SetLogged: 'SET LOGGED',
  AT_SetUnLogged: 'SET UNLOGGED',
  AT_ReplicaIdentity: 'REPLICA IDENTITY',
  AT_DropOids: 'SET WITHOUT OIDS',
}

const COLUMN_TUNINGS = ['AT_SetStatistics', 'AT_SetOptions', 'AT_ResetOptions', 'AT_SetStorage', 'AT_SetCompression']

const REFUSED_CLAUSES: readonly (readonly [RegExp, string])[] = [
  [/Rule/, 'ENABLE or DISABLE RULE'],
  [/RowSecurity/, 'ROW LEVEL SECURITY'],
  [/Partition/, 'ATTACH or DETACH PARTITION'],
  [/Inherit/, 'INHERIT'],
  [/TableSpace/, 'SET TABLESPACE'],
  [/AccessMethod/, 'SET ACCESS METHOD'],
  [/SetExpression/, 'SET EXPRESSION'],
  [/Of$/, 'OF'],
]

/** How the parser encodes ALWAYS in SET GENERATED. */
const GENERATED_ALWAYS = 'a'.charCodeAt(0)

export function bindAlterTable(node: AlterTableStmt, context: DefinitionContext): AlterTable {
  const target = bindRelationName(node.objtype, node.relation)
  const commands = nodesOf(node.cmds, 'AlterTableCmd')
  const tunedColumns = commands.flatMap(({ subtype = '', name }) => (COLUMN_TUNINGS.includes(subtype) && name) || [])
  const steps = commands.flatMap((command) => {
    // A view's options change who may read it and what may be written through it.
    if (target.kind === 'view' && command.subtype === 'AT_SetRelOptions') throw unsupported('a view option')
    return bindStep(command, target.name.name, context) ?? []
  })
  return { kind: 'alterTable', target, ifExists: node.missing_ok ?? false, steps, tunedColumns }
}

function bindStep(node: AlterTableCmd, table: string, context: DefinitionContext): AlterStep | undefined {
  const { name = '', def, missing_ok: ifExists = false } = node
  const cascade = node.behavior === 'DROP_CASCADE'
  switch (node.subtype) {
    case 'AT_AddColumn':
      return { kind: 'addColumn', column: bindColumn(unwrap(def, 'ColumnDef'), table, context), ifNotExists: ifExists }
    case 'AT_DropColumn':
      return { kind: 'dropColumn', name, ifExists, cascade }
    case 'AT_AddConstraint':
      return { kind: 'addConstraint', constraint: bindConstraint(unwrap(def, 'Constraint'), undefined, context) }
    case 'AT_DropConstraint':
      return { kind: 'dropConstraint', name, ifExists, cascade }
    case 'AT_ValidateConstraint':
      return { kind: 'validateConstraint', name }
    case 'AT_AlterConstraint':
      return bindAlterConstraint(unwrap(def, 'ATAlterConstraint'))
    default:
      return bindTriggerFiring(node) ?? bindColumnStep(node, context)
  }
}

function bindColumnStep(node: AlterTableCmd, context: DefinitionContext): AlterStep | undefined {
  const { subtype, name: column = '', def, missing_ok: ifExists = false } = node
  switch (subtype) {
    case 'AT_AlterColumnType': {
      const { typeName, collClause, raw_default: using } = unwrap(def, 'ColumnDef')
      const declared = context.typeOrDomain(typeName)
      checkCollation(collClause?.collname, declared.type)
      return { kind: 'setType', column, ...declared, using: using && context.source(using) }
    }
    case 'AT_ColumnDefault':
      return { kind: 'setDefault', column, expression: def && context.source(def) }
    case 'AT_SetNotNull':
    case 'AT_DropNotNull':
      return { kind: 'setNotNull', column, notNull: subtype === 'AT_SetNotNull' }
    case 'AT_AddIdentity':
      return { kind: 'addIdentity', column, ...bindIdentity(unwrap(def, 'Constraint'), context) }
    case 'AT_SetIdentity':
      return bindSetIdentity(column, def, context)
    case 'AT_DropIdentity':
      return { kind: 'dropIdentity', column, ifExists }
    case 'AT_DropExpression':
      return { kind: 'dropExpression', column, ifExists }
    default:
      passOverOrRefuse(subtype ?? '', context)
      return undefined
  }
}

function passOverOrRefuse(subtype: string, context: DefinitionContext): void {
  // Row security is never on, so there is nothing to turn off.
  if (subtype === 'AT_DisableRowSecurity' || subtype === 'AT_NoForceRowSecurity') return
  const clause = STORAGE_CLAUSES[subtype]
  if (subtype === 'AT_ChangeOwner') context.passOverRoles('OWNER TO')
  else if (clause !== undefined) context.passOverStorage(clause)
  else
    throw unsupported(`ALTER TABLE … ${REFUSED_CLAUSES.find(([pattern]) => pattern.test(subtype))?.[1] ?? 'OPTIONS'}`)
}

function bindSetIdentity(column: string, node: Node | undefined, context: DefinitionContext): AlterStep {
  const all = nodesOf(node && 'List' in node ? node.List.items : [], 'DefElem')
  const when = all.find(({ defname }) => defname === 'generated')?.arg
  const always = when && 'Integer' in when ? when.Integer.ival === GENERATED_ALWAYS : undefined
  const others = all.filter(({ defname }) => defname !== 'generated')
  return { kind: 'setIdentity', column, always, options: bindSequenceOptions(others, context) }
}

function bindAlterConstraint(node: ATAlterConstraint): AlterStep {
  honourOnly(node, 'conname', 'alterDeferrability', 'deferrable', 'initdeferred', 'is_enforced')
  return { kind: 'alterConstraint', name: node.conname ?? '', ...deferralOf(node) }
}
