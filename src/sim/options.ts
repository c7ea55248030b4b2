/** The options of `simulate`, `explore` and `sweep`, and their checks. */
import {
  BOOLEAN,
  badArgument,
  checkOptions,
  integerFrom,
  OPEN_RULES,
  type Rule,
  type Rules,
} from '../client/options.ts'
import { FAULT_KINDS, type FaultKind, type FaultPlan, isFaultKind, kindOfFault, type Rates } from './faults.ts'
import type { Scenario, Summary } from './scenario.ts'

/**
 * The kinds that may strike; those not named do not. A number is the chance at each point where that
 * kind can strike, and `true` lets each seed choose. `default: true` stands for every kind but `bitFlip`.
 */
export type FaultOptions =
  | boolean
  | 'none'
  | readonly (FaultKind | 'default')[]
  | { readonly [Kind in FaultKind | 'default']?: number | boolean }

interface CommonOptions {
  /** 1 by default. */
  readonly seed?: number | undefined
  readonly faults?: FaultOptions | undefined
  /** A run that has not ended after this many steps is stuck. 1,000,000 by default. */
  readonly maxSteps?: number | undefined
  /** Whether to look for the fewest faults behind a failure. True by default. */
  readonly shrink?: boolean | undefined
}

export interface SimulateOptions extends CommonOptions {
  /** Exactly the faults that strike, as a failure's `faults` names them. */
  readonly only?: readonly string[] | undefined
}

export interface SweepOptions extends CommonOptions {
  /** Stops after this many failures. */
  readonly maxFailures?: number | undefined
  readonly signal?: AbortSignal | undefined
  /** Called after each run, with the summary so far and the number of runs in all. */
  readonly onProgress?: ((summary: Summary, total: number) => void) | undefined
}

export interface ExploreOptions extends SweepOptions {
  /** How many seeds, from `seed` on. 100 by default. */
  readonly seeds?: number | undefined
}

const FUNCTION: Rule = { expected: 'a function', accepts: (value) => typeof value === 'function' }
const wholeFrom = (minimum: number): Rule => ({
  expected: `a whole number from ${minimum}`,
  accepts: (value) => Number.isSafeInteger(value) && Number(value) >= minimum,
})

const COMMON_RULES: Rules<CommonOptions> = {
  seed: { expected: 'a whole number', accepts: Number.isSafeInteger },
  faults: {
    expected: "a list of kinds, an object of rates, or 'none'",
    accepts: (value) => typeof value === 'boolean' || value === 'none' || (typeof value === 'object' && value !== null),
  },
  maxSteps: integerFrom(1),
  shrink: BOOLEAN,
}

export const SIMULATE_RULES: Rules<SimulateOptions> = {
  ...COMMON_RULES,
  only: {
    expected: "a list of faults such as 'crash@3'",
    accepts: (value) => Array.isArray(value) && value.every((name) => kindOfFault(String(name)) !== undefined),
  },
}

export const SWEEP_RULES: Rules<SweepOptions> = {
  ...COMMON_RULES,
  maxFailures: integerFrom(1),
  signal: { expected: 'an AbortSignal', accepts: (value) => value instanceof AbortSignal },
  onProgress: FUNCTION,
}

export const EXPLORE_RULES: Rules<ExploreOptions> = { ...SWEEP_RULES, seeds: wholeFrom(1) }

const DURATION: Rule = {
  expected: 'a number of milliseconds from 0',
  accepts: (value) => typeof value === 'number' && Number.isFinite(value) && value >= 0,
}

const SCENARIO_RULES = {
  clients: wholeFrom(0),
  services: wholeFrom(0),
  settle: DURATION,
  duration: DURATION,
  prepare: FUNCTION,
  setup: FUNCTION,
  service: FUNCTION,
  client: FUNCTION,
  check: FUNCTION,
}

/** Members that it does not know are left alone, since a scenario's functions may use them through `this`. */
export function checkScenario(scenario: Scenario): void {
  if (typeof scenario?.client !== 'function' && typeof scenario?.service !== 'function')
    throw badArgument('a scenario must be an object with a client function or a service function')
  const { clients, services, settle, duration, prepare, setup, service, client, check, hosts = {}, options } = scenario
  checkOptions({ clients, services, settle, duration, prepare, setup, service, client, check }, SCENARIO_RULES)
  if (options !== undefined) checkOptions(options, OPEN_RULES)
  if (typeof hosts !== 'object' || hosts === null || Array.isArray(hosts))
    throw badArgument('the hosts of a scenario must be an object with a function for each name')
  for (const [name, answer] of Object.entries(hosts)) {
    if (typeof answer !== 'function') throw badArgument(`the host "${name}" must be a function that returns a Response`)
    if (!/^[\w.-]+$/.test(name))
      throw badArgument(
        `"${name}" is not the name of a host`,
        "Leave out the scheme, port and path, as in 'pay.example'.",
      )
  }
}

export function planOf({ faults, only }: SimulateOptions): FaultPlan {
  const rates = ratesOf(faults)
  return only === undefined ? { kind: 'random', rates } : { kind: 'listed', names: only }
}

export function ratesOf(faults: FaultOptions = true): Rates {
  if (faults === false || faults === 'none') return new Map()
  if (faults === true) return ratesOf(['default'])
  const given = new Map<string, unknown>(
    Array.isArray(faults) ? faults.map((kind) => [kind, true]) : Object.entries(faults),
  )
  const unknown = [...given.keys()].find((name) => name !== 'default' && !isFaultKind(name))
  if (unknown !== undefined) throw badArgument(`unknown fault "${unknown}"`, `The kinds are ${FAULT_KINDS.join(', ')}.`)
  const rates = new Map<FaultKind, number | true>()
  for (const kind of FAULT_KINDS) {
    const rate = given.get(kind) ?? (kind === 'bitFlip' ? false : given.get('default')) ?? false
    if (rate === true || (typeof rate === 'number' && rate > 0 && rate <= 1)) rates.set(kind, rate)
    else if (rate !== false && rate !== 0)
      throw badArgument(`the rate of fault "${kind}" must be true, false or from 0 to 1`)
  }
  return rates
}
