/** Runs scenarios once or many times, and explains their failures. */
import { checkOptions } from '../client/options.ts'
import { required } from '../context/invariant.ts'
import { type FaultPlan, faultName, isFaultKind, kindOfFault } from './faults.ts'
import {
  checkScenario,
  EXPLORE_RULES,
  type ExploreOptions,
  planOf,
  ratesOf,
  SIMULATE_RULES,
  type SimulateOptions,
  SWEEP_RULES,
  type SweepOptions,
} from './options.ts'
import { runOnce } from './run.ts'
import type { Failure, FaultCounts, Problem, Report, Scenario, Summary } from './scenario.ts'
import { shrink } from './shrink.ts'
import { storyLines } from './story.ts'
import { ESCAPE_ADVICE, type World } from './world.ts'

const DEFAULT_MAX_STEPS = 1_000_000
const DEFAULT_SEEDS = 100
/** One bug fails many seeds, and the first few say all that there is to say. */
const FAILURES_SHRUNK = 3
const FAILURES_WITH_TRACES = 50

export const REPLAY_DIFFERS =
  'The same seed ran differently the second time, so the scenario escapes the simulation and cannot be replayed ' +
  `exactly (it is not deterministic). ${ESCAPE_ADVICE}`

interface Trial {
  readonly seed: number
  readonly plan: FaultPlan
}

export class Simulator {
  readonly #scenarioFor: (seed: number) => Scenario
  readonly #command: string

  /** `command` is how the scenario is run from a shell, up to the options. */
  constructor(scenarioFor: (seed: number) => Scenario, command: string) {
    this.#scenarioFor = scenarioFor
    this.#command = command
  }

  static of(scenario: Scenario, command: string): Simulator {
    checkScenario(scenario)
    return new Simulator(() => scenario, command)
  }

  async simulate(options: SimulateOptions): Promise<Report> {
    checkOptions(options, SIMULATE_RULES)
    const trial = { seed: options.seed ?? 1, plan: planOf(options) }
    return this.#report(await this.#run(trial, options, true), trial, options)
  }

  async explore(options: ExploreOptions): Promise<Summary> {
    const { seed = 1, seeds = DEFAULT_SEEDS } = checkOptions(options, EXPLORE_RULES)
    const plan = planOf(options)
    return this.#runAll(seeds, (index) => ({ seed: seed + index, plan }), options)
  }

  /** A run without faults counts the points. Up to its one fault, each later run is that same run. */
  async sweep(options: SweepOptions): Promise<Summary> {
    const { seed = 1, faults } = checkOptions(options, SWEEP_RULES)
    const kinds = [...ratesOf(faults).keys()]
    const trialOf = (...names: string[]): Trial => ({ seed, plan: { kind: 'listed', names } })
    const faultless = await this.#run(trialOf(), options, false)
    if (faultless.problem !== undefined) return this.#runAll(1, () => trialOf(), options)
    const counts = kinds.map((kind) => ({ kind, count: faultless.faults.points.get(kind) ?? 0 }))
    const trials: Trial[] = []
    for (let point = 1; counts.some(({ count }) => point <= count); point++) {
      for (const { kind, count } of counts) if (point <= count) trials.push(trialOf(faultName(kind, point)))
    }
    return this.#runAll(trials.length, (index) => required(trials[index], 'a point'), options)
  }

  #run(
    { seed, plan }: Trial,
    { maxSteps = DEFAULT_MAX_STEPS }: SimulateOptions,
    followsClients: boolean,
  ): Promise<World> {
    return runOnce(this.#scenarioFor(seed), { seed, plan, maxSteps, followsClients })
  }

  async #runAll(total: number, trialAt: (index: number) => Trial, options: SweepOptions): Promise<Summary> {
    const { maxFailures = Number.POSITIVE_INFINITY, signal, onProgress } = options
    const failures: Report[] = []
    const faults: FaultCounts = {}
    let runs = 0
    const summary = (): Summary => ({ ok: failures.length === 0, runs, faults, failures })
    while (runs < total && failures.length < maxFailures && !signal?.aborted) {
      const trial = trialAt(runs++)
      const world = await this.#run(trial, options, false)
      countFaults(world, faults)
      if (world.problem !== undefined) {
        const report = await this.#report(
          world,
          trial,
          failures.length < FAILURES_SHRUNK ? options : { ...options, shrink: false },
        )
        failures.push(failures.length < FAILURES_WITH_TRACES ? report : { ...report, trace: [] })
      }
      onProgress?.(summary(), total)
    }
    return summary()
  }

  async #report(world: World, trial: Trial, options: SimulateOptions): Promise<Report> {
    const { seed, problem, trace } = world
    const report = { ok: true, seed, digest: trace.digest(), faults: countFaults(world, {}), trace: trace.events }
    if (problem === undefined) return report
    const again = await this.#run(trial, options, true)
    if (problem.kind === 'escape' || again.trace.digest() !== report.digest) {
      const message = problem.kind === 'escape' ? problem.message : `${problem.message}\n${REPLAY_DIFFERS}`
      return { ...report, ok: false, failure: this.#failure(world, { ...problem, kind: 'escape', message }) }
    }
    const replay = (names: readonly string[], followsClients = false): Promise<World> =>
      this.#run({ seed, plan: { kind: 'listed', names } }, options, followsClients)
    const fewest = options.shrink === false ? again.faults.struck : await shrink(again, replay)
    const shrunk = fewest === again.faults.struck ? again : await replay(fewest, true)
    const told = shrunk.problem === undefined ? again : shrunk
    return { ...report, ok: false, trace: again.trace.events, failure: this.#failure(told, told.problem ?? problem) }
  }

  #failure({ seed, faults: { struck }, trace }: World, problem: Problem): Failure {
    const replay = `${this.#command} --seed ${seed} ${struck.length === 0 ? '--faults none' : `--only ${struck.join()}`}`
    const cause =
      struck.length === 0 ? 'with no faults' : `with ${struck.length} ${struck.length === 1 ? 'fault' : 'faults'}`
    const story = [
      `Seed ${seed} fails ${cause} (${problem.kind}): ${problem.message}`,
      '',
      ...storyLines(trace.events),
      '',
      `Replay: ${replay}`,
    ].join('\n')
    return { ...problem, faults: struck, replay, story }
  }
}

function countFaults({ faults }: World, counts: FaultCounts): FaultCounts {
  for (const kind of faults.struck.map(kindOfFault).filter(isFaultKind)) counts[kind] = (counts[kind] ?? 0) + 1
  return counts
}
