/** How rows become the entries of one index. */
import { invariant } from '../../../../context/invariant.ts'
import { type Key, prefixRange, type Reader, type Space } from '../../../../store/contract.ts'
import type { IndexDefinition } from '../../../catalog/objects.ts'
import { encodeKeyPart } from '../../../types/key-encoding.ts'
import type { Row, SqlType, Value } from '../../../types/type.ts'
import { bytesOf } from './stored-bytes.ts'

export interface KeyPart {
  /** Where an extended row holds the value. */
  readonly position: number
  readonly type: SqlType
  readonly descending: boolean
  readonly nullsFirst: boolean
}

/** Its methods take rows that `TableShape` has extended with the values of index expressions and predicates. */
export class IndexShape {
  readonly definition: IndexDefinition
  readonly space: Space
  readonly parts: readonly KeyPart[]
  /** The table's rows are stored under this key, so the index has no entries of its own. */
  readonly isClustered: boolean
  readonly isDeferrable: boolean
  readonly #predicatePosition: number | undefined

  constructor(
    definition: IndexDefinition,
    tableSpace: Space,
    parts: readonly KeyPart[],
    predicatePosition: number | undefined,
  ) {
    this.definition = definition
    this.space = definition.space
    this.parts = parts
    this.isClustered = definition.space === tableSpace
    this.isDeferrable = definition.constraint?.deferrable ?? false
    this.#predicatePosition = predicatePosition
    invariant(!(this.isClustered && this.isDeferrable), 'no table to be clustered on a deferrable key')
  }

  /** Whether a partial index holds the row. */
  covers(row: Row): boolean {
    return this.#predicatePosition === undefined || row[this.#predicatePosition] === true
  }

  encode(row: Row): Key {
    let key = ''
    for (const part of this.parts) key += encodePart(part, row[part.position] ?? null)
    return key
  }

  /** Whether no other row may have this row's values. */
  constrains(row: Row): boolean {
    if (!this.definition.unique) return false
    if (this.definition.nullsNotDistinct) return true
    for (const { position } of this.parts) if (row[position] === null) return false
    return true
  }

  /** Whether the row's encoded values alone are the key of its entry. */
  identifies(row: Row): boolean {
    return !this.isDeferrable && this.constrains(row)
  }

  entryKey(encoded: Key, row: Row, rowKey: Key): Key {
    return this.identifies(row) ? encoded : encoded + rowKey
  }

  /** A quick test, which may miss that two objects are equal. */
  isUnchanged(before: Row, after: Row): boolean {
    for (const { position } of this.parts) if (before[position] !== after[position]) return false
    return this.covers(before) === this.covers(after)
  }

  /** The key of the row that these values identify. */
  findRow(reader: Reader, encoded: Key): Key | undefined {
    const entry = reader.find(this.space, encoded)
    if (entry === undefined) return undefined
    return this.isClustered ? encoded : bytesOf(entry)
  }

  /** The key of the second row with these values, which only a deferrable index can have. */
  findDuplicate(reader: Reader, encoded: Key): Key | undefined {
    const entries = reader.scan(this.space, prefixRange(encoded), false)
    return entries.next() && entries.next() ? bytesOf(entries) : undefined
  }
}

export function encodePart(part: KeyPart, value: Value): Key {
  return encodeKeyPart(part.type, value, part.descending, part.nullsFirst)
}
