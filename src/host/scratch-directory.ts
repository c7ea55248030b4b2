import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

export interface ScratchDirectory {
  readonly path: string
  remove(): Promise<void>
}

/** Undefined where the temporary directory cannot be written to, as in some containers. */
export async function createScratchDirectory(): Promise<ScratchDirectory | undefined> {
  const path = await mkdtemp(join(tmpdir(), 'furlong-scratch-')).catch(() => undefined)
  if (path === undefined) return undefined
  return { path, remove: (): Promise<void> => rm(path, { recursive: true, force: true }).catch(() => {}) }
}
