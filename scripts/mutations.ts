/**
 * `npm run sim:mutations [words]`: puts each bug in turn into a copy of the source, and runs the engine's
 * workloads on it until one fails. The same seeds must pass without the bug.
 */
import assert from 'node:assert/strict'
import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { inScratchFolder, ROOT, runFrozen } from './support/frozen-command.ts'
import { MUTATIONS, type Mutation } from './support/mutations.ts'

const MAX_SEEDS = 2000

function simulate(root: string, seeds: number, faults: string): { status: number | null; output: string } {
  const args = ['sim', '--seeds', String(seeds), '--faults', faults, '--no-shrink']
  return runFrozen(root, args, ['ignore', 'pipe', 'ignore'])
}

/** The first seed that fails, and why. */
function catchBug(root: string, { file, from, to, faults = 'default' }: Mutation): [number, string] | undefined {
  const path = join(root, 'src', file)
  const source = readFileSync(path, 'utf8')
  const pieces = source.split(from)
  assert.equal(pieces.length, 2, `${file} must hold this once: ${from}`)
  writeFileSync(path, pieces.join(to))
  const [, seed, reason] = /^Seed (\d+) fails [^(]*(.*)/m.exec(simulate(root, MAX_SEEDS, faults).output) ?? []
  writeFileSync(path, source)
  return seed === undefined ? undefined : [Number(seed), reason ?? '']
}

inScratchFolder((root) => {
  for (const name of ['src', 'package.json']) cpSync(join(ROOT, name), join(root, name), { recursive: true })
  const chosen = MUTATIONS.filter(({ bug }) => bug.includes(process.argv.slice(2).join(' ')))
  assert(chosen.length > 0, 'no bug has those words in its name')
  const seedsUsed = new Map<string, number>()
  let missed = 0
  for (const mutation of chosen) {
    const { bug, faults = 'default' } = mutation
    const caught = catchBug(root, mutation)
    if (caught === undefined) missed++
    else seedsUsed.set(faults, Math.max(caught[0], seedsUsed.get(faults) ?? 0))
    console.log(`${bug}: ${caught ? `caught by seed ${caught[0]} ${caught[1].slice(0, 100)}` : 'MISSED'}`)
  }
  for (const [faults, seeds] of seedsUsed) {
    const { status, output } = simulate(root, seeds, faults)
    assert.equal(status, 0, `the source fails without any bug put in:\n${output}`)
  }
  console.log(`${chosen.length - missed} of ${chosen.length} bugs caught; the same seeds pass without them.`)
  process.exitCode = missed === 0 ? 0 : 1
})
