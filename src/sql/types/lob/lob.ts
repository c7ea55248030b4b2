/**
 * BLOB and CLOB. Their stored form, which is part of the file format, is a version byte and a node:
 *
 *     0 | varint length | blob                                     a chunk
 *     1 | varint length | varints: bytes, height, address, block size, checksum   a block
 *     2 | varint count | nodes                                     a branch
 *
 * A table's row has a small chunk or a block, and so both lengths. Only rows that spill have branches.
 */

import { required } from '../../../context/invariant.ts'
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import { Block, Branch, Chunk, type Lob } from '../../../store/lob/node.ts'
import { piecesOf } from '../../../store/lob/rope.ts'
import { asBuffer, byteaType } from '../bytea.ts'
import type { ByteReader, ByteWriter } from '../bytes.ts'
import { checkLength, invalidParameter } from '../input.ts'
import type { Environment, Modifier, ModifierRules, Presentation, SqlType } from '../type.ts'
import { asPiece, lobOf, type Piece } from './intake.ts'
import type { LobKind } from './kind.ts'

export interface LobType extends SqlType<Lob> {
  readonly name: LobKind
}

const FORM_VERSION = 1
const CHUNK = 0
const BLOCK = 1
const BRANCH = 2
const MAX_MODIFIER = 2 ** 31 - 1

function writeNode(node: Lob, writer: ByteWriter): void {
  if (node.kind === 'branch') {
    writer.byte(BRANCH)
    writer.varint(node.children.length)
    for (const child of node.children) writeNode(child, writer)
    return
  }
  writer.byte(node.kind === 'chunk' ? CHUNK : BLOCK)
  writer.varint(node.length)
  if (node.kind === 'chunk') writer.blob(node.bytes)
  else
    for (const field of [node.sizeBytes, node.height, node.address, node.blockBytes, node.checksum])
      writer.varint(field)
}

function readNode(reader: ByteReader): Lob {
  const tag = reader.byte()
  const length = reader.varint()
  if (tag === CHUNK) return new Chunk(asBuffer(reader.blob()), length)
  if (tag === BRANCH) return new Branch(Array.from({ length }, () => readNode(reader)))
  const shape = { length, sizeBytes: reader.varint(), height: reader.varint() }
  return new Block(reader.varint(), reader.varint(), reader.varint(), shape)
}

function skipNode(reader: ByteReader): void {
  const tag = reader.byte()
  const count = reader.varint()
  if (tag === CHUNK) reader.skipBlob()
  else if (tag === BRANCH) for (let child = 0; child < count; child++) skipNode(reader)
  else for (let field = 0; field < 5; field++) reader.skipVarint()
}

function afterVersion(reader: ByteReader): ByteReader {
  const version = reader.byte()
  if (version !== FORM_VERSION) throw unsupported(`version ${version} of the large object format`)
  return reader
}

export function tooLong(kind: LobKind, limit: Modifier): SqlError {
  return sqlError('string_data_right_truncation', `value too long for type ${kind}(${limit})`)
}

/** `apply` cannot read a value, so it cuts no blanks. Casts and assignments use `fitToLength`, which does. */
function lengthRules(kind: LobKind): ModifierRules<Lob> {
  return {
    pack([length = 0, ...rest]: readonly number[]): Modifier {
      if (rest.length > 0) throw sqlError('invalid_parameter_value', 'invalid type modifier')
      if (length >= 1 && length <= MAX_MODIFIER) return length
      throw sqlError('invalid_parameter_value', `length for type ${kind} must be from 1 to ${MAX_MODIFIER}`)
    },
    describe: (modifier) => `${kind}(${modifier})`,
    apply(value: Lob, modifier: Modifier): Lob {
      if (value.length > modifier) throw tooLong(kind, modifier)
      return value
    },
  }
}

/** What a parameter's string or bytes stand for. A BLOB's string is its text form, as a bytea's is. */
export function contentOf(kind: LobKind, piece: Piece, environment: Environment): Piece {
  return kind === 'blob' && typeof piece === 'string' ? asBuffer(byteaType.fromJs(piece, environment)) : piece
}

function lobType(kind: LobKind, oid: number): LobType {
  const fromPiece = (piece: Piece, environment: Environment): Lob =>
    lobOf(environment.lobs.store, kind, contentOf(kind, piece, environment))
  return {
    name: kind,
    internalName: kind,
    oid,
    category: 'user',
    preferred: false,
    modifiers: lengthRules(kind),
    parse: fromPiece,
    format(value: Lob, environment: Presentation): string {
      checkLength(value.sizeBytes)
      const bytes = Buffer.concat([...piecesOf(required(environment.lobs, 'large objects').store, value)])
      return kind === 'blob' ? byteaType.format(bytes, environment) : bytes.toString()
    },
    fromJs(value: unknown, environment: Environment): Lob {
      const piece = asPiece(value)
      const lob = piece === undefined ? environment.lobs.valueOfHandle(kind, value) : fromPiece(piece, environment)
      if (lob === undefined) throw invalidParameter(kind, value)
      return lob
    },
    toJs: (value, environment) => environment.lobs.handleFor(kind, value),
    write(value: Lob, writer: ByteWriter): void {
      writer.byte(FORM_VERSION)
      writeNode(value, writer)
    },
    read: (reader) => readNode(afterVersion(reader)),
    skip: (reader) => skipNode(afterVersion(reader)),
  }
}

export const blobType: LobType = lobType('blob', 13_100)
export const clobType: LobType = lobType('clob', 13_101)

export function isLobType(type: SqlType): type is LobType {
  return type === blobType || type === clobType
}
