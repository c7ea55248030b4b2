/** What arrays and records share: both hold values that may be null, and a null member sorts last. */
import { sqlError } from '../../context/sql-error.ts'
import type { Key } from '../../store/contract.ts'
import type { ByteReader, ByteWriter } from './bytes.ts'
import type { Datum, Ordering, SqlType, Value } from './type.ts'

/** Ends a list of members' keys, so that a shorter list sorts first. */
export const END_OF_MEMBERS: Key = '\x00'

export function orderingOf(type: SqlType): Ordering<Datum> {
  if (type.ordering !== undefined) return type.ordering
  throw sqlError('undefined_function', `could not identify an equality operator for type ${type.name}`)
}

export function compareMembers(left: Value, right: Value, ordering: Ordering<Datum>): number {
  return left === null || right === null
    ? Number(left === null) - Number(right === null)
    : ordering.compare(left, right)
}

export function memberKey(value: Value, ordering: Ordering<Datum>): Key {
  return value === null ? '\x02' : `\x01${ordering.encodeKey(value)}`
}

export function writeMember(value: Value, type: SqlType, writer: ByteWriter): void {
  writer.byte(value === null ? 0 : 1)
  if (value !== null) type.write(value, writer)
}

export function readMember(type: SqlType, reader: ByteReader): Value {
  return reader.byte() === 0 ? null : type.read(reader)
}

export function skipMember(type: SqlType, reader: ByteReader): void {
  if (reader.byte() !== 0) type.skip(reader)
}

/**
 * Reads a field of a row, or a bound of a range, up to one of the `stops`. Its text is null if there is none at all.
 * Undefined if the input ends first.
 */
export function readMemberText(
  input: string,
  start: number,
  stops: string,
): { text: string | null; end: number } | undefined {
  const pieces: string[] = []
  let isQuoted = false
  let from = start
  for (let at = start; at < input.length; at++) {
    const character = input.charAt(at)
    if (!isQuoted && stops.includes(character))
      return { text: at === start ? null : pieces.join('') + input.slice(from, at), end: at }
    if (character !== '"' && character !== '\\') continue
    pieces.push(input.slice(from, at))
    from = at + 1
    if (character === '\\' || (isQuoted && input[from] === '"')) at++
    else isQuoted = !isQuoted
  }
  return undefined
}
