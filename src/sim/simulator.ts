/** Runs scenarios once or many times, and explains their failures. */
import { checkOptions } from '../client/options.ts'
import { required } from '../context/invariant.ts'
import { withVirtualGlobals } from './ambient/index.ts'
import { Errands, type Helpers, type Trial } from './errands.ts'
import { faultName } from './faults.ts'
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
import type { Failure, Problem, Report, Scenario, Summary } from './scenario.ts'
import { shrink } from './shrink.ts'
import { storyLines } from './story/index.ts'
import { oneLine } from './story/text.ts'
import { type Outcome, outcomeOf, Tally } from './tally.ts'
import { ESCAPE_ADVICE, type World } from './world.ts'

const DEFAULT_MAX_STEPS = 1_000_000
const DEFAULT_SEEDS = 100
/** One bug fails many seeds, and the first few say all that there is to say. */
const FAILURES_SHRUNK = 3
const FAILURES_WITH_TRACES = 50
/** Randomness that the seed does not decide is taken for harmless once this many runs that drew some have replayed. */
const UNSEEDED_RUNS_REPLAYED = 10

export const REPLAY_DIFFERS =
  'The same seed ran differently the second time, so the scenario escapes the simulation and cannot be replayed ' +
  `exactly (it is not deterministic). ${ESCAPE_ADVICE}`

export class Simulator {
  readonly #scenarioFor: (seed: number) => Scenario
  readonly #command: string
  #harmlessCount = 0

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
    return withVirtualGlobals(async () => this.#report(await this.#run(trial, options, true), trial, options))
  }

  async explore(options: ExploreOptions, helpers?: Helpers): Promise<Summary> {
    const { seed = 1, seeds = DEFAULT_SEEDS } = checkOptions(options, EXPLORE_RULES)
    const plan = planOf(options)
    return withVirtualGlobals(() => this.#runAll(seeds, (index) => ({ seed: seed + index, plan }), options, helpers))
  }

  /** A run without faults counts the points. Up to its one fault, each later run is that same run. */
  async sweep(options: SweepOptions, helpers?: Helpers): Promise<Summary> {
    const { seed = 1, faults } = checkOptions(options, SWEEP_RULES)
    const kinds = [...ratesOf(faults).keys()]
    const trialOf = (...names: string[]): Trial => ({ seed, plan: { kind: 'listed', names } })
    return withVirtualGlobals(async () => {
      const faultless = await this.#run(trialOf(), options, false)
      if (faultless.problem !== undefined) return this.#runAll(1, () => trialOf(), options, undefined)
      const counts = kinds.map((kind) => ({ kind, count: faultless.faults.points.get(kind) ?? 0 }))
      const trials: Trial[] = []
      for (let point = 1; counts.some(({ count }) => point <= count); point++) {
        for (const { kind, count } of counts) if (point <= count) trials.push(trialOf(faultName(kind, point)))
      }
      return this.#runAll(trials.length, (index) => required(trials[index], 'a point'), options, helpers)
    })
  }

  /** One run, as a helper makes it. */
  async scout(trial: Trial): Promise<Outcome> {
    return outcomeOf(await withVirtualGlobals(() => this.#run(trial, {}, false)))
  }

  #run({ seed, plan }: Trial, { maxSteps = DEFAULT_MAX_STEPS }: SimulateOptions, isTold: boolean): Promise<World> {
    return runOnce(this.#scenarioFor(seed), { seed, plan, maxSteps, isTold })
  }

  /** Runs are counted in their order, whoever made them, so that the summary is the same with helpers and without. */
  async #runAll(
    total: number,
    trialAt: (index: number) => Trial,
    options: SweepOptions,
    helpers: Helpers | undefined,
  ): Promise<Summary> {
    const { maxFailures = Number.POSITIVE_INFINITY, signal, onProgress } = options
    const tally = new Tally()
    const { failures } = tally
    const errands = new Errands(total, trialAt)
    const scout = async (trial: Trial): Promise<Outcome> => outcomeOf(await this.#run(trial, options, false))
    helpers?.enlist(() => errands.next())
    while (tally.runs < total && failures.length < maxFailures && !signal?.aborted) {
      const scouted = await errands.outcomeAt(tally.runs, scout)
      if (scouted === undefined || this.#needsLook(scouted))
        await this.#runAndCount(trialAt(tally.runs), tally, options)
      else tally.add(scouted)
      onProgress?.(tally.summary, total)
    }
    return tally.summary
  }

  #needsLook({ hasFailed, isUnseeded }: Outcome): boolean {
    return hasFailed || (isUnseeded && this.#harmlessCount < UNSEEDED_RUNS_REPLAYED)
  }

  async #runAndCount(trial: Trial, tally: Tally, options: SweepOptions): Promise<void> {
    const { failures } = tally
    const world = await this.#run(trial, options, false)
    const outcome = outcomeOf(world)
    tally.add(outcome)
    if (!this.#needsLook(outcome)) return
    const report = await this.#report(
      world,
      trial,
      failures.length < FAILURES_SHRUNK ? options : { ...options, shrink: false },
    )
    if (!report.ok) failures.push(failures.length < FAILURES_WITH_TRACES ? report : { ...report, trace: [] })
  }

  async #report(first: World, trial: Trial, options: SimulateOptions): Promise<Report> {
    if (first.problem?.kind === 'escape') return this.#failed(first, first, first.problem)
    if (!this.#needsLook(outcomeOf(first))) return reportOf(first)
    let [earlier, world] = [first, await this.#run(trial, options, true)]
    // A module's first use may fill its caches, so the second run and the third are the ones that must agree.
    if (!areAlike(earlier, world)) [earlier, world] = [world, await this.#run(trial, options, true)]
    const isReplayed = areAlike(earlier, world) && (world.problem !== undefined || first.problem === undefined)
    if (!isReplayed) {
      const message = [first.problem?.message ?? [], describeDifference(first, world)].flat().join('\n')
      return this.#failed(first, world.problem ? world : first, { ...first.problem, kind: 'escape', message })
    }
    if (world.problem === undefined) {
      this.#harmlessCount++
      return reportOf(world)
    }
    const replay = (names: readonly string[], isTold = false): Promise<World> =>
      this.#run({ seed: trial.seed, plan: { kind: 'listed', names } }, options, isTold)
    const fewest = options.shrink === false ? world.faults.struck : await shrink(world, replay)
    const shrunk = fewest === world.faults.struck ? world : await replay(fewest, true)
    return shrunk.problem ? this.#failed(world, shrunk, shrunk.problem) : this.#failed(world, world, world.problem)
  }

  /** `told` is the run that the story is about. */
  #failed(world: World, told: World, problem: Problem): Report {
    const {
      seed,
      faults: { struck },
    } = told
    const replay = `${this.#command} --seed ${seed} ${struck.length === 0 ? '--faults none' : `--only ${struck.join()}`}`
    const cause =
      struck.length === 0 ? 'with no faults' : `with ${struck.length} ${struck.length === 1 ? 'fault' : 'faults'}`
    const story = [
      `Seed ${seed} fails ${cause} (${problem.kind}): ${problem.message}`,
      '',
      ...storyLines(told, problem),
      ...told.warnings.flatMap(({ message }) => ['', `Warning: ${message}`]),
      '',
      `Replay: ${replay}`,
    ].join('\n')
    const failure: Failure = { ...problem, faults: struck, replay, story }
    return { ...reportOf(world), ok: false, failure }
  }
}

function reportOf(world: World): Report {
  const { faults, activity, warnings } = new Tally().add(outcomeOf(world)).summary
  const { seed, trace } = world
  return { ok: true, seed, digest: trace.digest(), faults, activity, warnings, trace: trace.events }
}

function areAlike(left: World, right: World): boolean {
  return left.trace.digest() === right.trace.digest()
}

function describeDifference(first: World, second: World): string {
  const unseeded = first.unseededCall ?? second.unseededCall
  if (unseeded !== undefined) {
    return (
      `The scenario escaped the simulation, and cannot be replayed: ${unseeded.describe()} drew randomness that the ` +
      'seed does not decide. If a module took that function out of node:crypto before the run began, load the ' +
      'module inside the scenario, with import().'
    )
  }
  const { events } = second.trace
  const parting = first.trace.events.find(
    ({ text, timeMs }, index) => text !== events[index]?.text || timeMs !== events[index]?.timeMs,
  )
  const where = parting
    ? `at ${parting.timeMs.toFixed(2)} ms, in ${parting.lane}: ${oneLine(parting.text)}`
    : 'in the values that they store'
  return `${REPLAY_DIFFERS} The runs first differ ${where}`
}
