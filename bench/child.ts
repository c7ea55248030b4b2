/** Runs a benchmark program in plain Node, so that no loader's time or memory is counted. */
import { execFile } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { promisify } from 'node:util'
import { build } from 'esbuild'

const BENCH = fileURLToPath(new URL('.', import.meta.url))
const OUTPUT = join(BENCH, '.build')

export async function compile(name: string): Promise<string> {
  await build({
    entryPoints: [join(BENCH, `${name}.ts`)],
    outdir: OUTPUT,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    external: [join(BENCH, '../dist/*')],
  })
  return join(OUTPUT, `${name}.js`)
}

/** `argumentsFor` gets a fresh directory. Gives the JSON that the program prints last. */
export async function runChild(
  argumentsFor: (directory: string) => string[],
  timeoutMs: number,
): Promise<Record<string, number>> {
  const directory = mkdtempSync(join(tmpdir(), 'furlong-bench-'))
  try {
    const { stdout } = await promisify(execFile)(process.execPath, argumentsFor(directory), {
      timeout: timeoutMs,
      killSignal: 'SIGKILL',
    })
    return JSON.parse(stdout.trimEnd().split('\n').at(-1) ?? '')
  } finally {
    rmSync(directory, { recursive: true, force: true })
  }
}
