/** What was typed in earlier sessions and in this one. A statement of several lines is recalled whole. */
import { appendFile, readFile, writeFile } from 'node:fs/promises'

export const HISTORY_SIZE = 1000
/** Statements may hold anything that the database does. */
const PRIVATE = { mode: 0o600 }

/** A file that cannot be read or written only means that less is remembered. */
export class History {
  /** Newest first. */
  readonly entries: string[]
  readonly #path: string | undefined

  private constructor(path: string | undefined, entries: string[]) {
    this.#path = path
    this.entries = entries
  }

  static async load(path: string | undefined): Promise<History> {
    if (path === undefined) return new History(path, [])
    const lines = (await readFile(path, 'utf8').catch(() => '')).split('\n').filter((line) => line !== '')
    const kept = lines.slice(-HISTORY_SIZE)
    if (lines.length > 2 * HISTORY_SIZE) await writeFile(path, `${kept.join('\n')}\n`, PRIVATE).catch(() => {})
    return new History(path, kept.reverse())
  }

  /** As in shells, what starts with a space is not remembered. */
  async add(typed: string): Promise<void> {
    if (typed.startsWith(' ')) return
    const lines = typed.split('\n').filter((line) => line.trim() !== '')
    const entries = lines.every(canBeJoined) ? [lines.map((line) => line.trim()).join(' ')] : lines
    if (lines.length === 0 || entries[0] === this.entries[0]) return
    this.entries.unshift(...entries.slice(-HISTORY_SIZE).reverse())
    this.entries.splice(HISTORY_SIZE)
    if (this.#path !== undefined) await appendFile(this.#path, `${entries.join('\n')}\n`, PRIVATE).catch(() => {})
  }
}

/** False if the end of the line may mean something: in a comment, a string, a command or the data of a COPY. */
function canBeJoined(line: string): boolean {
  return !/--|['"$\\]/.test(line.replace(/'[^'\\]*'|"[^"]*"/g, ''))
}
