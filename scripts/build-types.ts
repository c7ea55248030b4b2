/**
 * Writes the declarations of every entry point to dist/, for `import` and for `require`. The compiler emits them once
 * without checking, which `npm run typecheck` does, and they are bundled so that only what is reachable is shipped.
 */
import { execFileSync } from 'node:child_process'
import { rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { isAbsolute, join, resolve } from 'node:path'
import { rollup } from 'rollup'
import { dts } from 'rollup-plugin-dts'
import { adapters, library } from '../tsup.config.ts'

const root = resolve(import.meta.dirname, '..')
const dist = join(root, 'dist')
const emitted = join(dist, 'declarations')

const compiler = createRequire(import.meta.url).resolve('typescript/bin/tsc')
const flags = ['--noEmit', 'false', '--declaration', '--emitDeclarationOnly', '--noCheck']
execFileSync(process.execPath, [compiler, ...flags, '--rootDir', root, '--outDir', emitted], {
  cwd: root,
  stdio: 'inherit',
})

const entries = Object.entries({ ...library, ...adapters })
const bundle = await rollup({
  input: Object.fromEntries(entries.map(([name, path]) => [name, join(emitted, path.replace(/\.ts$/, '.d.ts'))])),
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
  treeshake: { moduleSideEffects: false },
  plugins: [dts()],
  onwarn(warning): void {
    // Types may refer to each other, and most of the imports go with the declarations that are dropped.
    if (warning.code !== 'CIRCULAR_DEPENDENCY' && warning.code !== 'UNUSED_EXTERNAL_IMPORT') throw warning
  },
})
for (const extension of ['d.ts', 'd.cts']) {
  await bundle.write({ dir: dist, entryFileNames: `[name].${extension}`, chunkFileNames: `types-[hash].${extension}` })
}
rmSync(emitted, { recursive: true })
