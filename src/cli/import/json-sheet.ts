/**
 * JSON Lines, and likewise an array of objects or objects that span lines. Numbers keep every digit.
 *
 * Keys that are spelled alike, such as `userId` and `user_id`, are one column, until an object that has both, or a table
 * that has both, shows that they are two.
 */
import { MAX_TABLE_COLUMNS } from '../../context/limits.ts'
import { SqlError } from '../../context/sql-error.ts'
import { JsonScanner } from '../../sql/types/json/scanner.ts'
import type { TextFile } from '../text/text-file.ts'
import { matchKey } from './names.ts'
import { type Cell, faultAt, type Sheet, type SheetRow } from './sheet.ts'

const BETWEEN_OBJECTS = ' \t\r\n,[]\ufeff'

export class JsonSheet implements Sheet {
  readonly name: string
  readonly delimiter: undefined
  readonly headings: string[] = []
  isSettled = false
  readonly #file: TextFile
  readonly #positions = new Map<string, number>()
  /** The spellings whose keys each have a column of their own. */
  readonly #split = new Set<string>()

  constructor(file: TextFile) {
    this.name = file.name
    this.#file = file
  }

  get notices(): string[] {
    return [...this.#positions]
      .filter(([key, position]) => key !== this.headings[position])
      .map(([key, position]) => `the keys "${this.headings[position]}" and "${key}" were read as one column`)
  }

  keepApart(names: readonly string[]): void {
    const spellings = new Set<string>()
    for (const spelling of names.map(spellingOf)) {
      if (spellings.has(spelling)) this.#splitColumn(spelling)
      spellings.add(spelling)
    }
  }

  async *batches(): AsyncIterable<SheetRow[]> {
    const splitter = new ObjectSplitter(this.#file)
    this.isSettled = true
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
        if (cells[position] !== undefined) {
          if (!this.#splitColumn(spellingOf(key))) throw faultAt(this, line, `this object has the key "${key}" twice`)
          return this.#cellsOf(line, text)
        }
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
    const spelling = spellingOf(key)
    const known = this.#split.has(spelling) ? -1 : this.headings.findIndex((other) => spellingOf(other) === spelling)
    const position = known < 0 ? this.headings.push(key) - 1 : known
    if (position >= MAX_TABLE_COLUMNS) throw faultAt(this, line, `a table has at most ${MAX_TABLE_COLUMNS} columns`)
    this.#positions.set(key, position)
    return position
  }

  /** The first key keeps the column, and the others are placed anew. False if no keys shared it. */
  #splitColumn(spelling: string): boolean {
    const guests = [...this.#positions].filter(([key, at]) => key !== this.headings[at] && spellingOf(key) === spelling)
    this.#split.add(spelling)
    for (const [key] of guests) this.#positions.delete(key)
    if (guests.length > 0) this.isSettled = false
    return guests.length > 0
  }
}

/** `_id` is seldom another way to write `id`. */
function spellingOf(key: string): string {
  return (key.startsWith('_') ? '_' : '') + (matchKey(key) || key)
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
