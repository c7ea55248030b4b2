/** JSON Lines, and likewise an array of objects or objects that span lines. Numbers keep every digit. */
import { MAX_TABLE_COLUMNS } from '../../context/limits.ts'
import { SqlError } from '../../context/sql-error.ts'
import { JsonScanner } from '../../sql/types/json/scanner.ts'
import type { TextFile } from '../text/text-file.ts'
import { type Cell, faultAt, matchKey, type Sheet, type SheetRow } from './sheet.ts'

const BETWEEN_OBJECTS = ' \t\r\n,[]\ufeff'

export class JsonSheet implements Sheet {
  readonly name: string
  readonly delimiter: undefined
  readonly headings: string[] = []
  readonly notices: readonly string[] = []
  readonly #file: TextFile
  readonly #positions = new Map<string, number>()

  constructor(file: TextFile) {
    this.name = file.name
    this.#file = file
  }

  async *batches(): AsyncIterable<SheetRow[]> {
    const splitter = new ObjectSplitter(this.#file)
    for await (const piece of this.#file.pieces()) {
      yield splitter.split(piece).map(({ line, text }) => ({ line, cells: this.#cellsOf(line, text) }))
    }
    splitter.finish()
  }

  #cellsOf(line: number, text: string): Cell[] {
    const scanner = new JsonScanner(text)
    const cells: Cell[] = []
    try {
      for (let key = scanner.nextKey(true); key !== undefined; key = scanner.nextKey(false)) {
        const position = this.#positions.get(key) ?? this.#place(key, line)
        if (cells[position] !== undefined) throw faultAt(this, line, `this object has the key "${key}" twice`)
        const kind = scanner.peekKind()
        const value = kind === 'string' ? scanner.readString() : scanner.readRaw()
        cells[position] = kind === 'string' ? value : kind === 'null' ? null : { kind, text: value }
      }
      scanner.finish()
    } catch (error) {
      throw error instanceof SqlError
        ? faultAt(this, line, `this is not JSON. ${error.detail ?? error.message}`)
        : error
    }
    return cells
  }

  #place(key: string, line: number): number {
    const spelling = (heading: string): string => (heading.startsWith('_') ? '_' : '') + (matchKey(heading) || heading)
    const known = this.headings.findIndex((heading) => spelling(heading) === spelling(key))
    const position = known < 0 ? this.headings.push(key) - 1 : known
    if (position >= MAX_TABLE_COLUMNS) throw faultAt(this, line, `a table has at most ${MAX_TABLE_COLUMNS} columns`)
    this.#positions.set(key, position)
    return position
  }
}

/** Finds where each object ends by counting braces, and leaves the rest to the scanner. */
class ObjectSplitter {
  readonly #file: TextFile
  #line = 1
  #startLine = 1
  #earlierText = ''
  #depth = 0
  #openArrays = 0
  #state: 'plain' | 'string' | 'escape' = 'plain'

  constructor(file: TextFile) {
    this.#file = file
  }

  split(piece: string): { line: number; text: string }[] {
    const objects: { line: number; text: string }[] = []
    let start = 0
    for (let at = 0; at < piece.length; at++) {
      const character = piece.charAt(at)
      if (this.#state !== 'plain') this.#readInString(character)
      else if (character === '\n') this.#line++
      else if (this.#depth === 0) {
        this.#readBetween(character)
        start = at
      } else if (character === '"') this.#state = 'string'
      else if (character === '{') this.#depth++
      else if (character === '}' && --this.#depth === 0) {
        objects.push({ line: this.#startLine, text: this.#earlierText + piece.slice(start, at + 1) })
        this.#earlierText = ''
      }
    }
    if (this.#depth > 0) this.#earlierText += piece.slice(start)
    return objects
  }

  finish(): void {
    if (this.#depth > 0) throw faultAt(this.#file, this.#startLine, 'this object is never closed')
    if (this.#openArrays !== 0) throw faultAt(this.#file, this.#line, 'the array is never closed')
  }

  #readInString(character: string): void {
    if (character === '\n') throw faultAt(this.#file, this.#line, 'a string is not closed on this line')
    if (this.#state === 'escape') this.#state = 'string'
    else if (character === '\\') this.#state = 'escape'
    else if (character === '"') this.#state = 'plain'
  }

  #readBetween(character: string): void {
    if (character === '[') this.#openArrays++
    if (character === ']') this.#openArrays--
    if (BETWEEN_OBJECTS.includes(character)) return
    if (character !== '{') throw faultAt(this.#file, this.#line, 'each row must be a JSON object')
    this.#depth = 1
    this.#startLine = this.#line
  }
}
