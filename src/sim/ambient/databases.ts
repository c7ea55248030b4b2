/** A scenario may call `open()` itself, for a database in memory or with its `url`. That engine lives and dies with it. */
import { MemoryBudget } from '../../context/memory.ts'
import type { Clock, Host } from '../../host/host.ts'
import { MemoryDisk } from '../../host/memory-disk.ts'
import { simulation } from '../../host/simulation.ts'
import { currentParty, type Party } from '../party.ts'
import { outside } from './context.ts'
import { mayWaitOutside, reportEscape } from './escapes.ts'
import type { Patches } from './patches.ts'

const MEMORY_BUDGET_BYTES = 2 ** 30

export function patchDatabases(patches: Patches): void {
  patches.set(simulation, 'current', {
    memoryHost(): Host | undefined {
      const party = currentParty()
      return party && hostOf(party)
    },
    reachDirectory<T>(open: () => T): T {
      const party = currentParty()
      if (party === undefined || mayWaitOutside(party)) return outside(open)
      throw new Error(reportEscape(party, 'opens a real directory in place of the db that it was given', 'open'))
    },
  })
}

function hostOf(party: Party): Host {
  const { loop } = party.world
  const clock: Clock = {
    nowMs: () => loop.nowMs(),
    monotonicMs: () => loop.monotonicMs(),
    setTimer: (delayMs, callback) => party.after(delayMs, 'a timer', callback),
    setBackgroundTimer: (delayMs, callback) => party.after(delayMs, 'a timer', callback, 'background'),
  }
  return {
    disk: new MemoryDisk(),
    clock,
    scheduler: {
      sliceExpired: () => loop.sliceExpired(),
      defer: (callback) => void party.after(0, 'its own database', callback, 'work'),
    },
    random: party.dice,
    memory: new MemoryBudget(MEMORY_BUDGET_BYTES, clock).forDatabase(),
  }
}
