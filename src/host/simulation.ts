/** How the simulator reaches a database that a scenario's own code opens. No real process has one. */
import type { Host } from './host.ts'

export interface Simulation {
  /** For a database that needs no files. Undefined unless the caller is part of a run. */
  memoryHost(): Host | undefined
  /** Calls `open`, or refuses to. */
  reachDirectory<T>(open: () => T): T
}

export const simulation: { current: Simulation | undefined } = { current: undefined }
