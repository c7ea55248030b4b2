/** What binding any DDL needs: its statement and session, and ways to deal with clauses that have no counterpart here. */
import type { Node, RangeVar, TypeName } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { ParsedStatement } from '../../parse/parse.ts'
import type { SessionServices } from '../../system/session-services.ts'
import type { QualifiedName } from '../command.ts'
import { bindTypeName, bindTypeOrDomain } from '../type-name.ts'
import type { ColumnName, ColumnType, NewName, Source } from './definitions.ts'

const CLAUSE_NAMES: Readonly<Record<string, string>> = {
  inhRelations: 'INHERITS',
  partbound: 'PARTITION OF',
  partspec: 'PARTITION BY',
  ofTypename: 'CREATE TABLE … OF',
  tablespacename: 'TABLESPACE',
  tableSpaceName: 'TABLESPACE',
  tableSpace: 'TABLESPACE',
  indexspace: 'TABLESPACE',
  accessMethod: 'a table access method',
  compression: 'COMPRESSION',
  storage_name: 'STORAGE',
  fdwoptions: 'OPTIONS',
  without_overlaps: 'WITHOUT OVERLAPS',
  fk_with_period: 'PERIOD',
  pk_with_period: 'PERIOD',
  opclassopts: 'an operator class with parameters',
  alterEnforceability: 'ENFORCED',
  alterInheritability: 'INHERIT',
}

/** Tools spell these out, and they ask for nothing. */
const DEFAULT_CHOICES: Readonly<Record<string, string>> = { TABLESPACE: 'pg_default', 'a table access method': 'heap' }

/** Refuses a node that has any field but these, so that no clause is lost in silence. */
export function honourOnly<N extends object>(node: N, ...fields: (keyof N & string)[]): void {
  const isHonoured = ([key, value]: [string, unknown]): boolean =>
    key === 'location' || fields.some((field) => field === key) || value === DEFAULT_CHOICES[CLAUSE_NAMES[key] ?? '']
  const [other] = Object.entries(node).find((entry) => !isHonoured(entry)) ?? []
  if (other !== undefined) throw unsupported(CLAUSE_NAMES[other] ?? `the clause "${other}"`)
}

export class DefinitionContext {
  readonly statement: ParsedStatement
  readonly session: SessionServices
  readonly notices: string[] = []

  constructor(statement: ParsedStatement, session: SessionServices) {
    this.statement = statement
    this.session = session
  }

  /** For a clause that could not change the result of any query. */
  passOver(clause: string, reason: string): void {
    this.notices.push(`${clause} has no effect: ${reason}`)
  }

  passOverRoles(clause: string): void {
    this.passOver(clause, 'there are no roles')
  }

  passOverStorage(clause: string): void {
    this.passOver(clause, 'storage needs no tuning')
  }

  source(node: Node | undefined): Source {
    return { node: required(node, 'an expression'), statement: this.statement }
  }

  type(node: TypeName | undefined): ColumnType {
    return bindTypeName(required(node, 'a type name'), this.statement, this.session)
  }

  typeOrDomain(node: TypeName | undefined): ColumnType {
    return bindTypeOrDomain(required(node, 'a type name'), this.statement, this.session)
  }

  newName(node: RangeVar | undefined): NewName {
    if (node?.relpersistence === 'u') this.passOver('UNLOGGED', 'everything is durable')
    return { ...relationName(node), temporary: node?.relpersistence === 't' }
  }
}

export function relationName(node: RangeVar | undefined): QualifiedName {
  const { catalogname, schemaname, relname } = required(node, 'a relation')
  return qualifiedName([catalogname, schemaname, relname].filter((part) => part !== undefined))
}

export function qualifiedName(parts: readonly string[]): QualifiedName {
  if (parts.length > 2) throw unsupported('a cross-database reference')
  return { schema: parts.at(-2), name: required(parts.at(-1), 'a name') }
}

export function columnName(parts: readonly string[]): ColumnName {
  if (parts.length < 2) throw sqlError('syntax_error', 'column name must be qualified')
  return { relation: qualifiedName(parts.slice(0, -1)), name: required(parts.at(-1), 'a name') }
}
