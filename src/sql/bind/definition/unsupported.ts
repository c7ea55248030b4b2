/** Names the statements that the parser knows and the engine does not. */
import type { Node } from 'libpg-query'
import { type SqlError, unsupported } from '../../../context/sql-error.ts'
import { objectKeyword, oneDatabaseOnly } from './object-names.ts'

/** Where the node's own name would not tell the user what they wrote. */
const STATEMENT_NAMES: Readonly<Record<string, string>> = {
  AlterRoleSetStmt: 'ALTER ROLE',
  AlterStatsStmt: 'ALTER STATISTICS',
  CheckPointStmt: 'CHECKPOINT',
  CreateAmStmt: 'CREATE ACCESS METHOD',
  CreateEventTrigStmt: 'CREATE EVENT TRIGGER',
  CreateFdwStmt: 'CREATE FOREIGN DATA WRAPPER',
  CreateOpClassStmt: 'CREATE OPERATOR CLASS',
  CreateOpFamilyStmt: 'CREATE OPERATOR FAMILY',
  CreatePLangStmt: 'CREATE LANGUAGE',
  CreateStatsStmt: 'CREATE STATISTICS',
  CreateTableSpaceStmt: 'CREATE TABLESPACE',
  RuleStmt: 'CREATE RULE',
  SecLabelStmt: 'SECURITY LABEL',
}

export function unsupportedStatement(node: Node): SqlError {
  if ('CreatedbStmt' in node) return oneDatabaseOnly('CREATE DATABASE')
  if ('DropdbStmt' in node) return oneDatabaseOnly('DROP DATABASE')
  if ('DefineStmt' in node) return unsupported(`CREATE ${objectKeyword(node.DefineStmt.kind)}`)
  const [tag = ''] = Object.keys(node)
  if (tag.startsWith('AlterDatabase')) return oneDatabaseOnly('ALTER DATABASE')
  const words = tag.replace(/Stmt$/, '').replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
  return unsupported(STATEMENT_NAMES[tag] ?? words.toUpperCase())
}
