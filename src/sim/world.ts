/** What every part of one run shares. Runs share nothing, so any number can go on at once. */
import type { Resource } from '../context/resource.ts'
import { CallSite } from './ambient/call-site.ts'
import { testRunnerImports } from './ambient/test-runner.ts'
import { Dice } from './dice.ts'
import { EventLoop } from './event-loop.ts'
import { type FaultPlan, Faults } from './faults.ts'
import type { Activity, Problem, Warning } from './scenario.ts'
import type { TransactionRecord } from './story/records.ts'
import { Trace } from './trace.ts'

export const ESCAPE_ADVICE =
  'Keep what a run remembers in the state that setup() returns, and make its promises, pools and timers inside the ' +
  'scenario, not at the top of a module.'

export class World {
  readonly seed: number
  readonly loop: EventLoop
  readonly trace: Trace
  readonly faults: Faults
  /** Whether the run gathers parameters, rows and bodies. That is slow, and changes nothing else. */
  readonly isTold: boolean
  readonly activity: Activity = { statements: 0, commits: 0, errors: {} }
  readonly warnings: Warning[] = []
  /** In the order in which they began, if the run is told. */
  readonly transactions: TransactionRecord[] = []
  /** For each client that has ended, the error that it ended with. */
  readonly clientEndings: (string | undefined)[] = []
  /** The first thing that went wrong. */
  problem: Problem | undefined
  /** While clients and services run, nothing outside may have a say in what happens. */
  isSealed = false
  /** Until then, a fault still holds something up on the network. */
  troubledUntilMs = 0
  /** The first draw of randomness that the seed does not decide. It matters only if the run does not replay. */
  unseededCall: CallSite | undefined
  partyCount = 0
  readonly #sharedDice = new Map<string, Dice>()
  readonly #endings = new Set<() => void>()

  constructor(seed: number, plan: FaultPlan, isTold: boolean) {
    this.seed = seed
    this.isTold = isTold
    this.loop = new EventLoop(this.dice('schedule'), {
      threw: (error) => this.fail({ kind: 'engine', message: `a task threw ${String(error)}`, error }),
      disturbed: () => {
        if (!this.isSealed || this.trace.isClosed) return
        const what = `Something outside the run woke it, and led to ${new CallSite().describe()}.`
        this.fail({ kind: 'escape', message: `The scenario escaped the simulation. ${what} ${ESCAPE_ADVICE}` })
      },
      overdue: (site) => {
        const what = site?.describe() ?? 'an import'
        this.fail({ kind: 'escape', message: `The scenario escaped the simulation: ${what} does not finish.` })
      },
      unannouncedWork: testRunnerImports,
    })
    this.trace = new Trace(this.loop)
    this.faults = new Faults(seed, plan, this.trace)
  }

  dice(purpose: string): Dice {
    return Dice.seeded(this.seed, purpose)
  }

  /** The same dice each time, so that their draws go on from call to call. */
  sharedDice(purpose: string): Dice {
    const dice = this.#sharedDice.get(purpose) ?? this.dice(purpose)
    this.#sharedDice.set(purpose, dice)
    return dice
  }

  warn(warning: Warning): void {
    if (!this.trace.isClosed && !this.warnings.some(({ message }) => message === warning.message))
      this.warnings.push(warning)
  }

  onEnd(ending: () => void): Resource {
    this.#endings.add(ending)
    return { release: (): void => void this.#endings.delete(ending) }
  }

  /** Nothing more of the scenario's code runs. */
  dismissParties(): void {
    for (const ending of this.#endings) ending()
  }

  fail(problem: Problem): void {
    if (this.trace.isClosed) return
    this.problem = problem
    this.trace.mix(problem.kind)
    this.end()
  }

  end(): void {
    this.trace.isClosed = true
    this.faults.scope = 'none'
    this.dismissParties()
    this.loop.stop()
  }
}
