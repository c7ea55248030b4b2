import type { LobHandle } from '../../actors/index.ts'
import { BlobChannel } from './blob-channel.ts'
import { cloneOf, plainBytes, readWhole, SqlLob } from './sql-lob.ts'
import { requirePiece } from './streams.ts'

/** A BLOB. Writing changes this copy alone; a row changes when a statement stores the handle in it. */
export class SqlBlob extends SqlLob<Uint8Array> {
  readonly #handle: LobHandle

  constructor(handle: LobHandle) {
    super(handle)
    this.#handle = handle
  }

  /** Up to `length` bytes; none at one past the end. */
  async getBytes(position: number, length: number): Promise<Uint8Array> {
    return plainBytes(await this.#handle.run((editor) => editor.read(position, length)))
  }

  /** Overwrites and extends. Resolves to the number of bytes written. */
  setBytes(position: number, bytes: Uint8Array): Promise<number> {
    return this.#handle.run((editor) => editor.write(position, requirePiece(bytes)))
  }

  async bytes(): Promise<Uint8Array> {
    return plainBytes(await this.#handle.run(readWhole))
  }

  /** An independent copy, in constant time. */
  async clone(): Promise<SqlBlob> {
    const copy = await cloneOf(this.#handle)
    return copy.standBehind(new SqlBlob(copy))
  }

  /** A position of its own that moves as it reads and writes. It starts at 1. */
  channel(): BlobChannel {
    return new BlobChannel(this.#handle)
  }
}
