/** What a simulation is given, and what it gives back. */
import type { Database } from '../client/database.ts'
import type { OpenOptions } from '../client/options.ts'
import type { FaultKind } from './faults.ts'
import type { TraceEvent } from './trace.ts'

/** It is run many times, so whatever it remembers belongs in the state that `setup` returns. */
export interface Scenario<State = unknown> {
  /** How many times `client` runs at once. 1 by default. */
  readonly clients?: number | undefined
  /** How many times `service` runs at once. 1 by default. */
  readonly services?: number | undefined
  /** The outside world, by host name. It answers `fetch` and `node:http`, and never dies. */
  readonly hosts?: { readonly [name: string]: Host<State> } | undefined
  /** The virtual milliseconds that the services have to finish their work once the faults stop. 60,000 by default. */
  readonly settle?: number | undefined
  /** The virtual milliseconds for which faults last if there are no clients. 10,000 by default. */
  readonly duration?: number | undefined
  /** As for `open`. */
  readonly options?: OpenOptions | undefined
  /** Runs once in a process, and every run starts from a copy of the database that it leaves. */
  prepare?(db: Database, tools: Tools): unknown
  /** Runs before any fault strikes. */
  setup?(db: Database, tools: Tools): State | PromiseLike<State>
  /** Starts the program under test, after `setup` and again after each death. It may return, or never. */
  service?(db: Database, context: ClientContext<State>): unknown
  /** Runs under faults. It may end with an error from the database, or with one that a fault explains. */
  client?(db: Database, context: ClientContext<State>): unknown
  /** Runs when the faults are over. It throws to fail the run. */
  check?(db: Database, state: State, tools: Tools): unknown
}

/** One of the engine's own workloads, which may set what users cannot. */
export interface EngineScenario<State = unknown> extends Scenario<State> {
  readonly memoryBudgetBytes?: number
}

/** Declared as a method, so that a scenario with any state is a `Scenario`. */
export type Host<State = unknown> = {
  answer(request: Request, context: HostContext<State>): Response | PromiseLike<Response>
}['answer']

export interface Tools {
  /** In [0, 1), and the same for the same seed. */
  readonly random: () => number
  /** In virtual time, which passes at no cost. */
  readonly sleep: (ms: number) => Promise<void>
  /** Virtual milliseconds since 1970, as SQL's `clock_timestamp()` sees them. */
  readonly now: () => number
  /** Where `pg` and postgres.js find the database, on the simulated network. */
  readonly url: string
  /** Adds a line to the story and the timeline. */
  readonly note: (text: string) => void
}

export interface HostContext<State> extends Tools {
  readonly state: State
}

export interface ClientContext<State> extends HostContext<State> {
  /** From 0. */
  readonly id: number
}

/** How often each kind struck. Those that never did are left out. */
export type FaultCounts = Partial<Record<FaultKind, number>>

/** What the clients and services did to the database. */
export interface Activity {
  statements: number
  /** Those that stored something. */
  commits: number
  /** By SQLSTATE. */
  readonly errors: Record<string, number>
}

export interface Warning {
  /**
   * `vacuous`: every client ended in an error; `unknownHost`: a connection to a host that is not declared was refused;
   * `idleTransaction`: the database ended a transaction that had been left idle.
   */
  readonly kind: 'vacuous' | 'unknownHost' | 'idleTransaction'
  readonly message: string
}

export interface Report {
  readonly ok: boolean
  readonly seed: number
  /** A hash of the trace and of all that was written to the disk. Equal runs have equal digests. */
  readonly digest: string
  readonly faults: FaultCounts
  readonly activity: Activity
  readonly warnings: readonly Warning[]
  readonly failure?: Failure
  readonly trace: readonly TraceEvent[]
}

export interface Problem {
  /**
   * `setup`, `service`, `host`, `client` and `check` threw; `leak`: something was held at the end; `stuck`: the run
   * cannot end; `escape`: the scenario used something outside the simulation; `engine`: Furlong itself is at fault.
   */
  readonly kind: 'setup' | 'service' | 'host' | 'client' | 'check' | 'leak' | 'stuck' | 'escape' | 'engine'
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
  /** Of all the runs together. */
  readonly activity: Activity
  readonly warnings: readonly Warning[]
  readonly failures: Report[]
}
