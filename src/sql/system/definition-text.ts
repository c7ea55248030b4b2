/** Indexes, constraints and stored expressions as the SQL that would create them, in PostgreSQL's layout. */

import type { Constraint } from '../catalog/lookup-keys.ts'
import { displayName, type NameScope, parseDottedName, qualifiedText } from '../catalog/names.ts'
import type {
  ColumnDefinition,
  Deferral,
  ForeignKeyDefinition,
  IndexDefinition,
  IndexPart,
  TableDefinition,
  TriggerDefinition,
  TriggerOperation,
} from '../catalog/objects.ts'
import { quoteIdentifier, quoteLiteral } from '../types/identifier.ts'
import { RELATIONS } from './object-name-types.ts'

const TRIGGER_OPERATIONS: readonly TriggerOperation[] = ['INSERT', 'DELETE', 'UPDATE', 'TRUNCATE']
const SERIAL_DEFAULT = /^nextval\('((?:[^']|'')*)'(?:::regclass)?\)$/
const LABEL_DEFAULT = /^('(?:[^']|'')*'::)((?:\w+|"[^"]+")\.(?:\w+|"[^"]+"))$/

/** Migration tools read defaults back and compare them, so the two commonest lose a schema that the path supplies. */
export function defaultText(scope: NameScope, { default: text, generated }: ColumnDefinition): string | undefined {
  const [, sequence] = SERIAL_DEFAULT.exec(text ?? '') ?? []
  const id = sequence && RELATIONS.find(scope, sequence.replaceAll("''", "'"))
  if (id) return `nextval(${quoteLiteral(RELATIONS.nameOf(scope, id) ?? '')}::regclass)`
  const [, literal, typeName] = LABEL_DEFAULT.exec(text ?? '') ?? []
  const type = typeName && scope.catalog.findType(...parseDottedName(typeName), scope)
  const definition = type ? scope.catalog.get(type.oid) : undefined
  return definition?.kind === 'enum' ? literal + displayName(scope, definition) : (text ?? generated)
}

export function partText(table: TableDefinition, { source }: Pick<IndexPart, 'source'>): string {
  if (typeof source === 'number') return quoteIdentifier(table.columns[source]?.name ?? '')
  return /^\w+\([^()]*\)$/.test(source) ? source : `(${source})`
}

function columnList(table: TableDefinition, positions: readonly number[]): string {
  return `(${positions.map((source) => partText(table, { source })).join(', ')})`
}

function partList(table: TableDefinition, { parts }: IndexDefinition): string {
  const order = ({ descending, nullsFirst }: IndexPart): string =>
    (descending ? ' DESC' : '') + (nullsFirst === descending ? '' : ` NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`)
  return `(${parts.map((part) => partText(table, part) + order(part)).join(', ')})`
}

/** Undefined for the predicate that only keeps an index empty. */
export function predicateText({ predicate, method }: IndexDefinition): string | undefined {
  return predicate === undefined || (method !== undefined && predicate === 'false') ? undefined : `(${predicate})`
}

function phrase(...words: (string | false | undefined)[]): string {
  return words.filter(Boolean).join(' ')
}

/** `isBrief` leaves out the table's schema if the path supplies it. */
export function indexText(scope: NameScope, table: TableDefinition, index: IndexDefinition, isBrief = false): string {
  const predicate = predicateText(index)
  return phrase(
    index.unique ? 'CREATE UNIQUE INDEX' : 'CREATE INDEX',
    `${quoteIdentifier(index.name)} ON ${isBrief ? displayName(scope, table) : qualifiedText(scope.catalog, table)}`,
    `USING ${index.method ?? 'btree'} ${partList(table, index)}`,
    index.nullsNotDistinct && 'NULLS NOT DISTINCT',
    predicate && `WHERE ${predicate}`,
  )
}

function deferralText(deferral: Deferral | undefined): string {
  return phrase(deferral?.deferrable && 'DEFERRABLE', deferral?.initiallyDeferred && 'INITIALLY DEFERRED')
}

export function constraintText(
  scope: NameScope,
  table: TableDefinition,
  constraint: Constraint,
  isBrief = false,
): string {
  if ('parts' in constraint) {
    const kind = constraint.constraint?.kind.toUpperCase()
    const nulls = constraint.nullsNotDistinct && 'NULLS NOT DISTINCT'
    return phrase(kind, nulls, partList(table, constraint), deferralText(constraint.constraint))
  }
  const validity = !constraint.validated && 'NOT VALID'
  if ('parentId' in constraint) return phrase(foreignKeyText(scope, table, constraint), validity)
  return phrase(isBrief ? `CHECK (${constraint.expression})` : `CHECK ((${constraint.expression}))`, validity)
}

function foreignKeyText(scope: NameScope, table: TableDefinition, key: ForeignKeyDefinition): string {
  const parent = scope.catalog.table(key.parentId)
  return phrase(
    `FOREIGN KEY ${columnList(table, key.columns)}`,
    `REFERENCES ${displayName(scope, parent)}${columnList(parent, key.parentColumns)}`,
    key.matchFull && 'MATCH FULL',
    key.onUpdate !== 'no action' && `ON UPDATE ${key.onUpdate.toUpperCase()}`,
    key.onDelete !== 'no action' && `ON DELETE ${key.onDelete.toUpperCase()}`,
    key.onDeleteColumns !== undefined && columnList(table, key.onDeleteColumns),
    deferralText(key),
  )
}

export function triggerAction({ functionName, args }: TriggerDefinition): string {
  return `EXECUTE FUNCTION ${quoteIdentifier(functionName)}(${args.map(quoteLiteral).join(', ')})`
}

export function triggerText(
  scope: NameScope,
  table: TableDefinition,
  trigger: TriggerDefinition,
  isBrief = false,
): string {
  const { name, timing, operations, updateOf, level, when } = trigger
  const columns = updateOf.length > 0 && `OF ${columnList(table, updateOf).slice(1, -1)}`
  const events = TRIGGER_OPERATIONS.filter((operation) => operations.includes(operation)).map((operation) =>
    phrase(operation, operation === 'UPDATE' && columns),
  )
  return phrase(
    `CREATE TRIGGER ${quoteIdentifier(name)} ${timing} ${events.join(' OR ')}`,
    `ON ${isBrief ? displayName(scope, table) : qualifiedText(scope.catalog, table)} FOR EACH ${level}`,
    when && (isBrief ? `WHEN (${when})` : `WHEN ((${when}))`),
    triggerAction(trigger),
  )
}
