import { sqlError } from '../../../context/sql-error.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import { literalText, type QualifiedName } from '../command.ts'
import { nodesOf } from '../nodes.ts'
import { relationName } from './context.ts'

/** The tables that a VACUUM FULL names, which may be none. Undefined for any other statement. */
export function vacuumFullTargets({ node }: ParsedStatement): QualifiedName[] | undefined {
  if (!('VacuumStmt' in node) || !node.VacuumStmt.is_vacuumcmd) return undefined
  const { options, rels } = node.VacuumStmt
  const full = nodesOf(options, 'DefElem').findLast(({ defname }) => defname === 'full')
  if (full === undefined) return undefined
  const setting = full.arg === undefined ? 'on' : literalText(full.arg)
  if (/^(false|off|0)$/i.test(setting)) return undefined
  if (!/^(true|on|1)$/i.test(setting)) throw sqlError('syntax_error', 'full requires a Boolean value')
  return nodesOf(rels, 'VacuumRelation').map(({ relation }) => relationName(relation))
}
