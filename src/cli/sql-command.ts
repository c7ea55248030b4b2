/** `furlong DIR`: runs scripts, or a prompt, on one session. */
import { open } from '../index.ts'
import type { Input, SqlRequest } from './arguments.ts'
import { EXIT_FAILURE } from './errors.ts'
import { type Io, writeLines } from './io.ts'
import { runPrompt } from './prompt.ts'
import { loadScripts } from './script/load.ts'
import type { Script } from './script/script.ts'
import { Shell } from './shell.ts'

/** Nobody else can be waiting for this session's locks, so it may sit at a prompt or a pager as long as it likes. */
const OPTIONS = { idleTransactionTimeout: 0 }
const STANDARD_INPUT: Input = { kind: 'file', path: '-' }

export async function runSql({ directory, inputs, encoding, output }: SqlRequest, io: Io): Promise<number> {
  const isInteractive = inputs.length === 0 && io.stdin.isTTY === true
  // Scripts are read first, so that a missing or garbled one changes nothing, and creates no directory.
  const scripts = isInteractive ? [] : await loadScripts(inputs.length > 0 ? inputs : [STANDARD_INPUT], encoding, io)
  await using db = await open(directory, OPTIONS)
  await using session = await db.session()
  const shell = new Shell(db, session, output, io)
  const succeeded = await (isInteractive ? runPrompt(shell, io) : runScripts(shell, scripts, io))
  if (!(await shell.isInTransaction())) return succeeded ? 0 : EXIT_FAILURE
  await session.close()
  const reason = succeeded ? 'the input ended inside a transaction, which' : 'the open transaction'
  await writeLines(io.stderr, [`furlong: ${reason} was rolled back`])
  return isInteractive ? 0 : EXIT_FAILURE
}

async function runScripts(shell: Shell, scripts: readonly Script[], io: Io): Promise<boolean> {
  for (const script of scripts) {
    const ending = await shell.run(script, io.stop)
    if (ending !== 'finished') return ending === 'quit'
  }
  return true
}
