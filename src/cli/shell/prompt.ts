/** The interactive prompt: gathers lines until they end a statement. An error or Ctrl-C ends only the statement. */
import { createInterface, type Interface } from 'node:readline'
import type { Catalog } from '../../sql/catalog/catalog.ts'
import { findEndOfData } from '../../sql/parse/copy-block.ts'
import { type Io, writeLines } from '../io.ts'
import { copyDirection } from '../script/copy-direction.ts'
import { nextItem } from '../script/script.ts'
import { ScriptReader } from '../script/script-reader.ts'
import { complete } from './completion.ts'
import { HISTORY_SIZE, History } from './history.ts'
import type { Ending, Shell } from './shell.ts'

const GREETING = 'End each statement with a semicolon. \\? lists the other commands; \\q or Ctrl-D leaves.'
/** These work even in the middle of a statement, as in psql. */
const LEAVING = /^\\q(uit)?\s*$/
const WORDS: Readonly<Record<string, string>> = { quit: '\\q', exit: '\\q', help: '\\?' }

/** Resolves to false if an error ended the session. `catalog` gives the names to complete. */
export async function runPrompt(shell: Shell, catalog: () => Catalog, io: Io): Promise<boolean> {
  const history = await History.load(io.historyFile)
  await writeLines(io.stderr, [GREETING])
  return new Prompt(shell, catalog, history, io).run()
}

class Prompt {
  readonly #shell: Shell
  readonly #history: History
  readonly #io: Io
  readonly #lines: Interface
  /** What the arrow keys go through. Readline would add each line to it. */
  readonly #recalled: string[]
  #unfinished = ''
  /** Since the last time that nothing was unfinished. */
  #typed = ''
  #awaitsData = false
  #running: AbortController | undefined
  #inTransaction = false
  #isClosed = false

  constructor(shell: Shell, catalog: () => Catalog, history: History, io: Io) {
    this.#shell = shell
    this.#history = history
    this.#io = io
    this.#recalled = [...history.entries]
    this.#lines = createInterface({
      input: io.stdin,
      // The prompt goes to standard error, so that results can be sent to a file.
      output: io.stderr,
      terminal: true,
      signal: io.stop,
      history: this.#recalled,
      historySize: HISTORY_SIZE,
      completer: (line: string) =>
        this.#awaitsData || line.trim() === '' ? [[`${line}\t`], line] : complete(this.#unfinished + line, catalog()),
    })
    io.stop.addEventListener('abort', () => this.#running?.abort())
    this.#lines.on('SIGINT', () => this.#interrupt())
    this.#lines.on('close', () => {
      this.#isClosed = true
    })
  }

  async run(): Promise<boolean> {
    this.#show()
    for await (const line of this.#lines) {
      const ending = await this.#take(line)
      if (ending === 'quit' || ending === 'disconnected') {
        this.#lines.close()
        return ending === 'quit'
      }
      this.#show()
    }
    // Ctrl-D leaves the cursor after the prompt.
    await writeLines(this.#io.stderr, [''])
    return true
  }

  async #take(line: string): Promise<Ending> {
    const word = this.#unfinished === '' ? line.trim().replace(/;$/, '').toLowerCase() : ''
    const meant = Object.hasOwn(WORDS, word) ? `${WORDS[word]}` : line
    if (LEAVING.test(meant)) return 'quit'
    this.#typed += `${line}\n`
    this.#unfinished += `${meant}\n`
    if (this.#awaitsData && line !== '\\.') return 'finished'
    const text = this.#unfinished
    const { end, awaitsData } = completePart(text)
    this.#unfinished = text.slice(end)
    this.#awaitsData = awaitsData
    this.#running = new AbortController()
    if (this.#unfinished === '') await this.#remember()
    const ending = await this.#shell.run({
      reader: new ScriptReader(undefined, text.slice(0, end)),
      signal: this.#running.signal,
    })
    this.#running = undefined
    this.#inTransaction = await this.#shell.isInTransaction()
    return ending
  }

  async #remember(): Promise<void> {
    const typed = this.#typed
    this.#typed = ''
    await this.#history.add(typed)
    this.#recalled.splice(0, this.#recalled.length, ...this.#history.entries)
  }

  #interrupt(): void {
    if (this.#running !== undefined) {
      this.#running.abort()
      return
    }
    this.#unfinished = this.#typed = ''
    this.#awaitsData = false
    this.#lines.write(null, { ctrl: true, name: 'e' })
    this.#io.stderr.write('^C\n')
    this.#lines.write(null, { ctrl: true, name: 'u' })
    this.#show()
  }

  #show(): void {
    if (this.#isClosed) return
    const state = `${this.#unfinished === '' ? '=' : '-'}${this.#inTransaction ? '*' : ''}`
    this.#lines.setPrompt(this.#awaitsData ? 'data, until \\.> ' : `furlong${state}> `)
    this.#lines.prompt(true)
  }
}

/** Where the text that is ready to run ends. A COPY is ready once all its data has been typed. */
function completePart(text: string): { end: number; awaitsData: boolean } {
  let at = 0
  for (let item = nextItem(text, at); item !== undefined; item = nextItem(text, at)) {
    if (!item.terminated) return { end: item.offset, awaitsData: false }
    at = item.offset + item.text.length
    if (copyDirection(item.text) !== 'copyFrom') continue
    const marker = findEndOfData(text, at)
    if (marker === undefined) return { end: item.offset, awaitsData: true }
    at = marker.next
  }
  return { end: text.length, awaitsData: false }
}
