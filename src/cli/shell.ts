/** Runs scripts on a session and prints what comes of each statement. */
import { sqlError } from '../context/sql-error.ts'
import { type Database, type Session, SqlError } from '../index.ts'
import type { OutputOptions } from './arguments.ts'
import { type Io, writeLines } from './io.ts'
import { describeError, describeNotice } from './output/diagnostics.ts'
import { formatResult } from './output/result.ts'
import type { TextRow } from './output/rows.ts'
import { type Place, type Script, type ScriptItem, scriptItems } from './script/script.ts'

export type Ending = 'finished' | 'failed' | 'disconnected' | 'quit'

const ONE_DATABASE = 'a directory holds one database'
const NO_SHELL_ACCESS = 'no backslash command reaches outside the database'

/** What scripts written for a server do to get going, and why none of it is needed here. */
const SKIPPED = [
  { pattern: /^create\s+database\b/i, name: 'CREATE DATABASE', reason: ONE_DATABASE },
  { pattern: /^drop\s+database\s+if\s+exists\b/i, name: 'DROP DATABASE', reason: ONE_DATABASE },
  { pattern: /^\\c(onnect)?\b/, name: '\\connect', reason: ONE_DATABASE },
  { pattern: /^\\restrict\b/, name: '\\restrict', reason: NO_SHELL_ACCESS },
  { pattern: /^\\unrestrict\b/, name: '\\unrestrict', reason: NO_SHELL_ACCESS },
]

export class Shell {
  readonly #db: Database
  readonly #session: Session
  readonly #output: OutputOptions
  readonly #io: Io
  #isDisconnected = false

  constructor(db: Database, session: Session, output: OutputOptions, io: Io) {
    this.#db = db
    this.#session = session
    this.#output = output
    this.#io = io
  }

  async isInTransaction(): Promise<boolean> {
    // An error that ended the session has already said so, and has left nothing to inspect.
    if (this.#isDisconnected) return false
    const { sessions } = await this.#db.inspect()
    return sessions.some(({ id, state }) => id === this.#session.id && state.startsWith('idle in transaction'))
  }

  /** Stops at the first error, which it prints. */
  async run(script: Script, signal: AbortSignal): Promise<Ending> {
    for (const item of scriptItems(script.text)) {
      if (this.#io.stop.aborted) return 'failed'
      if (/^\\q(uit)?\b/.test(item.text)) return 'quit'
      const place = { script, offset: item.offset }
      try {
        await this.#runItem(item, place, signal)
      } catch (error) {
        if (!(error instanceof SqlError)) throw error
        await writeLines(this.#io.stderr, describeError(error, place))
        this.#isDisconnected ||= error.severity === 'database' || error.severity === 'session'
        return this.#isDisconnected ? 'disconnected' : 'failed'
      }
    }
    return 'finished'
  }

  async #runItem({ text }: ScriptItem, place: Place, signal: AbortSignal): Promise<void> {
    const skipped = SKIPPED.find(({ pattern }) => pattern.test(text))
    if (skipped) return this.#notify('notice', `${skipped.name} is skipped: ${skipped.reason}`, place)
    if (text.startsWith('\\')) {
      throw sqlError('feature_not_supported', `the backslash command ${text.split(/\s/, 1)[0]} is not supported`, {
        position: 1,
        hint: 'The backslash commands are \\q, \\c, \\restrict and \\unrestrict.',
      })
    }
    const result = await this.#session.query<TextRow>(text, [], { raw: true, rowMode: 'array', signal })
    for (const { level, message } of result.warnings) await this.#notify(level, message, place)
    await writeLines(this.#io.stdout, formatResult(result, this.#output))
  }

  async #notify(level: string, message: string, place: Place): Promise<void> {
    if (level === 'notice' && this.#output.quiet) return
    await writeLines(this.#io.stderr, [describeNotice(level, message, place)])
  }
}
