/** One line on the terminal that says how far long work has come. Short work, and a log file, never see it. */

import type { Io } from './io.ts'
import { printable } from './output/display.ts'

const INTERVAL_MS = 500
const ERASE_LINE = '\r\x1b[K'

export class Progress implements AsyncDisposable {
  /** Asked only when the line is drawn. */
  describe: () => string
  readonly #io: Io
  readonly #timer: NodeJS.Timeout | undefined
  readonly #startMs = performance.now()
  #isShown = false

  constructor(io: Io, isQuiet: boolean, activity: string) {
    this.describe = () => activity
    this.#io = io
    if (io.stderr.isTTY && !isQuiet) this.#timer = setInterval(() => this.#draw(), INTERVAL_MS)
  }

  /** Makes way for other output. */
  erase(): void {
    if (this.#isShown) this.#io.stderr.write(ERASE_LINE)
    this.#isShown = false
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.#timer)
    this.erase()
  }

  #draw(): void {
    const { stderr } = this.#io
    const line = printable(`${this.describe()} (${Math.round((performance.now() - this.#startMs) / 1000)} s)`)
    // A line that wrapped could not be erased.
    stderr.write(ERASE_LINE + line.slice(1 - (stderr.columns || 80)))
    this.#isShown = true
  }
}

export function percentage(done: number, total: number): string {
  return `${Math.min(100, Math.floor((100 * done) / total))}%`
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`
}
