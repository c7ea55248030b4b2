import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { PassThrough } from 'node:stream'
import { onTestFinished } from 'vitest'
import { runCommand } from '../../src/cli/command.ts'

/** A folder for one test, with the command run in this process on a database inside it. */
export function workspace() {
  const folder = mkdtempSync(join(tmpdir(), 'furlong-cli-'))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  const directory = join(folder, 'data')
  const historyFile = join(folder, 'history')

  function start(args: string[], isTTY = false) {
    const stdin = Object.assign(new PassThrough(), { isTTY })
    const io = {
      stdin,
      stdout: new PassThrough(),
      stderr: new PassThrough(),
      historyFile,
      stop: new AbortController().signal,
    }
    const seen = { stdout: '', stderr: '' }
    for (const name of ['stdout', 'stderr'] as const) {
      io[name].setEncoding('utf8').on('data', (chunk) => {
        seen[name] += String(chunk).replaceAll(join(folder, '/'), '')
      })
    }
    return { stdin, seen, done: runCommand(args, io).then((code) => ({ code, ...seen })) }
  }

  return {
    directory,
    historyFile,
    start,
    furlong: (...args: string[]) => start([directory, ...args]).done,
    file(name: string, content: string | Uint8Array) {
      writeFileSync(join(folder, name), content)
      return join(folder, name)
    },
  }
}
