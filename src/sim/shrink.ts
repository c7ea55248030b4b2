/** Looks for the fewest faults that still make a run fail in the same way. */
import { faultName, isFaultKind, kindOfFault } from './faults.ts'
import type { World } from './world.ts'

const MAX_RUNS = 400
const MAX_STEPS = 500_000

/** Returns the names of those faults. `replay` runs the same seed with only the faults that it is given. */
export async function shrink(failed: World, replay: (names: readonly string[]) => Promise<World>): Promise<string[]> {
  let best = failed.faults.struck
  let runs = 0
  let steps = failed.loop.steps
  const hasBudget = (): boolean => runs < MAX_RUNS && steps < MAX_STEPS
  const attempt = async (names: readonly string[]): Promise<World> => {
    const world = await replay(names)
    runs++
    steps += world.loop.steps
    // Some that were named may not have struck, now that the run goes another way.
    if (world.problem?.kind === failed.problem?.kind && world.faults.struck.length < best.length)
      best = world.faults.struck
    return world
  }
  if (best.length === 0 || !hasBudget()) return best
  const faultless = await attempt([])

  // Leave out halves, then quarters, and so on down to single faults, for as long as that helps.
  for (let size = Math.ceil(best.length / 2); size >= 1 && best.length > 1; ) {
    const before = best
    for (let start = 0; start < best.length && hasBudget(); ) {
      const kept = best
      await attempt(kept.toSpliced(start, size))
      if (best === kept) start += size
    }
    if (size > 1 || best === before) size = size === 1 ? 0 : Math.ceil(size / 2)
  }

  // Some of those left may only have moved another to the right moment, so try each kind alone at each of its points.
  for (const kind of new Set(best.map(kindOfFault).filter(isFaultKind).reverse())) {
    const points = faultless.faults.points.get(kind) ?? 0
    for (let point = 1; point <= points && best.length > 1 && hasBudget(); point++)
      await attempt([faultName(kind, point)])
  }
  return best
}
