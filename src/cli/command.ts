/** Turns a command line into work, and whatever goes wrong into a message and an exit code. */
import manifest from '../../package.json' with { type: 'json' }
import { SqlError } from '../context/sql-error.ts'
import { HELP, parseArguments } from './arguments.ts'
import { EXIT_FAILURE, EXIT_USAGE, UsageError } from './errors.ts'
import { type Io, writeLines } from './io.ts'
import { describeError } from './output/diagnostics.ts'

export async function runCommand(args: readonly string[], io: Io): Promise<number> {
  try {
    if (args[0] === 'sim') return await (await import('./sim/sim-command.ts')).runSim(args.slice(1), io)
    const request = parseArguments(args)
    if (request.kind === 'sql') {
      // Loaded on demand, so that help and mistakes in the arguments do not wait for the engine.
      const { runSql } = await import('./sql-command.ts')
      return await runSql(request, io)
    }
    await writeLines(io.stdout, [request.kind === 'help' ? HELP : `furlong ${manifest.version}`])
    return 0
  } catch (error) {
    if (error instanceof UsageError) {
      await writeLines(io.stderr, [`furlong: ${error.message}`])
      return EXIT_USAGE
    }
    if (error instanceof SqlError) await writeLines(io.stderr, describeError(error))
    else if (!io.stop.aborted) throw error
    return EXIT_FAILURE
  }
}
