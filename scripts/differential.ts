/** The long mode of the differential test. `--print` writes out the seeds' statements instead, to reproduce a find. */
import { parseArgs } from 'node:util'
import { open } from '../src/index.ts'
import { PgliteOracle } from '../test/differential/pglite-oracle.ts'
import { runSeed } from '../test/differential/run-seed.ts'
import { statementText, workload } from '../test/differential/workload.ts'
import { furlongEngine } from '../test/support/furlong-engine.ts'

const { values: flags } = parseArgs({
  options: {
    seeds: { type: 'string', default: '200' },
    from: { type: 'string', default: '1' },
    print: { type: 'boolean', default: false },
  },
})

async function compareSeeds(seeds: readonly number[]): Promise<void> {
  await using oracle = new PgliteOracle()
  let statements = 0
  let differences = 0
  for (const seed of seeds) {
    await oracle.clear()
    await using db = await open()
    await using engine = furlongEngine(db)
    const report = await runSeed(seed, oracle, await engine.session())
    const { problems } = await db.verify()
    const found = [...report.differences, ...problems.map((problem) => `seed ${seed}: verify: ${problem}`)]
    for (const difference of found) console.log(`${difference}\n`)
    statements += report.statements
    differences += found.length
  }
  console.log(`${seeds.length} seeds from ${seeds[0]}: ${statements} statements, ${differences} differences`)
  if (differences > 0) process.exitCode = 1
}

if (!/^[1-9]\d*$/.test(flags.seeds) || !/^\d+$/.test(flags.from)) {
  console.error('usage: npm run test:differential -- [--seeds COUNT] [--from SEED] [--print]')
  process.exit(2)
}
const seeds = Array.from({ length: Number(flags.seeds) }, (_, index) => Number(flags.from) + index)
if (flags.print) {
  for (const statement of seeds.flatMap((seed) => [...workload(seed)])) console.log(statementText(statement))
} else {
  await compareSeeds(seeds)
}
