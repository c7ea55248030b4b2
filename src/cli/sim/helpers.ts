/** Other processes of the same command, which make runs for the first. Each loads the scenario for itself. */
import { type ChildProcess, fork } from 'node:child_process'
import { on } from 'node:events'
import type { Errand, Helpers } from '../../sim/errands.ts'
import type { Simulator } from '../../sim/simulator.ts'
import type { Outcome } from '../../sim/tally.ts'

const HELPER_VARIABLE = 'FURLONG_SIM_HELPER'
/** So that a helper has its next run in hand while its last result is on the way. */
const ERRANDS_IN_HAND = 2
/** A simulation makes much short-lived garbage. */
const NODE_FLAGS: readonly string[] = ['--max-semi-space-size=64']

/** Marked, since a service may send messages of its own to what it takes for its process manager. */
interface HelperReport {
  readonly isFromHelper: true
  /** Absent from the first, which says that the helper is ready. */
  readonly outcome?: Outcome
}

export function isHelper(): boolean {
  return process.env[HELPER_VARIABLE] === String(process.ppid) && process.send !== undefined
}

/** Makes the runs that it is sent, until its parent lets go of it. */
export async function serveAsHelper(simulator: Simulator): Promise<void> {
  process.once('disconnect', () => process.exit())
  const messages = on(process, 'message')
  const tell = (report: HelperReport): unknown => process.send?.(report, () => {})
  tell({ isFromHelper: true })
  for await (const [trial] of messages) tell({ isFromHelper: true, outcome: await simulator.scout(trial) })
}

export class HelperProcesses implements Helpers {
  readonly #count: number
  readonly #delayMs: number
  readonly #args: readonly string[]
  readonly #children: ChildProcess[] = []
  #timer: NodeJS.Timeout | undefined

  /** They start after `delayMs`, so that a short job does not pay for them. `args` are those of `furlong sim`. */
  constructor(count: number, delayMs: number, args: readonly string[]) {
    this.#count = count
    this.#delayMs = delayMs
    this.#args = args
  }

  enlist(next: () => Errand | undefined): void {
    this.#timer = setTimeout(() => {
      while (this.#children.length < this.#count) this.#children.push(this.#start(next))
    }, this.#delayMs)
  }

  dismiss(): void {
    clearTimeout(this.#timer)
    for (const child of this.#children) child.kill('SIGKILL')
  }

  #start(next: () => Errand | undefined): ChildProcess {
    const child = fork(process.argv[1] ?? '', ['sim', ...this.#args], {
      env: { ...process.env, [HELPER_VARIABLE]: String(process.pid) },
      execArgv: [...NODE_FLAGS, ...process.execArgv.filter((flag) => !flag.startsWith('--inspect'))],
      serialization: 'advanced',
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    })
    const inHand: Errand[] = []
    child.on('message', (report: Partial<HelperReport> | null) => {
      if (!report?.isFromHelper) return
      if (report.outcome !== undefined) inHand.shift()?.done(report.outcome)
      for (let errand: Errand | undefined; inHand.length < ERRANDS_IN_HAND; inHand.push(errand)) {
        errand = next()
        if (errand === undefined) break
        child.send(errand.trial)
      }
    })
    // The runs of a helper that has died are made again by the first process.
    const giveBack = (): void => {
      for (const errand of inHand.splice(0)) errand.done(undefined)
    }
    return child.on('error', giveBack).on('exit', giveBack)
  }
}
