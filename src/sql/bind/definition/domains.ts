/** CREATE DOMAIN. */
import type { CreateDomainStmt } from 'libpg-query'
import { sqlError } from '../../../context/sql-error.ts'
import { namesOf, nodesOf } from '../nodes.ts'
import { bindCheck } from './constraints.ts'
import { checkCollation, type DefinitionContext, qualifiedName } from './context.ts'
import type { CreateDomain } from './definitions.ts'

const CLAUSES = ['CONSTR_DEFAULT', 'CONSTR_NULL', 'CONSTR_NOTNULL', 'CONSTR_CHECK']

export function bindCreateDomain(node: CreateDomainStmt, context: DefinitionContext): CreateDomain {
  checkCollation(node.collClause?.collname)
  const clauses = nodesOf(node.constraints, 'Constraint')
  if (clauses.some(({ contype = '' }) => !CLAUSES.includes(contype)))
    throw sqlError('syntax_error', 'a domain can have only a default, NOT NULL and checks')
  const [defaults = [], nullable = [], notNull = [], checks = []] = CLAUSES.map((kind) =>
    clauses.filter(({ contype }) => contype === kind),
  )
  if (defaults.length > 1) throw sqlError('syntax_error', 'multiple default expressions')
  if (nullable.length > 0 && notNull.length > 0) throw sqlError('syntax_error', 'conflicting NULL/NOT NULL constraints')
  return {
    kind: 'createDomain',
    name: qualifiedName(namesOf(node.domainname)),
    ...context.type(node.typeName),
    notNull: notNull.length > 0,
    default: defaults[0] && context.source(defaults[0].raw_expr),
    checks: checks.map((check) => bindCheck(check, context)),
  }
}
