import { hasCondition } from '../context/sql-error.ts'
import { openExisting } from './directory.ts'
import { EXIT_FAILURE } from './errors.ts'
import { type Io, writeLines } from './io.ts'
import { printable } from './output/display.ts'
import { counted, Progress } from './progress.ts'
import { DIRECTORY, Syntax } from './syntax.ts'

const HELP = `Check every page, row, index entry and large object of a database.

Usage: furlong check DIR [-q]

It prints each problem on a line, and exits with 1 if there is any.`

const syntax = new Syntax('furlong check', HELP, { quiet: { type: 'boolean', short: 'q', default: false } })

export async function runCheck(args: readonly string[], io: Io): Promise<number> {
  const { values, positionals } = syntax.parse(args, [DIRECTORY])
  const [directory = ''] = positionals
  await using db = await openExisting(directory)
  await using progress = new Progress(io, values.quiet, `checking ${directory}`)
  io.stop.throwIfAborted()
  io.stop.addEventListener('abort', () => db.close().catch(() => {}))
  const { ok, problems } = await db.verify().catch(explainMissingFunction)
  progress.erase()
  await writeLines(io.stdout, problems.map(printable))
  if (!values.quiet) await writeLines(io.stdout, [`${directory}: ${ok ? 'ok' : counted(problems.length, 'problem')}`])
  return ok ? 0 : EXIT_FAILURE
}

/** Rows are checked only once the pages have passed. */
function explainMissingFunction(error: unknown): never {
  if (hasCondition(error, 'undefined_function')) {
    error.detail = "The pages are sound, but a table cannot be checked without a function of the application's."
    error.hint = 'Call db.verify() where that function is registered.'
  }
  throw error
}
