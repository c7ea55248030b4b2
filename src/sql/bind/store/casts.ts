/** Constants and casts, placed where PostgreSQL places them. */

import type { Node } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import type { DomainDefinition, RowTypeDefinition } from '../../catalog/objects.ts'
import type { Constant, Scalar } from '../../catalog/stored-sql.ts'
import { declaredOidOf } from '../../catalog/user-types.ts'
import { regclassType, regtypeType } from '../../system/object-name-types.ts'
import { boolType } from '../../types/boolean.ts'
import { ByteWriter } from '../../types/bytes.ts'
import { intervalType, parseInterval } from '../../types/interval.ts'
import { isLobType } from '../../types/lob/lob.ts'
import { dissimilarRecords, isAnonymousRecord, isRecordType } from '../../types/record.ts'
import { textType } from '../../types/text.ts'
import type { Modifier, SqlType, Value } from '../../types/type.ts'
import { NO_MODIFIER } from '../../types/type.ts'
import type { ModifiedType, TypeOrDomain } from '../type-name.ts'
import { isUnknown } from '../typing/coerce.ts'
import type { Storer, Typed } from './storer.ts'
import { nodesIn, typed } from './storer.ts'

/** The types that PostgreSQL turns into text, or makes from it, with a function and not through their text form. */
const CAST_BY_FUNCTION = { from: ['bpchar', 'name', 'char', 'bool', 'inet', 'cidr'], to: ['name', 'char', 'regclass'] }
const RELABELLED = /^(cidr inet|(var)?bit (var)?bit|jsonb? jsonb?|(int4|oid|reg\w+) (oid|reg\w+))$/

export function constantOf(value: Value, type: SqlType, storer: Storer): Constant {
  const node = { kind: 'constant', typeOid: storer.use(type.oid), modifier: NO_MODIFIER } as const
  if (value === null) return node
  if (!type.dependsOnEnvironment) return { ...node, text: type.format(value, storer.binding.session) }
  if (type === regclassType || type === regtypeType) storer.use(Number(value))
  const writer = new ByteWriter()
  type.write(value, writer)
  return { ...node, bytes: writer.bytes.toString('hex', writer.start, writer.end) }
}

/** Only an interval needs its modifier in order to be read. */
function readLiteral(text: string | undefined, { type, modifier }: ModifiedType, storer: Storer): Typed {
  if (text !== undefined && isLobType(type)) return typed({ ...constantOf(null, type, storer), text }, type)
  if (text === undefined || type !== intervalType || modifier === NO_MODIFIER) {
    return typed(constantOf(text === undefined ? null : type.parse(text, storer.binding.session), type, storer), type)
  }
  const value = required(intervalType.modifiers, 'modifiers').apply(parseInterval(text, modifier), modifier, true)
  return typed({ ...constantOf(value, type, storer), modifier }, type, modifier)
}

function isDoneByCall(from: SqlType, to: SqlType): boolean {
  if (from.element || to.element || isRecordType(to) || from.oid === to.oid) return false
  if (from.category !== 'string' && to.category !== 'string')
    return !RELABELLED.test(`${from.internalName} ${to.internalName}`)
  return CAST_BY_FUNCTION.from.includes(from.internalName) || CAST_BY_FUNCTION.to.includes(to.internalName)
}

function convertTo(value: Typed, target: ModifiedType, isImplicit: boolean, storer: Storer): Typed {
  const { node } = value
  const { type, modifier } = target
  const domain = storer.binding.catalog.domainOf({ domainId: type.base && type.oid })
  if (domain) return intoDomain(value, domain, isImplicit, storer)
  if (isAnonymousRecord(type) && isRecordType(value.type)) return value
  const named = value.entries && storer.binding.catalog.rowTypeOf(type)
  if (named) return namedRow(value.entries, named, isImplicit, storer)
  if (node.kind === 'collate') {
    const inner = convertTo({ ...value, node: node.operand }, target, isImplicit, storer)
    return (type.element ?? type).category === 'string' ? { ...inner, node: { ...node, operand: inner.node } } : inner
  }
  if (node.kind === 'constant' && isUnknown(value.type) && !isUnknown(type)) {
    const read = readLiteral(node.text, target, storer)
    if (!isImplicit) return convertTo(read, target, false, storer)
    return read.node.kind === 'constant' ? { ...read, node: { ...read.node, wasUntyped: true } } : read
  }
  const isSameType = value.type.oid === type.oid && value.domain === undefined
  if (isSameType && (modifier === value.modifier || (isImplicit && modifier === NO_MODIFIER))) return value
  const isCall = (modifier !== NO_MODIFIER && !type.element) || isDoneByCall(value.type, type)
  const typeOid = storer.use(type.oid)
  return typed({ kind: 'cast', operand: node, typeOid, modifier, isImplicit, isCall }, type, modifier)
}

function namedRow(
  entries: readonly Typed[],
  { id, columns }: RowTypeDefinition,
  isImplicit: boolean,
  storer: Storer,
): Typed {
  const { catalog } = storer.binding
  // A comparison may take a row whose fields do not fit, and fail only when it is run.
  if (entries.length !== columns.length) throw dissimilarRecords()
  const args = columns.map((column, index) => {
    const target = { type: catalog.typeByOid(declaredOidOf(column)), modifier: column.modifier }
    return convertTo(required(entries[index], 'an entry'), target, isImplicit, storer).node
  })
  const columnIds = columns.map((column) => column.id)
  return typed({ kind: 'row', typeOid: storer.use(id), columnIds, args, isImplicit }, catalog.typeByOid(id))
}

function intoDomain(value: Typed, domain: DomainDefinition, isImplicit: boolean, storer: Storer): Typed {
  if (value.domain === domain) return value
  const base = { type: storer.binding.catalog.typeByOid(domain.typeOid), modifier: domain.modifier }
  const { node: operand } = (value.literal ?? value.entries) ? convertTo(value, base, true, storer) : value
  const typeOid = storer.use(domain.id)
  const node: Scalar = { kind: 'cast', operand, typeOid, modifier: NO_MODIFIER, isImplicit, isCall: false }
  return { node, ...base, domain }
}

export function implicitly(value: Typed, type: SqlType, storer: Storer): Typed {
  return convertTo(value, { type, modifier: NO_MODIFIER }, true, storer)
}

export function assigned(value: Typed, column: ModifiedType, storer: Storer): Typed {
  return convertTo(value, column, true, storer)
}

export function explicitly(value: Typed, target: TypeOrDomain, storer: Storer): Typed {
  return target.domain ? intoDomain(value, target.domain, false, storer) : convertTo(value, target, false, storer)
}

/** A literal gets the type that the binder gave it. Anything else is left for its context to convert again. */
export function settled(value: Typed, storer: Storer, modifier: Modifier = NO_MODIFIER): Typed {
  if (value.literal === undefined) return value
  return convertTo(value, { type: storer.notes.literals.get(value.literal) ?? textType, modifier }, true, storer)
}

/** The arms of a CASE or COALESCE. They stay in a domain only if all are in it. */
export function unified(
  values: readonly Typed[],
  type: SqlType,
  storer: Storer,
): { nodes: Scalar[]; domain: DomainDefinition | undefined } {
  const domain = values[0]?.domain
  if (domain && values.every((value) => value.domain === domain)) return { nodes: nodesIn(values), domain }
  return { nodes: values.map((value) => implicitly(value, type, storer).node), domain: undefined }
}

export function storeCondition(node: Node | undefined, storer: Storer): Scalar {
  return implicitly(storer.scalar(node), boolType, storer).node
}
