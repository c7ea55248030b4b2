/**
 * The package is ESM. Node's `require` loads that same build (the `module-sync` export), so a process has one copy
 * of each class. The CommonJS build is for loaders that cannot do that, such as Jest's.
 */
import { readFileSync } from 'node:fs'
import { defineConfig, type Options } from 'tsup'

const library = { index: 'src/index.ts', sim: 'src/sim/index.ts' }
const common: Options = {
  target: 'node20',
  removeNodeProtocol: false,
  // Effect has no CommonJS build, and the little of it that is used loads far faster bundled.
  noExternal: ['effect'],
  banner: { js: `/*! May include parts of Effect.\n\n${readFileSync('node_modules/effect/LICENSE', 'utf8')}*/` },
}

export default defineConfig([
  { ...common, entry: { ...library, cli: 'src/cli/main.ts' }, format: 'esm' },
  { ...common, entry: library, format: 'cjs', splitting: true },
  { entry: library, format: ['esm', 'cjs'], dts: { only: true } },
])
