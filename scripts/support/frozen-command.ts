/** Runs `furlong` from a bundle of the source as it is now, which later edits cannot reach. */
import { type StdioOptions, spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { buildSync } from 'esbuild'

export const ROOT: string = resolve(import.meta.dirname, '..', '..')

/** A simulation makes much short-lived garbage, and many errors whose stacks nobody reads. */
const NODE_FLAGS: readonly string[] = ['--max-semi-space-size=64', '--stack-trace-limit=0']

/** Inside the project, where its dependencies resolve. It is removed afterwards. */
export function inScratchFolder<T>(work: (folder: string) => T): T {
  const cache = join(ROOT, 'node_modules', '.cache')
  mkdirSync(cache, { recursive: true })
  const folder = mkdtempSync(join(cache, 'frozen-'))
  try {
    return work(folder)
  } finally {
    rmSync(folder, { recursive: true, force: true })
  }
}

/** `root` is a folder with `src` and `package.json` in it. */
export function runFrozen(
  root: string,
  args: readonly string[],
  stdio: StdioOptions,
): { status: number | null; output: string } {
  return inScratchFolder((folder) => {
    const outfile = join(folder, 'furlong.mjs')
    const entryPoints = [join(root, 'src', 'cli', 'main.ts')]
    buildSync({
      entryPoints,
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      packages: 'external',
    })
    const { status, stdout } = spawnSync(process.execPath, [...NODE_FLAGS, outfile, ...args], {
      stdio,
      encoding: 'utf8',
    })
    return { status, output: stdout ?? '' }
  })
}
