import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { openTestDatabase } from '../support/database.ts'
import { furlongEngine } from '../support/furlong-engine.ts'
import { describeMismatches, parseScript } from '../support/script.ts'
import { runScript } from '../support/script-runner.ts'

const files = readdirSync(import.meta.dirname, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.sql'))
  .sort()

for (const file of files) {
  test(file, async () => {
    const steps = parseScript(readFileSync(join(import.meta.dirname, file), 'utf8'))
    expect(steps).not.toEqual([])
    await using engine = furlongEngine(await openTestDatabase())
    const { outputs, outcomes } = await runScript(engine, steps)
    const mismatches = describeMismatches(join('test/sql', file), outputs, outcomes)
    if (mismatches.length > 0)
      expect.fail(`${mismatches.length} of ${steps.length} differ\n\n${mismatches.join('\n\n')}`)
  })
}
