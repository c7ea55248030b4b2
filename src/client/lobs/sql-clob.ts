import type { LobHandle } from '../../actors/index.ts'
import { cloneOf, readWhole, SqlLob } from './sql-lob.ts'
import { requirePiece } from './streams.ts'

/** A CLOB, which counts code points. Writing changes this copy alone; a row changes when a statement stores the handle in it. */
export class SqlClob extends SqlLob<string> {
  readonly #handle: LobHandle

  constructor(handle: LobHandle) {
    super(handle)
    this.#handle = handle
  }

  /** Up to `length` characters; none at one past the end. */
  async getSubString(position: number, length: number): Promise<string> {
    return (await this.#handle.run((editor) => editor.read(position, length))).toString()
  }

  /** Overwrites and extends. Resolves to the number of characters written. */
  setString(position: number, text: string): Promise<number> {
    return this.#handle.run((editor) => editor.write(position, requirePiece(text)))
  }

  async text(): Promise<string> {
    return (await this.#handle.run(readWhole)).toString()
  }

  /** An independent copy, in constant time. */
  async clone(): Promise<SqlClob> {
    const copy = await cloneOf(this.#handle)
    return copy.standBehind(new SqlClob(copy))
  }
}
