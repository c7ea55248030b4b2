/** The hosts that ship: the real world, with files on disk or in memory. */

import type { Host } from './host.ts'
import { MemoryDisk } from './memory-disk.ts'
import { nodeClock } from './node-clock.ts'
import { nodeDisk } from './node-disk.ts'
import { nodeMemory } from './node-memory.ts'
import { nodeRandom } from './node-random.ts'
import { nodeScheduler } from './node-scheduler.ts'
import { simulation } from './simulation.ts'

export function createNodeHost(): Host {
  return {
    disk: nodeDisk,
    clock: nodeClock,
    scheduler: nodeScheduler,
    random: nodeRandom,
    memory: nodeMemory.forDatabase(),
  }
}

export function createMemoryHost(): Host {
  return simulation.current?.memoryHost() ?? { ...createNodeHost(), disk: new MemoryDisk() }
}
