/** `furlong/sim`: runs an application on the real engine, under faults that a seed decides. */
import type { ExploreOptions, SimulateOptions, SweepOptions } from './options.ts'
import type { Report, Scenario, Summary } from './scenario.ts'
import { Simulator } from './simulator.ts'

export type { FaultKind } from './faults.ts'
export type { ExploreOptions, FaultOptions, SimulateOptions, SweepOptions } from './options.ts'
export type { Activity, ClientContext, Failure, HostContext, Report, Scenario, Summary, Warning } from './scenario.ts'
export type { TraceEvent } from './trace.ts'

const COMMAND = 'furlong sim <scenario-file>'

/**
 * Runs a scenario once. The same seed always gives the same run.
 *
 * @example
 * const { ok, failure } = await simulate(scenario, { seed: 42 })
 */
export async function simulate<State>(scenario: Scenario<State>, options: SimulateOptions = {}): Promise<Report> {
  return Simulator.of(scenario, COMMAND).simulate(options)
}

/**
 * Runs a scenario under many seeds.
 *
 * @example
 * const { failures } = await explore(scenario, { seeds: 1000 })
 * expect(failures[0]?.failure?.story).toBeUndefined()
 */
export async function explore<State>(scenario: Scenario<State>, options: ExploreOptions = {}): Promise<Summary> {
  const summary = await Simulator.of(scenario, COMMAND).explore(options)
  // A test that only asserts `ok` would never show it.
  for (const { kind, message } of summary.warnings)
    if (kind === 'vacuous') console.warn(`furlong/sim: vacuous: ${message}`)
  return summary
}

/** Runs one seed again and again, with one fault each time: every kind, at every point where it can strike. */
export async function sweep<State>(scenario: Scenario<State>, options: SweepOptions = {}): Promise<Summary> {
  return Simulator.of(scenario, COMMAND).sweep(options)
}
