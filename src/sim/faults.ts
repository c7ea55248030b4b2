/**
 * Decides which faults strike. Wherever one could, the simulation asks, and the points of each kind
 * are numbered as they come. So `cancel@7` names one fault of one seed, and a list of such names is
 * all that it takes to replay a run, to leave a fault out of it, or to try each point in turn.
 */
import { Dice } from './dice.ts'
import type { Trace } from './trace.ts'

/** The chance of each kind at one of its points, before the seed varies it. */
const USUAL_RATES = {
  reorder: 0.01,
  slowIo: 0.015,
  shortWrite: 0.01,
  readError: 0.001,
  writeError: 0.0006,
  syncError: 0.0015,
  diskFull: 0.001,
  crash: 0.0004,
  powerLoss: 0.0008,
  checkpointCrash: 0.003,
  recoveryCrash: 0.0015,
  cancel: 0.002,
  timeout: 0.0015,
  kill: 0.0006,
  pushError: 0.0015,
  cleanupError: 0.015,
  bitFlip: 0.003,
  serviceKill: 0.0015,
  connectionReset: 0.0005,
  requestLost: 0.004,
  responseLost: 0.005,
  networkDelay: 0.0006,
} as const

export type FaultKind = keyof typeof USUAL_RATES

export function isFaultKind(name: unknown): name is FaultKind {
  return typeof name === 'string' && Object.hasOwn(USUAL_RATES, name)
}

export const FAULT_KINDS: readonly FaultKind[] = Object.keys(USUAL_RATES).filter(isFaultKind)

/** A chance at each point, or `true` to let the seed choose. */
export type Rates = ReadonlyMap<FaultKind, number | true>

export type FaultPlan =
  { readonly kind: 'random'; readonly rates: Rates } | { readonly kind: 'listed'; readonly names: readonly string[] }

/** A seed that leaves some kinds out gets further with the others. */
const INTENSITIES: readonly number[] = [0, 0, 0.3, 1, 1, 3]

export interface Strike {
  /** For its particulars. They depend on its name alone, not on the faults before it. */
  readonly dice: Dice
  report(lane: string, text: string): void
}

export function faultName(kind: FaultKind, point: number): string {
  return `${kind}@${point}`
}

/** Undefined unless `name` is as `faultName` makes them. */
export function kindOfFault(name: string): FaultKind | undefined {
  const kind = /^(\w+)@[1-9]\d*$/.exec(name)?.[1]
  return isFaultKind(kind) ? kind : undefined
}

export class Faults {
  /** While the database is being created, only a crash can strike. */
  scope: 'none' | 'creation' | 'all' = 'none'
  readonly struck: string[] = []
  /** When each kind last struck. */
  readonly struckAtMs = new Map<FaultKind, number>()
  /** How many points each kind has had. */
  readonly points = new Map<FaultKind, number>()
  readonly #seed: number
  readonly #trace: Trace
  readonly #deciders = new Map<FaultKind, (point: number, weight: number) => boolean>()

  constructor(seed: number, plan: FaultPlan, trace: Trace) {
    this.#seed = seed
    this.#trace = trace
    if (plan.kind === 'random') {
      for (const [kind, rate] of plan.rates) this.#deciders.set(kind, byChance(kind, rate, Dice.seeded(seed, kind)))
      return
    }
    const names = new Set(plan.names)
    for (const kind of plan.names.map(kindOfFault).filter(isFaultKind)) {
      this.#deciders.set(kind, (point) => names.has(faultName(kind, point)))
    }
  }

  /** `weight` makes a point that comes only once likelier than the rest of its kind. */
  at(kind: FaultKind, weight = 1): Strike | undefined {
    if (this.scope === 'none' || (this.scope === 'creation' && kind !== 'recoveryCrash')) return undefined
    const point = (this.points.get(kind) ?? 0) + 1
    this.points.set(kind, point)
    if (!this.#deciders.get(kind)?.(point, weight)) return undefined
    const name = faultName(kind, point)
    this.struck.push(name)
    this.struckAtMs.set(kind, this.#trace.nowMs)
    return {
      dice: Dice.seeded(this.#seed, name),
      report: (lane, text) => this.#trace.record(lane, 'fault', `${name}: ${text}`),
    }
  }
}

function byChance(kind: FaultKind, rate: number | true, dice: Dice): (point: number, weight: number) => boolean {
  if (rate !== true) return () => dice.chance(rate)
  const usual = USUAL_RATES[kind] * dice.pick(INTENSITIES)
  // Early points are likelier, so that a short scenario meets faults and a long one still gets on.
  return (point, weight) => dice.chance(usual * weight * (1 + 200 / (point + 10)))
}
