/** Each party has a `process` to itself, as far as its end goes: uncaught errors, `exit` and their listeners. */
import { constants } from 'node:os'
import { currentParty, Party } from '../party.ts'
import { markOf } from './context.ts'
import { isObject, type Patches } from './patches.ts'

const ERROR_EVENTS: readonly unknown[] = ['uncaughtException', 'uncaughtExceptionMonitor', 'unhandledRejection']
const OWN_EVENTS: ReadonlySet<unknown> = new Set([
  ...ERROR_EVENTS,
  'exit',
  'beforeExit',
  ...Object.keys(constants.signals),
])
const LISTENING = [
  'on',
  'once',
  'addListener',
  'prependListener',
  'prependOnceListener',
  'off',
  'removeListener',
] as const

export function patchProcess(patches: Patches): void {
  for (const name of LISTENING) {
    patches.replace(process, name, ({ party, args, real }) => {
      if (party.role !== 'service' || !OWN_EVENTS.has(args[0])) return real(...args)
      Reflect.apply(party.process[name], party.process, args)
      return process
    })
  }
  patches.replace(process, 'exit', ({ party, args: [code = 0] }) => {
    throw party.exit(Number(code))
  })
  const { emit } = process
  patches.set(process, 'emit', function (this: unknown, ...args: unknown[]): unknown {
    const [event, error, promise] = args
    const mark = event === 'unhandledRejection' && isObject(promise) ? markOf(promise) : undefined
    const party = mark instanceof Party ? mark : ERROR_EVENTS.includes(event) ? currentParty() : undefined
    if (party === undefined) return Reflect.apply(emit, this, args)
    if (event === 'unhandledRejection') party.uncaught(error, promise)
    if (event === 'uncaughtException') {
      // Node puts off the ticks that were queued behind the one that threw, and they must come before the next step.
      party.world.loop.endBatch()
      party.uncaught(error)
    }
    return true
  })
}
