/** What a simulation is given, and what it gives back. */
import type { Database } from '../client/database.ts'
import type { OpenOptions } from '../client/options.ts'
import type { FaultKind } from './faults.ts'
import type { TraceEvent } from './trace.ts'

/** It is run many times, so whatever it remembers belongs in the state that `setup` returns. */
export interface Scenario<State = unknown> {
  /** How many times `client` runs at once. 1 by default. */
  readonly clients?: number | undefined
  /** As for `open`. */
  readonly options?: OpenOptions | undefined
  /** Runs before any fault strikes. */
  setup?(db: Database, tools: Tools): State | PromiseLike<State>
  /** Runs under faults. It may end with a `SqlError`; any other exception fails the run. */
  client(db: Database, context: ClientContext<State>): unknown
  /** Runs when the faults are over. It throws to fail the run. */
  check?(db: Database, state: State): unknown
}

export interface Tools {
  /** In [0, 1), and the same for the same seed. */
  readonly random: () => number
  /** In virtual time, which passes at no cost. */
  readonly sleep: (ms: number) => Promise<void>
  /** Virtual milliseconds since 1970, as SQL's `clock_timestamp()` sees them. */
  readonly now: () => number
}

export interface ClientContext<State> extends Tools {
  /** From 0. */
  readonly id: number
  readonly state: State
}

/** How often each kind struck. Those that never did are left out. */
export type FaultCounts = Partial<Record<FaultKind, number>>

export interface Report {
  readonly ok: boolean
  readonly seed: number
  /** A hash of the trace and of all that was written to the disk. Equal runs have equal digests. */
  readonly digest: string
  readonly faults: FaultCounts
  readonly failure?: Failure
  readonly trace: readonly TraceEvent[]
}

export interface Problem {
  /**
   * `setup`, `client` and `check` threw; `leak`: something was held at the end; `stuck`: the run cannot end;
   * `escape`: the scenario used something outside the simulation; `engine`: Furlong itself is at fault.
   */
  readonly kind: 'setup' | 'client' | 'check' | 'leak' | 'stuck' | 'escape' | 'engine'
  readonly message: string
  /** What was thrown, if anything was. */
  readonly error?: unknown
}

export interface Failure extends Problem {
  /** The fewest faults that were found to cause it, for the option `only`. */
  readonly faults: readonly string[]
  /** The command that runs it again. */
  readonly replay: string
  /** What happened, in a few lines, ending with `replay`. */
  readonly story: string
}

export interface Summary {
  readonly ok: boolean
  readonly runs: number
  readonly faults: FaultCounts
  readonly failures: Report[]
}
