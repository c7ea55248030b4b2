/** CREATE DOMAIN and ALTER DOMAIN. */
import type { AlterDomainStmt, CreateDomainStmt } from 'libpg-query'
import { sqlError } from '../../../context/sql-error.ts'
import { namesOf, nodesOf, unwrap } from '../nodes.ts'
import { checkCollation } from '../scalar/collation.ts'
import { bindCheck } from './constraints.ts'
import { type DefinitionContext, qualifiedName } from './context.ts'
import type { CreateDomain, DomainChange } from './definitions.ts'

const CLAUSES = ['CONSTR_DEFAULT', 'CONSTR_NULL', 'CONSTR_NOTNULL', 'CONSTR_CHECK']

export function bindCreateDomain(node: CreateDomainStmt, context: DefinitionContext): CreateDomain {
  checkCollation(node.collClause?.collname, context.type(node.typeName).type)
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
    ...context.typeOrDomain(node.typeName),
    notNull: notNull.length > 0,
    default: defaults[0] && context.source(defaults[0].raw_expr),
    checks: checks.map((check) => bindCheck(check, context)),
  }
}

export function bindDomainChange(node: AlterDomainStmt, context: DefinitionContext): DomainChange {
  const { subtype, name = '', def, missing_ok: ifExists = false } = node
  switch (subtype) {
    case 'T':
      return { kind: 'setDefault', expression: def && context.source(def) }
    case 'N':
    case 'O':
      return { kind: 'setNotNull', notNull: subtype === 'O' }
    case 'X':
      return { kind: 'dropCheck', name, ifExists }
    case 'V':
      return { kind: 'validateCheck', name }
    default: {
      const constraint = unwrap(def, 'Constraint')
      if (constraint.contype === 'CONSTR_NOTNULL') return { kind: 'setNotNull', notNull: true }
      return { kind: 'addCheck', check: bindCheck(constraint, context) }
    }
  }
}
