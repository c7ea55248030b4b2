/** `furlong DIR`: runs scripts, or a prompt, on one session. */
import { supervisorOf } from '../client/database.ts'
import { findEndOfData } from '../sql/parse/copy-block.ts'
import type { Input, SqlRequest } from './arguments.ts'
import { openDatabase } from './directory.ts'
import { EXIT_FAILURE } from './errors.ts'
import { type Io, writeLines } from './io.ts'
import { Progress, percentage } from './progress.ts'
import { ScriptReader } from './script/script-reader.ts'
import { runPrompt } from './shell/prompt.ts'
import { type Ending, Shell } from './shell/shell.ts'
import { openText, type TextFile } from './text/text-file.ts'

/** The text of a `-c`, or a file. */
type Source = string | TextFile

const STANDARD_INPUT: Input = { kind: 'file', path: '-' }

export async function runSql(request: SqlRequest, io: Io): Promise<number> {
  const { inputs, encoding } = request
  const sources: Source[] = []
  try {
    // Scripts are read first, so that a missing or garbled one changes nothing, and creates no directory.
    for (const input of inputs.length > 0 || io.stdin.isTTY ? inputs : [STANDARD_INPUT]) {
      sources.push(input.kind === 'command' ? input.sql : await openText(input.path, encoding, io))
    }
    return await runSession(request, sources, io)
  } finally {
    for (const source of sources) if (typeof source !== 'string') await source[Symbol.asyncDispose]()
  }
}

/** Without sources, it prompts. */
async function runSession({ directory, output }: SqlRequest, sources: readonly Source[], io: Io): Promise<number> {
  await using db = await openDatabase(directory)
  await using session = await db.session()
  const shell = new Shell(db, session, output, io)
  const isInteractive = sources.length === 0
  const succeeded = await (isInteractive
    ? runPrompt(shell, () => supervisorOf(db).data.published.catalog, io)
    : runScripts(shell, sources, io))
  if (!(await shell.isInTransaction())) return succeeded ? 0 : EXIT_FAILURE
  await session.close()
  const reason = succeeded ? 'the input ended inside a transaction, which' : 'the open transaction'
  await writeLines(io.stderr, [`furlong: ${reason} was rolled back`])
  return isInteractive ? 0 : EXIT_FAILURE
}

async function runScripts(shell: Shell, sources: readonly Source[], io: Io): Promise<boolean> {
  for (const source of sources) {
    const ending = await (typeof source === 'string' ? runText(shell, source, io) : runFile(shell, source, io))
    if (ending !== 'finished') return ending === 'quit'
  }
  return true
}

/** As in psql, the data of its COPY is standard input, unless it holds some itself. */
function runText(shell: Shell, text: string, io: Io): Promise<Ending> {
  const data = findEndOfData(text, 0) === undefined ? io.stdin : undefined
  return shell.run({ reader: new ScriptReader('<command>', text), signal: io.stop, data })
}

/** `--quiet` is how a long script is usually run, so that does not hide its progress. */
async function runFile(shell: Shell, file: TextFile, io: Io): Promise<Ending> {
  const reader = new ScriptReader(file.name, file.pieces())
  await using progress = new Progress(io, false, `running ${file.name}`)
  progress.describe = () => `running ${file.name}: ${percentage(reader.line, file.lineCount)}`
  return await shell.run({ reader, signal: io.stop, progress })
}
