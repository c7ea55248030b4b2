/** Makes `test/formats/version-N` for the current format, from `sample-N.ts`. It never replaces one. */
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { type Database, open } from '../src/index.ts'
import { FORMAT_VERSION } from '../src/store/durability/header.ts'

interface Sample {
  registerRoutines(db: Database): void
  fill(db: Database): Promise<void>
  amend(db: Database): Promise<void>
}

const target = `test/formats/version-${FORMAT_VERSION}`
if (existsSync(target)) throw new Error(`${target} exists, and a released sample is never made again`)
const sample: Sample = await import(`../test/formats/sample-${FORMAT_VERSION}.ts`)
const directory = mkdtempSync(join(tmpdir(), 'furlong-sample-'))

for (const step of [sample.fill, sample.amend]) {
  const db = await open(directory)
  sample.registerRoutines(db)
  await step(db)
  // A copy made before the close has the last commits only in its log.
  if (step === sample.amend) cpSync(directory, target, { recursive: true, filter: (path) => !path.includes('.lock-') })
  await db.close()
}
rmSync(directory, { recursive: true })
