import { defineConfig } from 'vitest/config'

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Loading the engine takes longer than most test files do, and each test has a database of its own.
    isolate: false,
    experimental: { fsModuleCache: true },
  },
})
