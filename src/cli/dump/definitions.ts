/** The statements that create each kind of object. Every name is qualified. */

import type { Catalog } from '../../sql/catalog/catalog.ts'
import { columnById } from '../../sql/catalog/columns.ts'
import { commentOnIndex, extensionFor, methodOf } from '../../sql/catalog/index-methods.ts'
import { type Constraint, constraintsOf } from '../../sql/catalog/lookup-keys.ts'
import { asView, nounOf } from '../../sql/catalog/materialized.ts'
import { formatType, qualifiedText } from '../../sql/catalog/names.ts'
import {
  type CatalogObject,
  type ColumnDefinition,
  type FunctionDefinition,
  PUBLIC_SCHEMA_ID,
  type SequenceDefinition,
  type TableDefinition,
  type TriggerDefinition,
  type ViewDefinition,
} from '../../sql/catalog/objects.ts'
import { anySession, expressionText, queryText } from '../../sql/catalog/print/index.ts'
import type { PrintScope } from '../../sql/catalog/print/printer.ts'
import type { StoredExpression } from '../../sql/catalog/stored-sql.ts'
import { isRowType } from '../../sql/catalog/user-types.ts'
import { constraintText, indexText, triggerText } from '../../sql/system/definition-text.ts'
import { qualifiedRoutineName, routineText, signatureText } from '../../sql/system/routine-text.ts'
import { isIdentitySequence } from '../../sql/system/sequences.ts'
import { quoteIdentifier, quoteLiteral } from '../../sql/types/identifier.ts'
import { type Modifier, NO_MODIFIER } from '../../sql/types/type.ts'

export const LOB_STAND_INS: Readonly<Record<string, string>> = { blob: 'bytea', clob: 'text' }

const FIRING_CLAUSES = { never: 'DISABLE', replica: 'ENABLE REPLICA', always: 'ENABLE ALWAYS' }

function phrase(...words: (string | false | undefined)[]): string {
  return words.filter(Boolean).join(' ')
}

export class Definitions {
  readonly catalog: Catalog
  readonly #scope: PrintScope
  readonly #isForPostgres: boolean

  constructor(catalog: Catalog, isForPostgres: boolean) {
    this.catalog = catalog
    this.#scope = anySession(catalog)
    this.#isForPostgres = isForPostgres
  }

  name(object: { readonly schemaId: number; readonly name: string }): string {
    return qualifiedText(this.catalog, object)
  }

  type(oid: number, modifier: Modifier = NO_MODIFIER): string {
    const text = formatType(this.#scope, oid, modifier)
    return (this.#isForPostgres && LOB_STAND_INS[text.replace(/\(.*/, '')]) || text
  }

  sequence(sequence: SequenceDefinition): string {
    return `CREATE SEQUENCE ${this.name(sequence)} AS ${this.type(sequence.typeOid)} ${sequenceOptions(sequence)};`
  }

  ownership(sequence: SequenceDefinition): string[] {
    if (sequence.ownedBy === undefined) return []
    const table = this.catalog.table(sequence.ownedBy.tableId)
    const column = quoteIdentifier(columnById(table, sequence.ownedBy.columnId).name)
    return [`ALTER SEQUENCE ${this.name(sequence)} OWNED BY ${this.name(table)}.${column};`]
  }

  function(definition: FunctionDefinition): string {
    const { extension } = definition
    if (extension !== undefined) {
      const schema = quoteIdentifier(this.catalog.schemaNameOf(definition))
      return `CREATE EXTENSION IF NOT EXISTS ${quoteIdentifier(extension)} WITH SCHEMA ${schema};`
    }
    return `CREATE ${routineText(definition, this)};`
  }

  routine(id: number): string {
    return qualifiedRoutineName(this.catalog, id)
  }

  /** With its primary key, by which its rows are stored. Other keys are quicker to add to a full table. */
  table(table: TableDefinition): string {
    const view = asView(table)
    if (view) return `CREATE MATERIALIZED VIEW ${this.#viewText(view)}\n  WITH NO DATA;`
    const constraints = constraintsOf(table).filter(isInline)
    const lines = [
      ...table.columns.map((column) => this.#column(table, column)),
      ...constraints.map((constraint) => this.#constraint(table, constraint)),
    ]
    return `CREATE TABLE ${this.name(table)} (${lines.map((line) => `\n  ${line}`).join(',')}\n);`
  }

  /** Those that may need another table, or this one, to exist. */
  lateDefaults(table: TableDefinition): string[] {
    return table.columns.flatMap(({ name, default: given }) =>
      given && this.#isLate(given)
        ? `ALTER TABLE ${this.name(table)} ALTER ${quoteIdentifier(name)} SET DEFAULT ${this.operand(given)};`
        : [],
    )
  }

  view(view: ViewDefinition): string {
    const option = view.checkOption ? `\n  WITH ${view.checkOption.toUpperCase()} CHECK OPTION` : ''
    return `CREATE VIEW ${this.#viewText(view)}${option};`
  }

  #viewText(view: ViewDefinition): string {
    const names = view.columns.map(({ name }) => quoteIdentifier(name)).join(', ')
    return `${this.name(view)}${names && ` (${names})`} AS\n${queryText(this.#scope, view.query, 'exact')}`
  }

  indexesAndChecks(table: TableDefinition): string[] {
    const constraints = constraintsOf(table).filter(
      (constraint) => !isInline(constraint) && !('parentId' in constraint),
    )
    const indexes = table.indexes.filter(({ constraint }) => constraint === undefined)
    return [
      ...constraints.map((constraint) => this.addConstraint(table, constraint)),
      ...indexes.map((index) => `${indexText(this.#scope, table, index, 'exact')};`),
    ]
  }

  addConstraint(table: TableDefinition, constraint: Constraint): string {
    return `ALTER TABLE ${this.name(table)} ADD ${this.#constraint(table, constraint)};`
  }

  /** With its comment, and the statement that says when it fires. */
  trigger(table: TableDefinition, trigger: TriggerDefinition): string[] {
    const [name, owner] = [quoteIdentifier(trigger.name), this.name(table)]
    const action = trigger.firing ? FIRING_CLAUSES[trigger.firing] : undefined
    return [
      `${triggerText(this.#scope, table, trigger, 'exact')};`,
      ...(action ? [`ALTER TABLE ${owner} ${action} TRIGGER ${name};`] : []),
      ...comment(`TRIGGER ${name} ON ${owner}`, trigger),
    ]
  }

  /** Must come before the table's triggers are made, or it would turn them off too. */
  ignoredForeignKeys(table: TableDefinition): string[] {
    return table.ignoresForeignKeys ? [`ALTER TABLE ${this.name(table)} DISABLE TRIGGER ALL;`] : []
  }

  comments(object: CatalogObject): string[] {
    if (object.id === PUBLIC_SCHEMA_ID && object.comment === 'standard public schema') return []
    const name = object.kind === 'schema' ? quoteIdentifier(object.name) : this.name(object)
    if (object.kind === 'function')
      return comment(`${(object.form ?? 'function').toUpperCase()} ${signatureText(object, this)}`, object)
    const keyword = nounOf(object).toUpperCase()
    const comments = comment(`${keyword} ${name}`, object)
    if (!isRowType(object)) return comments
    comments.push(
      ...object.columns.flatMap((column) => comment(`COLUMN ${name}.${quoteIdentifier(column.name)}`, column)),
    )
    if (object.kind !== 'table') return comments
    return [
      ...comments,
      ...constraintsOf(object).flatMap((each) => comment(`CONSTRAINT ${quoteIdentifier(each.name)} ON ${name}`, each)),
      ...object.indexes.flatMap((index) =>
        comment(`INDEX ${this.name({ ...object, name: index.name })}`, { comment: commentOnIndex(index) }),
      ),
    ]
  }

  isIdentity(sequence: SequenceDefinition): boolean {
    return isIdentitySequence(this, sequence)
  }

  /** Those that PostgreSQL needs for the table's indexes, and that Furlong does without. */
  missingExtensions(table: TableDefinition): string[] {
    const needed = table.indexes.flatMap((index) =>
      index.parts.flatMap(({ on, operatorClass, operator }) => {
        if (operator === '=' || operator === '<>') return methodOf(index).scalarExtension ?? []
        const type = typeof on === 'number' ? this.catalog.typeByOid(columnById(table, on).typeOid) : undefined
        return extensionFor(methodOf(index), operatorClass, type) ?? []
      }),
    )
    return needed
      .filter((name) => this.catalog.schemaOfExtension(name) === undefined)
      .map((name) => `CREATE EXTENSION IF NOT EXISTS ${name};`)
  }

  #column(table: TableDefinition, column: ColumnDefinition): string {
    const { name, typeOid, modifier, notNull, generated, identity } = column
    const sequence = identity && this.catalog.get(identity.sequenceId)
    return phrase(
      quoteIdentifier(name),
      this.type(column.domainId ?? typeOid, modifier),
      column.default && !this.#isLate(column.default) && `DEFAULT ${this.operand(column.default)}`,
      generated && `GENERATED ALWAYS AS (${expressionText(this.#scope, generated, table, 'exact')}) STORED`,
      sequence?.kind === 'sequence' &&
        `GENERATED ${identity?.always ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY (SEQUENCE NAME ${this.name(sequence)} ${sequenceOptions(sequence)})`,
      notNull && 'NOT NULL',
    )
  }

  /** The grammar of a column's DEFAULT lacks AND, IS and a few more. Bound SQL is printed with brackets around those. */
  operand(stored: StoredExpression): string {
    const text = expressionText(this.#scope, stored, undefined, 'exact')
    return stored.tree.kind === 'text' ? `(${text})` : text
  }

  #isLate({ uses }: StoredExpression): boolean {
    const isEarly = (object: CatalogObject | undefined): boolean =>
      object?.kind === 'enum' || (object?.kind === 'sequence' && !this.isIdentity(object))
    return !uses.every((id) => isEarly(this.catalog.ownerOf(id)))
  }

  #constraint(table: TableDefinition, constraint: Constraint): string {
    return `CONSTRAINT ${quoteIdentifier(constraint.name)} ${constraintText(this.#scope, table, constraint, 'exact')}`
  }
}

function isInline(constraint: Constraint): boolean {
  if ('parts' in constraint) return constraint.constraint?.kind === 'primary key'
  return 'expression' in constraint && constraint.validated && constraint.expression.uses.length === 0
}

function sequenceOptions({ start, increment, minimum, maximum, cycle }: SequenceDefinition): string {
  return phrase(`START ${start} INCREMENT ${increment} MINVALUE ${minimum} MAXVALUE ${maximum}`, cycle && 'CYCLE')
}

function comment(target: string, { comment: text }: { readonly comment?: string }): string[] {
  return text === undefined ? [] : [`COMMENT ON ${target} IS ${quoteLiteral(text)};`]
}
