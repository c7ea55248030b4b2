/** Gathers SQL text, with PostgreSQL's line breaks and indentation. */

export const CLAUSE_INDENT = 8
export const ITEM_INDENT = 4
/** Deeper than this, the indentation grows slowly and wraps round. */
const INDENT_LIMIT = 40

export class Layout {
  depth = 0
  readonly #pieces: string[] = []
  #pendingBreak: (() => void) | undefined

  write(text: string): void {
    if (text === '') return
    const pending = this.#pendingBreak
    this.#pendingBreak = undefined
    pending?.()
    this.#pieces.push(text)
  }

  list<T>(items: readonly T[], write: (item: T, index: number) => void, separator = ', '): void {
    for (const [index, item] of items.entries()) {
      if (index > 0) this.write(separator)
      write(item, index)
    }
  }

  /** Starts a line with `text`. The depth changes by `before` and `after` around it, and `extra` moves this line alone. */
  line(text: string, before = 0, after = 0, extra = 0): void {
    this.#pendingBreak = undefined
    this.depth += before
    const { depth } = this
    const indent = depth < INDENT_LIMIT ? Math.max(depth, 0) : Math.floor((depth - INDENT_LIMIT) / 4) % INDENT_LIMIT
    this.#trimEnd()
    this.#pieces.push(`\n${' '.repeat(indent + extra)}${text}`)
    this.depth = Math.max(depth + after, 0)
  }

  /** Starts a line for a keyword such as WHERE, to the left of the query's other lines. */
  clause(keyword: string, extra = 0): void {
    this.line(keyword, -CLAUSE_INDENT, CLAUSE_INDENT, extra)
  }

  /** Puts the next entry of a select or FROM list on a new line, unless it begins one itself, as CASE does. */
  nextEntry(): void {
    const { depth } = this
    this.#pendingBreak = () => {
      const inner = this.depth
      this.depth = depth
      this.clause('', ITEM_INDENT)
      this.depth = inner
    }
  }

  toString(): string {
    return this.#pieces.join('')
  }

  #trimEnd(): void {
    for (let last = this.#pieces.pop(); last !== undefined; last = this.#pieces.pop()) {
      let end = last.length
      while (last[end - 1] === ' ') end--
      if (end === 0) continue
      this.#pieces.push(last.slice(0, end))
      return
    }
  }
}
