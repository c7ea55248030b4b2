/** The type of an enum. A value is its label's rank, so it compares as a number and survives a renaming. */

import { type SqlError, sqlError } from '../../context/sql-error.ts'
import { arrayOf } from '../types/array.ts'
import { float8Type } from '../types/float.ts'
import { quoteIdentifier } from '../types/identifier.ts'
import { invalidParameter, quoteInput } from '../types/input.ts'
import { orderingOf } from '../types/members.ts'
import type { SqlType } from '../types/type.ts'
import type { EnumDefinition } from './objects.ts'

const types = new WeakMap<EnumDefinition, SqlType<number>>()

export function enumTypeOf(definition: EnumDefinition): SqlType<number> {
  const known = types.get(definition)
  if (known) return known
  const type = createType(definition)
  types.set(definition, type)
  // The first to ask for an array type fixes its oid.
  arrayOf(type, definition.arrayOid)
  return type
}

function createType({ id: oid, name: internalName, labels }: EnumDefinition): SqlType<number> {
  const name = quoteIdentifier(internalName)
  const byName = new Map(labels.map((label) => [label.name, label]))
  const byRank = new Map(labels.map((label) => [label.rank, label]))
  const byId = new Map(labels.map((label) => [label.id, label]))
  // Only a statement that follows a row to a version newer than its snapshot can meet a label it does not know.
  const tooNew = (): SqlError =>
    sqlError('serialization_failure', `could not serialize access due to a concurrent change to type ${name}`)
  const known = <L>(label: L | undefined): L => {
    if (label === undefined) throw tooNew()
    return label
  }
  const format = (rank: number): string => known(byRank.get(rank)).name
  const parse = (text: string): number => {
    const label = byName.get(text)
    if (label) return label.rank
    throw sqlError('invalid_text_representation', `invalid input value for enum ${name}: ${quoteInput(text)}`)
  }
  return {
    name,
    internalName,
    oid,
    category: 'enum',
    preferred: false,
    // A copy, because types that share an ordering can be compared with each other.
    ordering: { ...orderingOf(float8Type) },
    // Labels can be renamed, so their text must not reach an index key.
    dependsOnEnvironment: true,
    parse,
    format,
    fromJs(value: unknown): number {
      if (typeof value === 'string') return parse(value)
      throw invalidParameter(name, value)
    },
    toJs: format,
    write: (rank, writer) => writer.varint(known(byRank.get(rank)).id),
    read: (reader) => known(byId.get(reader.varint())).rank,
    skip: (reader) => reader.skipVarint(),
  }
}
