/** The statements that create each kind of object. Every name is qualified. */
import type { Catalog } from '../../sql/catalog/catalog.ts'
import { type Constraint, constraintsOf } from '../../sql/catalog/lookup-keys.ts'
import { asView, nounOf } from '../../sql/catalog/materialized.ts'
import { formatType, type NameScope, qualifiedText, withoutPath } from '../../sql/catalog/names.ts'
import {
  type CatalogObject,
  type ColumnDefinition,
  type DomainDefinition,
  type EnumDefinition,
  type FunctionDefinition,
  PUBLIC_SCHEMA_ID,
  type SequenceDefinition,
  type TableDefinition,
  type TriggerDefinition,
  type ViewDefinition,
} from '../../sql/catalog/objects.ts'
import { constraintText, indexText, triggerText } from '../../sql/system/definition-text.ts'
import { quoteIdentifier, quoteLiteral } from '../../sql/types/identifier.ts'
import { type Modifier, NO_MODIFIER } from '../../sql/types/type.ts'

export const LOB_STAND_INS: Readonly<Record<string, string>> = { blob: 'bytea', clob: 'text' }

function phrase(...words: (string | false | undefined)[]): string {
  return words.filter(Boolean).join(' ')
}

export class Definitions {
  readonly catalog: Catalog
  readonly #scope: NameScope
  readonly #isForPostgres: boolean

  constructor(catalog: Catalog, isForPostgres: boolean) {
    this.catalog = catalog
    this.#scope = withoutPath(catalog)
    this.#isForPostgres = isForPostgres
  }

  name(object: { readonly schemaId: number; readonly name: string }): string {
    return qualifiedText(this.catalog, object)
  }

  type(oid: number, modifier: Modifier = NO_MODIFIER): string {
    const text = formatType(this.#scope, oid, modifier)
    return (this.#isForPostgres && LOB_STAND_INS[text.replace(/\(.*/, '')]) || text
  }

  enum(definition: EnumDefinition): string {
    const labels = definition.labels.map(({ name }) => quoteLiteral(name))
    return `CREATE TYPE ${this.name(definition)} AS ENUM (${labels.join(', ')});`
  }

  domain(domain: DomainDefinition): string {
    const definition = phrase(
      this.type(domain.typeOid, domain.modifier),
      domain.default && `DEFAULT ${bracketed(domain.default)}`,
      domain.notNull && 'NOT NULL',
      ...domain.checks.map(({ name, expression }) => `CONSTRAINT ${quoteIdentifier(name)} CHECK (${expression})`),
    )
    return `CREATE DOMAIN ${this.name(domain)} AS ${definition};`
  }

  sequence(sequence: SequenceDefinition): string {
    return `CREATE SEQUENCE ${this.name(sequence)} AS ${this.type(sequence.typeOid)} ${sequenceOptions(sequence)};`
  }

  ownership(sequence: SequenceDefinition): string[] {
    if (sequence.ownedBy === undefined) return []
    const table = this.catalog.table(sequence.ownedBy.tableId)
    const column = columnList(table, [sequence.ownedBy.column])
    return [`ALTER SEQUENCE ${this.name(sequence)} OWNED BY ${this.name(table)}.${column};`]
  }

  function(definition: FunctionDefinition): string {
    const { extension, args, returnColumns, returnsSet, volatility, strict, body } = definition
    if (extension !== undefined) {
      const schema = quoteIdentifier(this.catalog.schemaNameOf(definition))
      return `CREATE EXTENSION IF NOT EXISTS ${quoteIdentifier(extension)} WITH SCHEMA ${schema};`
    }
    const inputs = args.map(({ name, typeOid, default: text }) =>
      phrase(name && quoteIdentifier(name), this.type(typeOid), text && `DEFAULT ${text}`),
    )
    const outputs = returnColumns?.map(({ name, typeOid }) => `${quoteIdentifier(name)} ${this.type(typeOid)}`)
    const parameters = outputs && !returnsSet ? [...inputs, ...outputs.map((output) => `OUT ${output}`)] : inputs
    const result = outputs
      ? returnsSet && `RETURNS TABLE (${outputs.join(', ')})`
      : phrase('RETURNS', returnsSet && 'SETOF', this.#resultType(definition))
    const traits = phrase(
      result,
      'LANGUAGE sql',
      volatility.toUpperCase(),
      strict && 'STRICT',
      ...(definition.settings ?? []).map(setClause),
    )
    return `CREATE FUNCTION ${this.name(definition)}(${parameters.join(', ')})\n  ${traits}\n  AS ${dollarQuoted(body)};`
  }

  /** With its primary key, by which its rows are stored. Other keys are quicker to add to a full table. */
  table(table: TableDefinition): string {
    const view = asView(table)
    if (view) return `CREATE MATERIALIZED VIEW ${this.#viewText(view)}\n  WITH NO DATA;`
    const constraints = constraintsOf(table).filter(isInline)
    const lines = [
      ...table.columns.map((column) => this.#column(column)),
      ...constraints.map((constraint) => this.#constraint(table, constraint)),
    ]
    return `CREATE TABLE ${this.name(table)} (${lines.map((line) => `\n  ${line}`).join(',')}\n);`
  }

  /** Those that may need another table, or this one, to exist. */
  lateDefaults(table: TableDefinition): string[] {
    return table.columns
      .filter((column) => this.#hasLateDefault(column))
      .map(
        ({ name, default: text }) =>
          `ALTER TABLE ${this.name(table)} ALTER ${quoteIdentifier(name)} SET DEFAULT ${text};`,
      )
  }

  view(view: ViewDefinition): string {
    return `CREATE VIEW ${this.#viewText(view)};`
  }

  #viewText(view: ViewDefinition): string {
    const names = view.columns.map(({ name }) => quoteIdentifier(name)).join(', ')
    return `${this.name(view)}${names && ` (${names})`} AS\n  ${view.query}`
  }

  indexesAndChecks(table: TableDefinition): string[] {
    const constraints = constraintsOf(table).filter(
      (constraint) => !isInline(constraint) && !('parentId' in constraint),
    )
    const indexes = table.indexes.filter(({ constraint }) => constraint === undefined)
    return [
      ...constraints.map((constraint) => this.addConstraint(table, constraint)),
      ...indexes.map((index) => `${indexText(this.#scope, table, index)};`),
    ]
  }

  addConstraint(table: TableDefinition, constraint: Constraint): string {
    return `ALTER TABLE ${this.name(table)} ADD ${this.#constraint(table, constraint)};`
  }

  trigger(table: TableDefinition, trigger: TriggerDefinition): string {
    return `${triggerText(this.#scope, table, trigger, true)};`
  }

  comments(object: CatalogObject): string[] {
    if (object.id === PUBLIC_SCHEMA_ID && object.comment === 'standard public schema') return []
    const name = object.kind === 'schema' ? quoteIdentifier(object.name) : this.name(object)
    const signature =
      object.kind === 'function' ? `(${object.args.map(({ typeOid }) => this.type(typeOid)).join(', ')})` : ''
    const keyword = nounOf(object).toUpperCase()
    const comments = comment(`${keyword} ${name}${signature}`, object)
    if (object.kind !== 'table' && object.kind !== 'view') return comments
    comments.push(
      ...object.columns.flatMap((column) => comment(`COLUMN ${name}.${quoteIdentifier(column.name)}`, column)),
    )
    if (object.kind === 'view') return comments
    const indexes = object.indexes.filter(({ constraint }) => constraint === undefined)
    return [
      ...comments,
      ...constraintsOf(object).flatMap((each) => comment(`CONSTRAINT ${quoteIdentifier(each.name)} ON ${name}`, each)),
      ...indexes.flatMap((index) => comment(`INDEX ${this.name({ ...object, name: index.name })}`, index)),
    ]
  }

  isIdentity({ id, ownedBy }: SequenceDefinition): boolean {
    return (
      ownedBy !== undefined && this.catalog.table(ownedBy.tableId).columns[ownedBy.column]?.identity?.sequenceId === id
    )
  }

  #resultType({ returnRelationId, returnTypeOid }: FunctionDefinition): string {
    const relation = returnRelationId === undefined ? undefined : this.catalog.get(returnRelationId)
    return relation?.kind === 'table' || relation?.kind === 'view' ? this.name(relation) : this.type(returnTypeOid)
  }

  #column(column: ColumnDefinition): string {
    const { name, typeOid, modifier, notNull, generated, identity } = column
    const sequence = identity && this.catalog.get(identity.sequenceId)
    return phrase(
      quoteIdentifier(name),
      this.type(column.domainId ?? typeOid, modifier),
      column.default !== undefined && !this.#hasLateDefault(column) && `DEFAULT ${bracketed(column.default)}`,
      generated && `GENERATED ALWAYS AS (${generated}) STORED`,
      sequence?.kind === 'sequence' &&
        `GENERATED ${identity?.always ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY (SEQUENCE NAME ${this.name(sequence)} ${sequenceOptions(sequence)})`,
      notNull && 'NOT NULL',
    )
  }

  #hasLateDefault({ default: text, uses = [] }: ColumnDefinition): boolean {
    const isEarly = (object: CatalogObject | undefined): boolean =>
      object?.kind === 'enum' || object?.kind === 'domain' || (object?.kind === 'sequence' && !this.isIdentity(object))
    return text !== undefined && !uses.every((id) => isEarly(this.catalog.ownerOf(id)))
  }

  #constraint(table: TableDefinition, constraint: Constraint): string {
    return `CONSTRAINT ${quoteIdentifier(constraint.name)} ${constraintText(this.#scope, table, constraint, true)}`
  }
}

/** A search path is kept as a list of names, already quoted. */
function setClause({ name, value }: { readonly name: string; readonly value: string }): string {
  const isList = name === 'search_path' && value !== '""'
  return `SET ${name.split('.').map(quoteIdentifier).join('.')} = ${isList ? value : quoteLiteral(name === 'search_path' ? '' : value)}`
}

function isInline(constraint: Constraint): boolean {
  if ('parts' in constraint) return constraint.constraint?.kind === 'primary key'
  return 'expression' in constraint && constraint.validated && !constraint.uses?.length
}

function sequenceOptions({ start, increment, minimum, maximum, cycle }: SequenceDefinition): string {
  return phrase(`START ${start} INCREMENT ${increment} MINVALUE ${minimum} MAXVALUE ${maximum}`, cycle && 'CYCLE')
}

function columnList({ columns }: TableDefinition, positions: readonly number[]): string {
  return positions.map((position) => quoteIdentifier(columns[position]?.name ?? '')).join(', ')
}

/** The grammar of a column's DEFAULT lacks AND, IS, AT TIME ZONE and a few more. */
function bracketed(expression: string): string {
  return /\s/.test(expression.replace(/'[^']*'/g, '')) ? `(${expression})` : expression
}

function dollarQuoted(text: string): string {
  let tag = '$$'
  while (`${text}${tag}`.indexOf(tag) < text.length) tag = `$_${tag.slice(1)}`
  return tag + text + tag
}

function comment(target: string, { comment: text }: { readonly comment?: string }): string[] {
  return text === undefined ? [] : [`COMMENT ON ${target} IS ${quoteLiteral(text)};`]
}
