import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdirSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { afterEach, beforeEach, expect, onTestFinished, test } from 'vitest'
import { lockDirectory } from '../../src/host/directory-lock.ts'

let root: string
beforeEach(() => {
  root = mkdtempSync(join(tmpdir(), 'furlong-'))
})
afterEach(() => rmSync(root, { recursive: true }))

async function startHolder() {
  const script = fileURLToPath(new URL('lock-holder.ts', import.meta.url))
  const child = spawn(process.execPath, ['--import', 'tsx', script], { stdio: ['pipe', 'pipe', 'inherit'] })
  onTestFinished(() => void child.kill('SIGKILL'))
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]()
  await lines.next()
  return {
    child,
    async ask(line: string) {
      child.stdin.write(`${line}\n`)
      return (await lines.next()).value
    },
  }
}

test.each([
  ['short', 'db'],
  ['long', `${'é'.repeat(100)}/${'x'.repeat(200)}`],
])('a directory with a %s path has one holder at a time', async (_, name) => {
  const directory = join(root, name)
  mkdirSync(directory, { recursive: true })
  for (let round = 0; round < 10; round++) {
    const attempts = await Promise.all(Array.from({ length: 5 }, () => lockDirectory(directory)))
    const locks = attempts.filter((lock) => lock !== undefined)
    expect(locks).toHaveLength(1)
    expect(await lockDirectory(directory)).toBeUndefined()
    await locks[0]?.release()
    expect(readdirSync(directory)).toEqual([])
  }
})

test('a blocked process keeps its locks; once it is killed, racing processes have one winner for each', async () => {
  const [victim, ...racers] = await Promise.all(Array.from({ length: 3 }, startHolder))
  const directories = Array.from({ length: 20 }, () => mkdtempSync(join(root, 'db')))
  for (const directory of directories) expect(await victim.ask(directory)).toBe('locked')
  await victim.ask('block')
  for (const directory of directories) expect(await lockDirectory(directory)).toBeUndefined()
  victim.child.kill('SIGKILL')
  await once(victim.child, 'exit')
  for (const directory of directories) {
    const answers = await Promise.all(racers.map((racer) => racer.ask(directory)))
    expect(answers.sort()).toEqual(['locked', 'refused'])
    if (process.platform !== 'win32') expect(readdirSync(directory)).toHaveLength(2)
  }
  // Holding locks does not keep them alive.
  for (const { child } of racers) child.stdin.end()
  expect(await Promise.all(racers.map(({ child }) => once(child, 'exit')))).toEqual(racers.map(() => [0, null]))
})
