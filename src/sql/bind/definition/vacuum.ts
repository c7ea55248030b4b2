import { sqlError } from '../../../context/sql-error.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import type { QualifiedName } from '../command.ts'
import { isKind, nodesOf } from '../nodes.ts'
import { relationName } from './context.ts'

/** The tables that a VACUUM FULL names, which may be none. Undefined for any other statement. */
export function vacuumFullTargets({ node }: ParsedStatement): QualifiedName[] | undefined {
  if (!('VacuumStmt' in node) || !node.VacuumStmt.is_vacuumcmd) return undefined
  const { options, rels } = node.VacuumStmt
  const full = nodesOf(options, 'DefElem').findLast(({ defname }) => defname === 'full')
  if (full === undefined) return undefined
  const { arg } = full
  const setting = isKind(arg, 'String')
    ? arg.String.sval
    : isKind(arg, 'Integer')
      ? String(arg.Integer.ival ?? 0)
      : arg
        ? ''
        : 'on'
  if (/^(false|off|0)$/i.test(setting ?? '')) return undefined
  if (!/^(true|on|1)$/i.test(setting ?? '')) throw sqlError('syntax_error', 'full requires a Boolean value')
  return nodesOf(rels, 'VacuumRelation').map(({ relation }) => relationName(relation))
}
