/** The statements that create types and domains. */

import type { Catalog } from '../../sql/catalog/catalog.ts'
import { dependenciesOf } from '../../sql/catalog/lookup-keys.ts'
import type { ColumnDefinition, DomainCheck, DomainDefinition, TypeDefinition } from '../../sql/catalog/objects.ts'
import { anySession } from '../../sql/catalog/print/index.ts'
import type { StoredExpression } from '../../sql/catalog/stored-sql.ts'
import { declaredOidOf } from '../../sql/catalog/user-types.ts'
import { domainCheckText } from '../../sql/system/definition-text.ts'
import { quoteIdentifier, quoteLiteral } from '../../sql/types/identifier.ts'
import type { Definitions } from './definitions.ts'

export function createType(definition: TypeDefinition, definitions: Definitions): string {
  const name = definitions.name(definition)
  switch (definition.kind) {
    case 'enum':
      return `CREATE TYPE ${name} AS ENUM (${definition.labels.map((label) => quoteLiteral(label.name)).join(', ')});`
    case 'range':
      return `CREATE TYPE ${name} AS RANGE (subtype = ${definitions.type(definition.subtypeOid)});`
    case 'composite': {
      const fields = definition.columns.map(
        (column) => `${quoteIdentifier(column.name)} ${typeOf(column, definitions)}`,
      )
      return `CREATE TYPE ${name} AS (${fields.join(', ')});`
    }
    case 'domain': {
      const early = earlyPartOf(definition, definitions.catalog)
      const clauses = [
        typeOf(definition, definitions),
        ...(early.default ? [`DEFAULT ${definitions.operand(early.default)}`] : []),
        ...(definition.notNull ? ['NOT NULL'] : []),
        ...early.checks.map((check) => constraintClause(check, definitions)),
      ]
      return `CREATE DOMAIN ${name} AS ${clauses.join(' ')};`
    }
  }
}

/** What `createType` left out. It follows the rows, which a check that is not valid may not hold for. */
export function completeDomain(domain: DomainDefinition, definitions: Definitions): string[] {
  const early = earlyPartOf(domain, definitions.catalog)
  const changes = [
    ...(domain.default && !early.default ? [`SET DEFAULT ${definitions.operand(domain.default)}`] : []),
    ...domain.checks.flatMap((check) =>
      early.checks.includes(check) ? [] : `ADD ${constraintClause(check, definitions)}`,
    ),
  ]
  return changes.map((change) => `ALTER DOMAIN ${definitions.name(domain)} ${change};`)
}

/** The domain without whatever needs the domain itself, as a function that takes it does. */
export function earlyPartOf(domain: DomainDefinition, catalog: Catalog): DomainDefinition {
  const isEarly = ({ uses }: StoredExpression): boolean => {
    const reached = new Set(uses.map((id) => catalog.ownerOf(id)))
    for (const object of reached) {
      for (const id of object ? dependenciesOf(object) : []) reached.add(catalog.ownerOf(id))
    }
    return !reached.has(domain)
  }
  return {
    ...domain,
    default: domain.default && isEarly(domain.default) ? domain.default : undefined,
    checks: domain.checks.filter(({ expression, isNotValid }) => !isNotValid && isEarly(expression)),
  }
}

function typeOf(column: ColumnDefinition | DomainDefinition, definitions: Definitions): string {
  return definitions.type(declaredOidOf(column), column.modifier)
}

function constraintClause(check: DomainCheck, { catalog }: Definitions): string {
  return `CONSTRAINT ${quoteIdentifier(check.name)} ${domainCheckText(anySession(catalog), check, 'exact')}`
}
