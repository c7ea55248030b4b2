/** Each party has a `process` to itself, with its own id, uncaught errors, signals and `exit`. */
import { constants } from 'node:os'
import { runInThisContext } from 'node:vm'
import { currentParty, Party } from '../party.ts'
import { markOf } from './context.ts'
import { mayWaitOutside, reportEscape } from './escapes.ts'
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
  patches.replace(process, 'kill', ({ party, args: [pid, signal = 'SIGTERM'], real }) => {
    if (pid !== party.pid && mayWaitOutside(party)) return real(pid, signal)
    if (pid !== party.pid) throw new Error(reportEscape(party, 'signals another process', 'process.kill'))
    const isHeard = signal === 0 || (signal !== 'SIGKILL' && party.process.listenerCount(String(signal)) > 0)
    if (!isHeard) throw party.exit(0)
    party.after(0, 'a signal', () => party.process.emit(String(signal), signal))
    return true
  })
  patchPid(patches)
  patchErrorEvents(patches)
}

/** Workers often name themselves by it, in rows that the digest covers. */
function patchPid(patches: Patches): void {
  const { pid } = process
  const before = Object.getOwnPropertyDescriptor(process, 'pid') ?? {}
  const get = (): number => {
    const party = currentParty()
    return party?.role === 'service' || party?.role === 'client' ? party.pid : pid
  }
  if (Reflect.defineProperty(process, 'pid', { get }))
    patches.onUndo(() => Object.defineProperty(process, 'pid', before))
}

function patchErrorEvents(patches: Patches): void {
  // Jest gives its tests a copy of `process`, which Node tells nothing.
  const original: NodeJS.Process = runInThisContext('process')
  const { emit } = original
  patches.set(original, 'emit', function (this: unknown, ...args: unknown[]): unknown {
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
