/** Runs scripts on a session and prints what comes of each statement. */
import { sqlError } from '../context/sql-error.ts'
import { type Session, SqlError } from '../index.ts'
import type { OutputOptions } from './arguments.ts'
import { type Io, writeLines } from './io.ts'
import { describeError, describeNotice } from './output/diagnostics.ts'
import { formatResult } from './output/result.ts'
import type { TextRow } from './output/rows.ts'
import { type Place, type Script, type ScriptItem, scriptItems } from './script/script.ts'

export type Ending = 'finished' | 'failed' | 'quit'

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
  readonly #session: Session
  readonly #output: OutputOptions
  readonly #io: Io

  constructor(session: Session, output: OutputOptions, io: Io) {
    this.#session = session
    this.#output = output
    this.#io = io
  }

  get inTransaction(): boolean {
    return this.#session.inTransaction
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
        return 'failed'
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
