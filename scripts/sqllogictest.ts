/** Runs sqllogictest files on Furlong, or with `--postgres` on PostgreSQL, which checks the runner itself. */
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { parseArgs } from 'node:util'
import { runRecords } from '../test/conformance/sqllogictest.ts'
import { memoryEngine } from './support/memory-engine.ts'
import { postgresEngine } from './support/postgres-engine.ts'

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { postgres: { type: 'boolean', default: false }, show: { type: 'string', default: '5' } },
})

interface Totals {
  passed: number
  failed: number
  excused: number
}

function filesAt(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path]
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' })
  return names.filter((name) => /\.(test|slt)$/.test(name)).map((name) => join(path, name))
}

/** The first lines of the records that PostgreSQL itself fails, from a list beside the file. */
function knownFailures(file: string): Set<number> {
  const list = join(dirname(file), 'postgres-15.json')
  return new Set(existsSync(list) ? JSON.parse(readFileSync(list, 'utf8'))[basename(file)]?.failed : [])
}

async function runFile(file: string): Promise<Totals> {
  const known = knownFailures(file)
  const totals = { passed: 0, failed: 0, excused: 0 }
  await using engine = await (flags.postgres ? postgresEngine() : memoryEngine())
  for await (const { record, problem } of runRecords(await engine.session(), readFileSync(file, 'utf8'))) {
    if (problem === undefined) totals.passed++
    else if (known.has(record.line)) totals.excused++
    else if (totals.failed++ < Number(flags.show)) console.log(`${file}:${record.line}\n${record.sql}\n  ${problem}\n`)
  }
  return totals
}

function report(name: string, { passed, failed, excused }: Totals, startMs: number): void {
  const seconds = ((performance.now() - startMs) / 1000).toFixed(1)
  console.log(`${name}: ${passed} passed, ${failed} failed, ${excused} that PostgreSQL fails too (${seconds} s)`)
}

const files = positionals.flatMap(filesAt).sort()
if (files.length === 0) {
  console.error('usage: npm run sqllogictest -- [--postgres] [--show FAILURES_PER_FILE] DIRECTORY|FILE...')
  process.exit(2)
}
const all = { passed: 0, failed: 0, excused: 0 }
const allStartMs = performance.now()
for (const file of files) {
  const startMs = performance.now()
  const totals = await runFile(file)
  report(basename(file), totals, startMs)
  for (const key of ['passed', 'failed', 'excused'] as const) all[key] += totals[key]
}
report('total', all, allStartMs)
if (all.failed > 0) process.exitCode = 1
