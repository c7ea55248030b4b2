/**
 * The package is ESM. Node's `require` loads that same build (the `module-sync` export), so a process has one copy
 * of each class. The CommonJS build is for loaders that cannot do that, such as Jest's.
 *
 * The adapters import the package by its name, as an application does. So each format of one uses the application's
 * own Kysely, Drizzle or Effect, and the one engine that the process has.
 */
import { readFileSync } from 'node:fs'
import type { Plugin } from 'esbuild'
import { defineConfig, type Options } from 'tsup'
import { restoreConstants } from './scripts/support/restore-constants.ts'

export const library = { index: 'src/index.ts', server: 'src/server/index.ts', sim: 'src/sim/index.ts' }
export const adapters = {
  drizzle: 'src/integrations/drizzle/index.ts',
  effect: 'src/integrations/effect/index.ts',
  kysely: 'src/integrations/kysely/index.ts',
}

const BUNDLED = ['effect', 'xstate']
const licenseOf = (name: string): string =>
  `/*! May include parts of ${name}.\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}*/`

const common: Options = { target: 'node20', removeNodeProtocol: false }
const engine: Options = {
  ...common,
  // Effect has no CommonJS build, and the parts of both that are used load far faster bundled.
  noExternal: BUNDLED,
  plugins: [{ name: 'restore-constants', renderChunk: (code) => ({ code: restoreConstants(code) }) }],
  banner: { js: BUNDLED.map(licenseOf).join('\n') },
}
const engineByName: Plugin = {
  name: 'engine-by-name',
  setup: (build) => build.onResolve({ filter: /^(\.\.\/)+index\.ts$/ }, () => ({ path: 'furlong', external: true })),
}

/** Jest refuses `import()` unless Node is given a flag. Bundlers let a `require` inside `try` be missing. */
const lazyRequire = (code: string): string =>
  code.replace(
    /\bimport\(("(?:\.\/[^"]+|node:[^"]+|pg)")\)/g,
    'new Promise((resolve, reject) => { try { resolve(require($1)) } catch (error) { reject(error) } })',
  )

export default defineConfig([
  { ...engine, entry: { ...library, cli: 'src/cli/main.ts' }, format: 'esm' },
  // With `treeshake`, Rollup turns the chunks into CommonJS. Otherwise Sucrase does, and breaks a `yield` after `??`.
  {
    ...engine,
    entry: library,
    format: 'cjs',
    splitting: true,
    treeshake: true,
    plugins: [
      ...(engine.plugins ?? []),
      { name: 'lazy-require', renderChunk: (code) => ({ code: lazyRequire(code) }) },
    ],
  },
  { ...common, entry: adapters, format: ['esm', 'cjs'], esbuildPlugins: [engineByName] },
])
