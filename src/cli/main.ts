#!/usr/bin/env node
/** The `furlong` command: binds the process, its signals and its exit code to `runCommand`. */
import { constants, homedir } from 'node:os'
import { join } from 'node:path'
import { runCommand } from './command.ts'
import { EXIT_FAILURE, systemCode } from './errors.ts'

const stopper = new AbortController()

function stop(exitCode: number): void {
  process.exitCode ??= exitCode
  stopper.abort()
}

function exitCodeOf(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal]
}

// Once only: a second signal ends the process at once, which the database survives.
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.once(signal, () => stop(exitCodeOf(signal)))

process.stdout.on('error', (error) => {
  if (systemCode(error) === 'EPIPE') return stop(exitCodeOf('SIGPIPE'))
  process.stderr.write(`furlong: cannot write the output: ${error.message}\n`)
  stop(EXIT_FAILURE)
})
process.stderr.on('error', () => stop(EXIT_FAILURE))

const { stdin, stdout, stderr } = process
const historyFile = process.env.FURLONG_HISTORY ?? join(homedir(), '.furlong_history')
const exitCode = await runCommand(process.argv.slice(2), { stdin, stdout, stderr, historyFile, stop: stopper.signal })
process.exitCode ??= exitCode
