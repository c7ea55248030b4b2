/** Reads a script of any length through a window of whole lines, which grows only to hold one statement. */
import { MAX_STATEMENT_CHARACTERS } from '../../context/limits.ts'
import { dataStart, endlessDataError, findEndOfData } from '../../sql/parse/copy-block.ts'
import { lineNumber, nextItem, type Place, type Script } from './script.ts'

export interface ScriptItem extends Place {
  readonly text: string
}

export class ScriptReader {
  #window: Script
  #at = 0
  /** What has been read beyond the window's last line. */
  #rest = ''
  #pieces: AsyncIterator<string> | undefined

  constructor(name: string | undefined, source: string | AsyncIterator<string>) {
    this.#window = { name, text: typeof source === 'string' ? source : '', firstLine: 1 }
    this.#pieces = typeof source === 'string' ? undefined : source
  }

  get line(): number {
    return lineNumber({ script: this.#window, offset: this.#at })
  }

  async next(): Promise<ScriptItem | undefined> {
    for (;;) {
      const item = nextItem(this.#window.text, this.#at)
      const isSettled = item !== undefined && (item.terminated || item.text.length > MAX_STATEMENT_CHARACTERS)
      if (!isSettled && (await this.#slide())) continue
      if (item === undefined) return undefined
      this.#at = item.offset + item.text.length
      return { script: this.#window, offset: item.offset, text: item.text }
    }
  }

  /** The lines that follow a COPY statement, up to the one that ends them. */
  copyData(): AsyncIterable<string> {
    this.#at = dataStart(this.#window.text, this.#at)
    return this.#readData()
  }

  async *#readData(): AsyncIterable<string> {
    do {
      const { text } = this.#window
      const marker = findEndOfData(text, this.#at)
      const data = text.slice(this.#at, marker?.end)
      this.#at = marker?.next ?? text.length
      yield data
      if (marker) return
    } while (await this.#slide())
    throw endlessDataError()
  }

  /** Drops the lines that are done with, and at least doubles what is left. False at the end of the script. */
  async #slide(): Promise<boolean> {
    if (this.#pieces === undefined) return false
    const { name, text } = this.#window
    const start = this.#at === 0 ? 0 : text.lastIndexOf('\n', this.#at - 1) + 1
    let more = ''
    while (this.#pieces !== undefined && more.length <= text.length - start) {
      const { done, value } = await this.#pieces.next()
      const piece: string = done ? '' : value
      const cut = piece.lastIndexOf('\n') + 1
      if (done) this.#pieces = undefined
      if (done || cut > 0) more += this.#rest + piece.slice(0, cut)
      this.#rest = cut > 0 ? piece.slice(cut) : this.#rest + piece
    }
    this.#window = {
      name,
      text: text.slice(start) + more,
      firstLine: lineNumber({ script: this.#window, offset: start }),
    }
    this.#at -= start
    return true
  }
}
