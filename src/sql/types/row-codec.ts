/**
 * The stored form of a row, which is part of the file format:
 *
 *     varint   revision, which each update raises
 *     varint   slot count; a column that was added later takes its missing value
 *     bytes    one bit for each of those slots, low bit first, set for a null
 *     values   each one that is not null, as its type writes it
 *
 * There is a slot for each column. A dropped column keeps its slot until the table is rewritten: old rows still have a
 * value there, which is skipped, and new rows have a null.
 */
import { required } from '../../context/invariant.ts'
import type { HeadTest, Slice } from '../../store/contract.ts'
import { ByteReader, ByteWriter } from './bytes.ts'
import { float8Type } from './float.ts'
import { int2Type, int4Type, int8Type } from './integer.ts'
import { numericType } from './numeric.ts'
import { bpcharType, textType, varcharType } from './text.ts'
import type { Datum, Row, SqlType, Value } from './type.ts'

/** The commonest types get a call site of their own, which the compiler can inline. */
const INTEGER = 0
const STRING = 1
const FLOAT = 2
const NUMERIC = 3
const OTHER = 4

const FORMS: ReadonlyMap<SqlType, number> = new Map<SqlType, number>([
  [int2Type, INTEGER],
  [int4Type, INTEGER],
  [int8Type, INTEGER],
  [textType, STRING],
  [varcharType, STRING],
  [bpcharType, STRING],
  [float8Type, FLOAT],
  [numericType, NUMERIC],
])

interface StoredColumn {
  readonly type: SqlType
  readonly form: number
  readonly missing: Value
  /** Where a decoder puts the value, or -1 to skip it. */
  readonly target: number
}

/** A varint of this length fits in 28 bits. */
const SMALL_INTEGER_BYTES = 4

const reader = new ByteReader()

export class RowCodec {
  readonly #columns: readonly StoredColumn[]
  readonly #writer = new ByteWriter()
  readonly #width: number

  /** All three are by slot. */
  constructor(types: readonly SqlType[], missingValues: readonly Value[] = [], isDropped: readonly boolean[] = []) {
    let width = 0
    this.#columns = types.map((type, slot) => ({
      type,
      form: FORMS.get(type) ?? OTHER,
      missing: missingValues[slot] ?? null,
      target: isDropped[slot] ? -1 : width++,
    }))
    this.#width = width
  }

  /** The slice is good until this codec next encodes. Values past the last column are ignored. */
  encode(row: readonly Value[], revision: number): Slice {
    const columns = this.#columns
    const writer = this.#writer.reset()
    writer.varint(revision)
    writer.varint(columns.length)
    const nullsAt = writer.end
    for (let position = 0; position < columns.length; position += 8) writer.byte(0)
    let slot = 0
    for (const { type, form, target } of columns) {
      const value = target < 0 ? null : (row[target] ?? null)
      if (value === null) setBit(writer.bytes, nullsAt, slot)
      else if (form === INTEGER && typeof value === 'number') writer.integer(value)
      else if (form === STRING && typeof value === 'string') writer.string(value)
      else type.write(value, writer)
      slot++
    }
    return writer
  }

  decode(slice: Slice): Row {
    return decodeInto(new Array<Value>(this.#width), this.#columns, slice)
  }

  /** Decodes only the columns at these positions, into a row that holds them in that order. */
  decoder(positions: readonly number[]): (slice: Slice) => Row {
    const width = positions.length
    const columns = this.#columnsUpTo(positions)
    const decode = (slice: Slice): Row => decodeInto(new Array<Value>(width), columns, slice)
    if (new Set(positions).size === width) return decode
    const sources = positions.map((position) => positions.indexOf(position))
    return (slice) => {
      const row = decode(slice)
      return sources.map((source) => required(row[source], 'a decoded column'))
    }
  }

  /** Whether the start of a row is enough for the decoder of these positions. Undefined if that reads to the row's end. */
  headTest(positions: readonly number[]): HeadTest | undefined {
    const columns = this.#columnsUpTo(positions)
    return columns.length < this.#columns.length ? (head) => endOf(columns, head) <= head.end : undefined
  }

  #columnsUpTo(positions: readonly number[]): StoredColumn[] {
    const all = this.#columns.map((column) => ({ ...column, target: positions.indexOf(column.target) }))
    return all.slice(0, all.findLastIndex(({ target }) => target >= 0) + 1)
  }

  revisionOf(slice: Slice): number {
    return reader.reset(slice).varint()
  }
}

/** Where the first columns of a row end. That is past the slice if they are cut short. */
function endOf(columns: readonly StoredColumn[], { bytes, start, end }: Slice): number {
  const source = new ByteReader(bytes.subarray(0, end), start)
  source.skipVarint()
  const count = source.varint()
  const nullsAt = source.position
  source.skip((count + 7) >> 3)
  for (const [slot, column] of columns.slice(0, count).entries()) {
    if (!((bytes[nullsAt + (slot >> 3)] ?? 0) & (1 << (slot & 7)))) skipValue(column, source)
  }
  return source.position
}

function setBit(bytes: Buffer, start: number, position: number): void {
  const at = start + (position >> 3)
  bytes[at] = (bytes[at] ?? 0) | (1 << (position & 7))
}

/** Scans spend most of their time here, so it reads the header and small integers itself. A count takes two bytes at most. */
function decodeInto(row: Row, columns: readonly StoredColumn[], slice: Slice): Row {
  const { bytes } = slice
  let at = slice.start
  while ((bytes[at++] ?? 0) >= 0x80);
  let count = bytes[at++] ?? 0
  if (count >= 0x80) count += ((bytes[at++] ?? 0) - 1) << 7
  const nullsAt = at
  at += (count + 7) >> 3
  for (let position = 0; position < columns.length; position++) {
    const column = required(columns[position], 'a column')
    const { target } = column
    if (position >= count || (bytes[nullsAt + (position >> 3)] ?? 0) & (1 << (position & 7))) {
      if (target >= 0) row[target] = position < count ? null : column.missing
      continue
    }
    if (column.form === INTEGER) {
      const start = at
      let folded = 0
      let byte = 0x80
      for (let shift = 0; byte >= 0x80; shift += 7) {
        byte = bytes[at++] ?? 0
        folded |= (byte & 0x7f) << shift
      }
      if (target < 0) continue
      if (at - start <= SMALL_INTEGER_BYTES) {
        row[target] = folded & 1 ? -(folded >> 1) : folded >> 1
        continue
      }
      at = start
    }
    const source = new ByteReader(bytes, at)
    if (target >= 0) row[target] = readValue(column, source)
    else skipValue(column, source)
    at = source.position
  }
  return row
}

function readValue({ type, form }: StoredColumn, source: ByteReader): Datum {
  if (form === INTEGER) return source.integer()
  if (form === STRING) return source.string()
  if (form === FLOAT) return source.float64()
  return form === NUMERIC ? numericType.read(source) : type.read(source)
}

function skipValue({ type, form }: StoredColumn, source: ByteReader): void {
  if (form === STRING) source.skipString()
  else if (form === FLOAT) source.skip(8)
  else type.skip(source)
}
