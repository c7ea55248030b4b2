/** Runs scripts on a session and prints what comes of each statement. */
import { type CopySource, type Database, type QueryResult, type Session, SqlError } from '../../index.ts'
import type { OutputOptions } from '../arguments.ts'
import { type Io, write, writeLines } from '../io.ts'
import { describeDataError, describeError, describeNotice } from '../output/diagnostics.ts'
import { formatResult } from '../output/result.ts'
import type { TextRow } from '../output/rows.ts'
import type { Progress } from '../progress.ts'
import { copyDirection } from '../script/copy-direction.ts'
import { lineNumber } from '../script/script.ts'
import type { ScriptItem, ScriptReader } from '../script/script-reader.ts'
import { type Preferences, runBackslashCommand } from './backslash.ts'

export type Ending = 'finished' | 'failed' | 'disconnected' | 'quit'

export interface Run {
  readonly reader: ScriptReader
  readonly signal: AbortSignal
  /** Where the data of a COPY comes from, if not from the script. */
  readonly data?: CopySource | undefined
  readonly progress?: Progress | undefined
}

const ONE_DATABASE = 'a directory holds one database'
const NO_SHELL_ACCESS = 'no backslash command reaches outside the database'

/** What scripts written for a server do to get going, and why none of it is needed here. */
const SKIPPED = [
  { pattern: /^create\s+database\b/i, name: 'CREATE DATABASE', reason: ONE_DATABASE },
  { pattern: /^drop\s+database\s+if\s+exists\b/i, name: 'DROP DATABASE', reason: ONE_DATABASE },
  { pattern: /^alter\s+database\s+\S+\s+owner\b/i, name: 'ALTER DATABASE', reason: ONE_DATABASE },
  { pattern: /^(re)?set\s+session\s+authorization\b/i, name: 'SESSION AUTHORIZATION', reason: 'there are no roles' },
  {
    pattern: /^set\s+client_encoding\s*(=|to)(?!\s*'?utf-?8\b)/i,
    name: 'SET client_encoding',
    reason: 'the script has been decoded already',
  },
  { pattern: /^\\c(onnect)?\b/, name: '\\connect', reason: ONE_DATABASE },
  {
    pattern: /^\\set\s+ON_ERROR_STOP(\s+(on|1|true|yes))?\s*$/i,
    name: '\\set ON_ERROR_STOP',
    reason: 'a script always stops at its first error',
  },
  { pattern: /^\\restrict\b/, name: '\\restrict', reason: NO_SHELL_ACCESS },
  { pattern: /^\\unrestrict\b/, name: '\\unrestrict', reason: NO_SHELL_ACCESS },
]

const ABOUT_ROLES = /^(?:grant|revoke|alter\s+default\s+privileges|alter\s.*\sowner\s+to)\s/i

export class Shell {
  readonly #db: Database
  readonly #session: Session
  readonly #preferences: Preferences
  readonly #io: Io
  #isDisconnected = false
  #hasExplainedRoles = false

  constructor(db: Database, session: Session, output: OutputOptions, io: Io) {
    this.#db = db
    this.#session = session
    this.#preferences = { ...output, isTiming: false }
    this.#io = io
  }

  async isInTransaction(): Promise<boolean> {
    // An error that ended the session has already said so, and has left nothing to inspect.
    if (this.#isDisconnected) return false
    const { sessions } = await this.#db.inspect()
    return sessions.some(({ id, state }) => id === this.#session.id && state.startsWith('idle in transaction'))
  }

  /** Stops at the first error, which it prints. */
  async run(run: Run): Promise<Ending> {
    for (let item = await run.reader.next(); item !== undefined; item = await run.reader.next()) {
      if (this.#io.stop.aborted) return 'failed'
      if (/^\\q(uit)?\b/.test(item.text)) return 'quit'
      try {
        await this.#runItem(item, run)
      } catch (error) {
        if (!(error instanceof SqlError)) throw error
        run.progress?.erase()
        await writeLines(this.#io.stderr, describeFailure(error, item, run))
        this.#isDisconnected ||= error.severity === 'database' || error.severity === 'session'
        return this.#isDisconnected ? 'disconnected' : 'failed'
      }
    }
    return 'finished'
  }

  async #runItem(item: ScriptItem, run: Run): Promise<void> {
    const { text } = item
    const { stdout, stderr } = this.#io
    const skipped = SKIPPED.find(({ pattern }) => pattern.test(text))
    if (skipped) return this.#notify('notice', `${skipped.name} is skipped: ${skipped.reason}`, item, run)
    if (text.startsWith('\\')) {
      return this.#print(stdout, await runBackslashCommand(text, this.#session, this.#preferences), run)
    }
    const startMs = performance.now()
    const result = await this.#execute(text, run)
    const durationMs = performance.now() - startMs
    for (const { level, message } of result?.warnings ?? []) await this.#notify(level, message, item, run)
    // A dump turns the engine's notices off, but whoever loads it should hear this one.
    if (!this.#hasExplainedRoles && result?.warnings.length === 0 && ABOUT_ROLES.test(text)) {
      this.#hasExplainedRoles = true
      await this.#notify('notice', 'owners and grants have no effect: there are no roles', item, run)
    }
    if (result) await this.#print(stdout, formatResult(result, this.#preferences), run)
    if (this.#preferences.isTiming) await this.#print(stderr, [`Time: ${durationMs.toFixed(3)} ms`], run)
  }

  /** Undefined for a COPY TO, whose output is all that it prints. */
  async #execute(text: string, { reader, signal, data, progress }: Run): Promise<QueryResult<TextRow> | undefined> {
    const session = this.#session
    const direction = copyDirection(text)
    if (direction === undefined) return session.query<TextRow>(text, [], { raw: true, rowMode: 'array', signal })
    if (direction === 'copyFrom') return session.copyFrom(text, data ?? reader.copyData(), { signal })
    for await (const chunk of session.copyTo(text, { signal })) {
      progress?.erase()
      await write(this.#io.stdout, chunk)
    }
    return undefined
  }

  async #notify(level: string, message: string, item: ScriptItem, run: Run): Promise<void> {
    if (level === 'notice' && this.#preferences.quiet) return
    await this.#print(this.#io.stderr, [describeNotice(level, message, item)], run)
  }

  #print(stream: Io['stdout'], lines: Iterable<string>, { progress }: Run): Promise<void> {
    progress?.erase()
    return writeLines(stream, lines)
  }
}

/** An error in the data of a COPY is shown at its own line of the script. */
function describeFailure(error: SqlError, item: ScriptItem, { data }: Run): string[] {
  const { script, offset, text } = item
  const isFromScript = data === undefined && copyDirection(text) === 'copyFrom'
  if (isFromScript && error.cause instanceof SqlError) return describeError(error.cause, item)
  if (!isFromScript || error.line === undefined || script.name === undefined) return describeError(error, item)
  return describeDataError(error, script.name, lineNumber({ script, offset: offset + text.length }) + error.line)
}
