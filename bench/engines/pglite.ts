import { PGlite } from '@electric-sql/pglite'
import type { Engine, EngineSettings } from '../engine.ts'

export async function openPglite({ directory }: EngineSettings): Promise<Engine> {
  const db = await PGlite.create(directory)
  return {
    query: (text, params = []) => db.query(text, [...params]),
    transaction: (body) => db.transaction((tx) => body({ query: (text, params = []) => tx.query(text, [...params]) })),
    close: () => db.close(),
  }
}
