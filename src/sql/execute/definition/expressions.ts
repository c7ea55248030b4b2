/** Every expression that an object holds, with what it is for, so that all can be stored afresh. */

import type { Purpose } from '../../bind/table-expressions.ts'
import type { Catalog } from '../../catalog/catalog.ts'
import { tableOfDomain } from '../../catalog/columns.ts'
import type { ColumnDefinition, DomainDefinition, IndexDefinition, TableDefinition } from '../../catalog/objects.ts'
import type { StoredExpression } from '../../catalog/stored-sql.ts'

type Restore = (stored: StoredExpression, purpose: Purpose) => StoredExpression

export function mapExpressions(table: TableDefinition, catalog: Catalog, map: Restore): TableDefinition {
  const mapFill = (column: ColumnDefinition, kind: 'default' | 'generated'): StoredExpression | undefined => {
    const target = { name: column.name, type: catalog.typeByOid(column.typeOid), modifier: column.modifier }
    return column[kind] && map(column[kind], { kind, table, target })
  }
  return {
    ...table,
    columns: table.columns.map((column) => ({
      ...column,
      default: mapFill(column, 'default'),
      generated: mapFill(column, 'generated'),
    })),
    checks: table.checks.map((check) => ({ ...check, expression: map(check.expression, { kind: 'check', table }) })),
    triggers: table.triggers.map((trigger) => ({
      ...trigger,
      when: trigger.when && map(trigger.when, { kind: 'trigger', table }),
    })),
    indexes: table.indexes.map((index) => ({ ...index, ...mapIndexExpressions(index, table, map) })),
  }
}

export function mapIndexExpressions(
  { parts, predicate }: IndexDefinition,
  table: TableDefinition,
  map: Restore,
): Pick<IndexDefinition, 'parts' | 'predicate'> {
  return {
    parts: parts.map((part) =>
      typeof part.on === 'number' ? part : { ...part, on: map(part.on, { kind: 'index', table }) },
    ),
    predicate: predicate && map(predicate, { kind: 'predicate', table }),
  }
}

export function domainPurpose(domain: DomainDefinition, kind: 'check' | 'default', catalog: Catalog): Purpose {
  const target = { name: domain.name, type: catalog.typeByOid(domain.typeOid), modifier: domain.modifier }
  return { kind, table: tableOfDomain(domain), target: kind === 'check' ? undefined : target }
}
