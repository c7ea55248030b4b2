/** The memory budget of a real process: half of its heap, once the engine is in. The rest is for the application and for garbage. */
import { getHeapStatistics } from 'node:v8'
import { resourceLimits } from 'node:worker_threads'
import { MemoryBudget } from '../context/memory.ts'
import { nodeClock } from './node-clock.ts'

const MIB = 2 ** 20
/** V8's limit includes its young generation, where nothing stays. That takes at least this much, and more on newer versions. */
const YOUNG_GENERATION_BYTES = 48 * MIB
/** The engine's code, and its caches on an ordinary day. */
const ENGINE_BYTES = 24 * MIB
const LEAST_BUDGET_BYTES = 4 * MIB
const OLD_SPACE_FLAG = /--max[-_]old[-_]space[-_]size=(\d+)/g

function oldGenerationBytes(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ')
  const statedMib = Number([...flags.matchAll(OLD_SPACE_FLAG)].at(-1)?.[1]) || resourceLimits.maxOldGenerationSizeMb
  const reportedBytes = getHeapStatistics().heap_size_limit - YOUNG_GENERATION_BYTES
  return Math.min(reportedBytes, (statedMib ?? Number.POSITIVE_INFINITY) * MIB)
}

/** One for the process, as there is one heap however many databases are open. */
export const nodeMemory: MemoryBudget = new MemoryBudget(
  Math.max(LEAST_BUDGET_BYTES, (oldGenerationBytes() - ENGINE_BYTES) / 2),
  nodeClock,
)
