/** Turns a command line into work, and whatever goes wrong into a message and an exit code. */
import manifest from '../../package.json' with { type: 'json' }
import { SqlError } from '../context/sql-error.ts'
import { parseArguments } from './arguments.ts'
import { EXIT_FAILURE, EXIT_USAGE, UsageError } from './errors.ts'
import { type Io, writeLines } from './io.ts'
import { describeError } from './output/diagnostics.ts'
import { printable } from './output/display.ts'
import { HelpRequest } from './syntax.ts'

type Subcommand = (args: readonly string[], io: Io) => Promise<number>

/** Each is loaded on demand, so that none waits for the others' code. */
const SUBCOMMANDS = new Map<string | undefined, () => Promise<Subcommand>>([
  ['import', async () => (await import('./import/import-command.ts')).runImport],
  ['export', async () => (await import('./export-command.ts')).runExport],
  ['dump', async () => (await import('./dump/dump-command.ts')).runDump],
  ['backup', async () => (await import('./backup-command.ts')).runBackup],
  ['migrate', async () => (await import('./migrate/migrate-command.ts')).runMigrate],
  ['check', async () => (await import('./check-command.ts')).runCheck],
  ['serve', async () => (await import('./serve-command.ts')).runServe],
  ['sim', async () => (await import('./sim/sim-command.ts')).runSim],
])

export async function runCommand(args: readonly string[], io: Io): Promise<number> {
  try {
    const subcommand = await SUBCOMMANDS.get(args[0])?.()
    if (subcommand !== undefined) return await subcommand(args.slice(1), io)
    const request = parseArguments(args)
    if (request.kind === 'sql') {
      // Loaded on demand, so that help and mistakes in the arguments do not wait for the engine.
      const { runSql } = await import('./sql-command.ts')
      return await runSql(request, io)
    }
    await writeLines(io.stdout, [`furlong ${manifest.version}`])
    return 0
  } catch (error) {
    if (error instanceof HelpRequest) {
      await writeLines(io.stdout, [error.message])
      return 0
    }
    if (error instanceof UsageError) {
      await writeLines(io.stderr, `furlong: ${error.message}`.split('\n').map(printable))
      return EXIT_USAGE
    }
    if (error instanceof SqlError) await writeLines(io.stderr, describeError(error))
    else if (!io.stop.aborted) throw error
    return EXIT_FAILURE
  }
}
