import type { Engine } from '../../test/support/engine.ts'

/** Furlong in memory. It is loaded on demand, so that work on PostgreSQL alone goes on while the engine is broken. */
export async function memoryEngine(): Promise<Engine> {
  const { open } = await import('../../src/index.ts')
  const { furlongEngine } = await import('../../test/support/furlong-engine.ts')
  const db = await open()
  return { ...furlongEngine(db), [Symbol.asyncDispose]: () => db.close() }
}
