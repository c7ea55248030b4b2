/** Virtual readings of the time. */
import { performance } from 'node:perf_hooks'
import { currentParty, type Party } from '../party.ts'
import type { Patches } from './patches.ts'

const NANOSECONDS_PER_MS = 1e6
const NANOSECONDS_PER_SECOND = 1e9
/** Some code takes a reading of 0 for none. */
const UPTIME_AT_START_MS = 1000

const RealDate = Date
const { hrtime } = process

export function patchClock(patches: Patches): void {
  // These differ if the test runner has put fakes in place, or if its tests have a realm of their own.
  for (const date of new Set([RealDate, Date])) patches.replace(date, 'now', ({ party }) => wallMs(party))
  for (const each of new Set<object>([performance, globalThis.performance])) {
    patches.replace(each, 'now', ({ party }) => uptimeMs(party))
  }
  for (const each of new Set([hrtime, process.hrtime])) {
    patches.replace(each, 'bigint', ({ party }) => BigInt(uptimeNanoseconds(party)))
  }
  patches.replace(process, 'uptime', ({ party }) => uptimeMs(party) / 1000)
  patches.replace(process, 'hrtime', ({ party, args: [since] }) => {
    const sinceNanoseconds = Array.isArray(since) ? since[0] * NANOSECONDS_PER_SECOND + since[1] : 0
    const nanoseconds = uptimeNanoseconds(party) - sinceNanoseconds
    return [Math.floor(nanoseconds / NANOSECONDS_PER_SECOND), nanoseconds % NANOSECONDS_PER_SECOND]
  })
  patchTimeOrigin(patches)
  patchDate(patches)
}

function patchDate(patches: Patches): void {
  const virtualDate: DateConstructor = new Proxy(Date, {
    construct(target, args: unknown[], newTarget): object {
      const party = args.length === 0 ? currentParty() : undefined
      return Reflect.construct(target, party ? [wallMs(party)] : args, newTarget === virtualDate ? target : newTarget)
    },
    apply(target): string {
      const party = currentParty()
      return party === undefined ? target() : new RealDate(wallMs(party)).toString()
    },
  })
  patches.set(Date.prototype, 'constructor', virtualDate)
  patches.set(globalThis, 'Date', virtualDate)
}

/** `timeOrigin + now()` is a common way to a precise wall time. */
function patchTimeOrigin(patches: Patches): void {
  const { timeOrigin } = performance
  Object.defineProperty(performance, 'timeOrigin', {
    configurable: true,
    get(): number {
      const loop = currentParty()?.world.loop
      return loop === undefined ? timeOrigin : Math.round(loop.nowMs() - loop.monotonicMs()) - UPTIME_AT_START_MS
    },
  })
  patches.onUndo(() => Reflect.deleteProperty(performance, 'timeOrigin'))
}

function wallMs({ world: { loop } }: Party): number {
  loop.noteReading()
  return Math.floor(loop.nowMs())
}

function uptimeMs({ world: { loop } }: Party): number {
  loop.noteReading()
  return UPTIME_AT_START_MS + loop.monotonicMs()
}

function uptimeNanoseconds(party: Party): number {
  return Math.round(uptimeMs(party) * NANOSECONDS_PER_MS)
}
