/** CREATE SCHEMA, with the statements inside it. */
import type { CreateSchemaStmt, Node, RangeVar } from 'libpg-query'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { type DefinitionContext, honourOnly } from './context.ts'
import type { CreateSchema } from './definitions.ts'

/** As in PostgreSQL, they run by kind, so that one may use another that is written after it. */
const ORDER = ['CreateSeqStmt', 'CreateStmt', 'ViewStmt', 'IndexStmt', 'CreateTrigStmt', 'GrantStmt']

export function bindCreateSchema(node: CreateSchemaStmt, context: DefinitionContext): CreateSchema {
  honourOnly(node, 'schemaname', 'authrole', 'if_not_exists', 'schemaElts')
  if (node.authrole) context.passOverRoles('AUTHORIZATION')
  const name = node.schemaname ?? node.authrole?.rolename
  if (name === undefined) throw unsupported('a schema named after the current role')
  const elements = ORDER.flatMap((kind) => node.schemaElts?.filter((element) => kind in element) ?? [])
  for (const element of elements) checkPlace(subjectOf(element), name)
  const contents = elements.map((element) => ({ ...context.statement, node: element }))
  return { kind: 'createSchema', name, ifNotExists: node.if_not_exists ?? false, contents }
}

function subjectOf(node: Node): RangeVar | undefined {
  if ('CreateSeqStmt' in node) return node.CreateSeqStmt.sequence
  if ('CreateStmt' in node) return node.CreateStmt.relation
  if ('ViewStmt' in node) return node.ViewStmt.view
  if ('IndexStmt' in node) return node.IndexStmt.relation
  return 'CreateTrigStmt' in node ? node.CreateTrigStmt.relation : undefined
}

function checkPlace({ schemaname, relpersistence }: RangeVar = {}, schema: string): void {
  if (relpersistence === 't')
    throw sqlError('invalid_table_definition', 'cannot create temporary relation in non-temporary schema')
  if (schemaname === undefined || schemaname === schema) return
  throw sqlError(
    'invalid_schema_definition',
    `CREATE specifies a schema (${schemaname}) different from the one being created (${schema})`,
  )
}
