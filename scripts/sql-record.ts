/** Fills in the expected output of SQL test scripts. The format is described in test/support/script.ts. */
import { readFileSync, writeFileSync } from 'node:fs'
import { parseArgs } from 'node:util'
import type { Engine } from '../test/support/engine.ts'
import { describeMismatches, parseScript, rewriteScript } from '../test/support/script.ts'
import { runScript } from '../test/support/script-runner.ts'
import { memoryEngine } from './support/memory-engine.ts'
import { postgresEngine } from './support/postgres-engine.ts'

const { values: flags, positionals: files } = parseArgs({
  allowPositionals: true,
  options: { check: { type: 'boolean', default: false }, differences: { type: 'boolean', default: false } },
})

async function record(file: string, engine: Engine): Promise<void> {
  const source = readFileSync(file, 'utf8')
  const run = await runScript(engine, parseScript(source))
  const outputs = new Map([...run.outputs].filter(([step]) => step.options.has('differs') === flags.differences))
  const mismatches = describeMismatches(file, outputs, run.outcomes)
  if (flags.check) {
    console.log(mismatches.length === 0 ? `${file}: same` : mismatches.join('\n\n'))
    if (mismatches.length > 0) process.exitCode = 1
    return
  }
  writeFileSync(file, rewriteScript(source, outputs))
  console.log(`${file}: ${mismatches.length} of ${outputs.size} outputs changed`)
  // A mistyped statement would otherwise be recorded, unseen, as a test of a syntax error.
  for (const [step, output] of outputs) {
    const outcome = run.outcomes.get(step)
    const isNew = outcome?.kind === 'failure' && output[0] !== step.expected[0]
    if (isNew) console.log(`  line ${step.line}: ERROR ${outcome.code}: ${outcome.message}`)
  }
}

if (files.length === 0) {
  console.error('usage: npm run sql:record -- [--check] [--differences] FILE...')
  process.exitCode = 2
}
for (const file of files) {
  await using engine = await (flags.differences ? memoryEngine() : postgresEngine())
  await record(file, engine)
}
