import { open } from '../../dist/index.js'
import type { Engine, EngineSettings } from '../engine.ts'

const RETRIES = { retries: 100 }

export async function openFurlong({ directory }: EngineSettings): Promise<Engine> {
  const db = await open(directory)
  return {
    query: (text, params) => db.query(text, params),
    transaction: (body) => db.transaction(body, RETRIES),
    close: () => db.close(),
  }
}
