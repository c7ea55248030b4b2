import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { expect, onTestFinished, test } from 'vitest'
import { workspace } from './run.ts'

const main = fileURLToPath(new URL('../../src/cli/main.ts', import.meta.url))

/** Resolves once the command has printed something. */
async function launch(directory: string, sql: string) {
  const child = spawn(process.execPath, ['--import', 'tsx', main, directory, '-q', '-c', sql])
  onTestFinished(() => void child.kill('SIGKILL'))
  const ending = Promise.all([once(child, 'exit'), text(child.stderr)]).then(([[code], stderr]) => ({ code, stderr }))
  await once(child.stdout, 'readable')
  return { child, ending }
}

test('a signal cancels the statement and rolls back', async () => {
  const { directory, furlong } = workspace()
  const { child, ending } = await launch(directory, 'begin; create table t (id int); select 1; select pg_sleep(600)')
  child.kill('SIGTERM')
  expect(await ending).toEqual({ code: 143, stderr: expect.stringContaining('was rolled back') })
  expect((await furlong('-c', 'table t')).stderr).toContain('42P01')
})

test('stops quietly when its reader leaves', async () => {
  const { directory, furlong } = workspace()
  const { child, ending } = await launch(directory, "select repeat('x', 2000000); create table t (id int)")
  child.stdout.destroy()
  expect(await ending).toEqual({ code: 141, stderr: '' })
  expect((await furlong('-c', 'table t')).stderr).toContain('42P01')
})
