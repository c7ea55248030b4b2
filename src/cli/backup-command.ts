import { openExisting } from './directory.ts'
import { type Io, writeLines } from './io.ts'
import { Progress } from './progress.ts'
import { DIRECTORY, Syntax } from './syntax.ts'

const HELP = `Copy a database into a directory that is empty or missing.

Usage: furlong backup DIR TARGET [-q]

The copy is a database: to restore it, open it. While a service has DIR open,
call db.backup() in that service instead.`

const syntax = new Syntax('furlong backup', HELP, { quiet: { type: 'boolean', short: 'q', default: false } })

export async function runBackup(args: readonly string[], io: Io): Promise<number> {
  const { values, positionals } = syntax.parse(args, [DIRECTORY, 'the directory for the copy'])
  const [directory = '', target = ''] = positionals
  await using db = await openExisting(directory)
  await using progress = new Progress(io, values.quiet, `copying to ${target}`)
  io.stop.throwIfAborted()
  io.stop.addEventListener('abort', () => db.close().catch(() => {}))
  await db.backup(target)
  progress.erase()
  if (!values.quiet) await writeLines(io.stdout, [`Copied ${directory} to ${target}.`])
  return 0
}
