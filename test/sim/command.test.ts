import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { shopScenario } from '../../examples/shop/scenario.mjs'
import { explore } from '../../src/sim/index.ts'
import { workspace } from '../cli/run.ts'
import { buildProgram } from '../support/program.ts'

const FRAGILE = `export default {
  async client(db) { await db.query('select 1').catch((error) => { throw new Error('unhandled ' + error.code) }) },
}`

test('a seed has the same digest in separate processes', async () => {
  const args = ['sim', '--seed', '42', '--faults', 'default=0.01']
  const { stdout } = await promisify(execFile)(process.execPath, [buildProgram('src/cli/main.ts'), ...args])
  expect(stdout).toMatch(/^Seed 42 passed; digest [0-9a-f]{16}\nFaults: \w+ \d+/)
  expect(await workspace().start(args).done).toEqual({ code: 0, stdout, stderr: '' })
})

test("the shop's bug replays in another process, and processes that share the seeds agree with one", async () => {
  const program = buildProgram('src/cli/main.ts')
  const run = (...args) =>
    promisify(execFile)(process.execPath, [program, 'sim', ...args], {
      env: { ...process.env, SHOP_BUG: 'double-charge' },
    })
      .catch((failure) => failure)
      .then(({ stdout }) => stdout)
  const { failures } = await explore(shopScenario('double-charge'), { faults: ['responseLost'], maxFailures: 1 })
  const { story, replay } = failures[0].failure
  const path = 'examples/shop/scenario.mjs'
  expect(await run(path, ...replay.split(' ').slice(3))).toContain(story.replace('<scenario-file>', path))

  // The first process is kept busy until its helper has made a run.
  const { file, directory, start } = workspace()
  const shared = file(
    'shared.mjs',
    `import { existsSync, writeFileSync } from 'node:fs'
    import { stat } from 'node:fs/promises'
    const mark = ${JSON.stringify(directory)}
    export default {
      async setup() {
        if (process.send?.('ready')) writeFileSync(mark, '')
        while (!existsSync(mark)) await stat('.')
      },
      async client(db, { random }) {
        await db.query('select 1')
        if (random() < 0.1) throw new Error('unlucky')
      },
    }`,
  )
  const args = [shared, '--seeds', '40', '--keep-going']
  const together = await run(...args, '--jobs', '2')
  const alone = await start(['sim', ...args]).done
  const gist = (output) => output.replace(/^.*?: /, '').replaceAll(shared, 'shared.mjs')
  expect([gist(together), alone.code]).toEqual([gist(alone.stdout), 1])
})

test('many seeds show progress and a summary', async () => {
  const { code, stdout, stderr } = await workspace().start(['sim', '--seeds', '3', '--workload', 'list-append']).done
  expect([code, stderr.endsWith('3/3 runs, 0 failed\n')]).toEqual([0, true])
  expect(stdout).toMatch(/^3 runs in .*: 3 passed, 0 failed\nFaults: /)
})

test('a failure exits with 1, and its story ends with a command that replays it', async () => {
  const { start, file } = workspace()
  const [path, html] = [file('fragile.mjs', FRAGILE), file('timeline.html', '')]
  const found = await start(['sim', path, '--sweep', '--faults', 'cancel', '--html', html]).done
  const [story, options] = /Seed 1 fails with 1 fault.*Replay: furlong sim fragile.mjs ([^\n]*)/s.exec(found.stdout)
  const replayed = await start(['sim', path, ...options.split(' ')]).done
  expect([found.code, replayed.code]).toEqual([1, 1])
  expect(replayed.stdout).toContain(story)
  expect(readFileSync(html, 'utf8')).toContain('unhandled 57014')
})

test('a scenario that passes but cannot be replayed fails', async () => {
  const { start, file } = workspace()
  const path = file('counter.mjs', 'let runs = 0\nexport const scenario = { client: (db, { sleep }) => sleep(++runs) }')
  expect(await start(['sim', path, '--seed', '1']).done).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('cannot be replayed'),
  })
})

test.each([
  [['--seeds', 'many'], '--seeds must be a whole number from 1'],
  [['--faults', 'fire'], 'unknown fault "fire"'],
  [['--workload', 'none'], 'the workloads are transfers'],
  [['--seeds', '2', '--only', 'crash@1'], '--only names the faults of one --seed'],
  [['missing.mjs'], 'cannot load "missing.mjs"'],
])('sim %j is a misuse', async (args, message) => {
  const { code, stderr } = await workspace().start(['sim', ...args]).done
  expect(code).toBe(2)
  expect(stderr).toContain(message)
})
