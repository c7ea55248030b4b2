import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { defineConfig, type Plugin } from 'vitest/config'

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url))

/** `npm run test:package` names a project that has other versions of the peers, for the adapters' tests to run on. */
function peersFrom(project: string): Plugin {
  return {
    name: 'peers',
    enforce: 'pre',
    resolveId(id, importer = '') {
      const isPeer = /^(drizzle-orm|effect|kysely|pg)(\/|$)/.test(id) && /\/(integrations|remote)\//.test(importer)
      return isPeer ? this.resolve(id, join(project, 'package.json')) : null
    },
  }
}

const peers = process.env.FURLONG_PEERS

export default defineConfig({
  plugins: peers ? [peersFrom(peers)] : [],
  test: {
    include: ['test/**/*.test.ts', 'examples/**/*.test.mjs'],
    // The examples import the package by its name, and are tested against the source.
    alias: [
      { find: /^furlong$/, replacement: source('index.ts') },
      { find: 'furlong/sim', replacement: source('sim/index.ts') },
    ],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Loading the engine takes longer than most test files do, and each test has a database of its own.
    isolate: false,
    // Many tests wait for a disk or a child process, so no core is kept back.
    maxWorkers: '100%',
    experimental: { fsModuleCache: !peers },
  },
})
