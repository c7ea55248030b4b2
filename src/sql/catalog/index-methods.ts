/** The methods that an index can name with USING, and their operator classes. A new method is an entry here. */

import { required } from '../../context/invariant.ts'
import type { SqlType } from '../types/type.ts'
import type { IndexDefinition } from './objects.ts'

export interface IndexMethod {
  readonly name: string
  readonly oid: number
  readonly canBeUnique: boolean
  /** False while nothing makes its entries. Its indexes are then recorded as empty, and no query uses them. */
  readonly isBuilt: boolean
  /** The classes that it has beyond the plain ones, each with the extension that supplies it in PostgreSQL. */
  readonly extensionClasses?: Readonly<Record<string, string>>
  /** The extension that lets it take plain values, such as integers, in PostgreSQL. */
  readonly scalarExtension?: string
}

export const BTREE: IndexMethod = { name: 'btree', oid: 403, canBeUnique: true, isBuilt: true }

export const INDEX_METHODS: readonly IndexMethod[] = [
  BTREE,
  // A B-tree answers whatever a hash index would.
  { name: 'hash', oid: 405, canBeUnique: false, isBuilt: true },
  {
    name: 'gist',
    oid: 783,
    canBeUnique: false,
    isBuilt: false,
    extensionClasses: { gist_trgm_ops: 'pg_trgm' },
    scalarExtension: 'btree_gist',
  },
  {
    name: 'gin',
    oid: 2742,
    canBeUnique: false,
    isBuilt: false,
    extensionClasses: { gin_trgm_ops: 'pg_trgm' },
    scalarExtension: 'btree_gin',
  },
  { name: 'brin', oid: 3580, canBeUnique: false, isBuilt: false },
  { name: 'spgist', oid: 4000, canBeUnique: false, isBuilt: false },
]

/** The built-in classes whose equality and order are the type's own, which under the C collation the pattern ones are. */
const PLAIN_CLASS =
  /^(array|bit|varbit|range|record|bool|bpchar|bytea|char|date|enum|float[48]|inet|int[248]|interval|jsonb|name|numeric|oid|text|time|timestamp(tz)?|uuid|varchar)(_pattern|_path|_minmax)?_ops$/

/** The types that are indexed as another is. */
const INDEXED_AS: Readonly<Record<string, string>> = { varchar: 'text', cidr: 'inet' }

export function findIndexMethod(name: string): IndexMethod | undefined {
  return INDEX_METHODS.find((method) => method.name === name)
}

export function methodOf({ method = BTREE.name }: Pick<IndexDefinition, 'method'>): IndexMethod {
  return required(findIndexMethod(method), 'an index method')
}

export function extensionOfClass({ extensionClasses = {} }: IndexMethod, operatorClass: string): string | undefined {
  return Object.hasOwn(extensionClasses, operatorClass) ? extensionClasses[operatorClass] : undefined
}

/** The extension that PostgreSQL needs for a part of an index, if any. */
export function extensionFor(
  method: IndexMethod,
  operatorClass: string | undefined,
  type: SqlType | undefined,
): string | undefined {
  if (operatorClass !== undefined) return extensionOfClass(method, operatorClass)
  return type && !type.element && !type.subtype && type.internalName !== 'jsonb' ? method.scalarExtension : undefined
}

export function hasOperatorClass(method: IndexMethod, name: string): boolean {
  return PLAIN_CLASS.test(name) || extensionOfClass(method, name) !== undefined
}

/** Whether the method takes this class for the type when none is named. */
export function isDefaultClass(method: IndexMethod, name: string, type: SqlType): boolean {
  const family = type.element ? 'array' : ['enum', 'range'].includes(type.category) ? type.category : type.internalName
  const suffix = method.name === 'brin' ? '_minmax_ops' : '_ops'
  // GiST has no default for addresses.
  return name === (INDEXED_AS[family] ?? family) + suffix && !(method.name === 'gist' && name === 'inet_ops')
}

/** An index and the constraint that it enforces share an id and a name, but each has a comment of its own. */
export function commentOnIndex({ constraint, comment, indexComment }: IndexDefinition): string | undefined {
  return constraint ? indexComment : comment
}
