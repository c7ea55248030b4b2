/**
 * The long mode of the differential test. `--print` writes out the seeds' statements instead, to reproduce a find.
 * `--definitions` tests stored SQL, against the PostgreSQL 15 that the PG* variables name.
 */
import { parseArgs } from 'node:util'
import { required } from '../src/context/invariant.ts'
import { open } from '../src/index.ts'
import { definitionWorkload } from '../test/differential/definitions.ts'
import { PgliteOracle } from '../test/differential/pglite-oracle.ts'
import { runSeed } from '../test/differential/run-seed.ts'
import { statementText, workload } from '../test/differential/workload.ts'
import { furlongEngine } from '../test/support/furlong-engine.ts'
import { postgresEngine } from './support/postgres-engine.ts'

const { values: flags } = parseArgs({
  options: {
    seeds: { type: 'string', default: '200' },
    from: { type: 'string', default: '1' },
    definitions: { type: 'boolean', default: false },
    print: { type: 'boolean', default: false },
  },
})

const statementsOf = flags.definitions ? definitionWorkload : workload

async function compareSeeds(seeds: readonly number[]): Promise<void> {
  await using oracle = flags.definitions ? undefined : new PgliteOracle()
  let statements = 0
  let differences = 0
  for (const seed of seeds) {
    await oracle?.clear()
    await using server = oracle ? undefined : await postgresEngine()
    const postgres = oracle ?? (await required(server, 'a server').session())
    await using db = await open()
    await using engine = furlongEngine(db)
    const report = await runSeed(seed, postgres, await engine.session(), statementsOf)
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
  console.error('usage: npm run test:differential -- [--seeds COUNT] [--from SEED] [--definitions] [--print]')
  process.exit(2)
}
const seeds = Array.from({ length: Number(flags.seeds) }, (_, index) => Number(flags.from) + index)
if (flags.print) {
  for (const statement of seeds.flatMap((seed) => [...statementsOf(seed)])) console.log(statementText(statement))
} else {
  await compareSeeds(seeds)
}
