import { rmSync } from 'node:fs'
import { mkdtemp } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { simulation } from './simulation.ts'

export interface ScratchDirectory {
  readonly path: string
  remove(): void
}

/** A process may end without closing its databases. */
const live = new Set<string>()

function remove(path: string): void {
  live.delete(path)
  if (live.size === 0) process.off('exit', removeAll)
  try {
    rmSync(path, { recursive: true, force: true })
  } catch {
    // Windows keeps a file that is still open. Nothing in it is needed again.
  }
}

function removeAll(): void {
  for (const path of live) remove(path)
}

/** Undefined where the temporary directory cannot be written to, as in some containers, and in a simulated run. */
export async function createScratchDirectory(): Promise<ScratchDirectory | undefined> {
  if (simulation.current?.memoryHost() !== undefined) return undefined
  const path = await mkdtemp(join(tmpdir(), 'furlong-scratch-')).catch(() => undefined)
  if (path === undefined) return undefined
  if (live.add(path).size === 1) process.on('exit', removeAll)
  return { path, remove: (): void => remove(path) }
}
