/** The routines that the application has registered. They live in the process, not in the catalog. */

import type { Volatility } from '../../sql/functions/routine.ts'
import type { QueryResult } from '../shared/results.ts'
import type { RoutineSignature } from '../statement/routine-invoker.ts'
import type { RoutineCall } from './routine-call.ts'

export interface HostRoutine extends RoutineSignature {
  readonly volatility: Volatility
  readonly strict: boolean
  /** `extras` is what this kind of routine finds on its context besides: a trigger's event, a procedure's `emit`. */
  invoke(call: RoutineCall, args: readonly unknown[], extras: RoutineExtras): unknown
}

export interface RoutineExtras {
  readonly trigger?: TriggerEvent
  readonly emitted?: QueryResult<object>[]
}

export interface TriggerEvent {
  readonly name: string
  readonly table: string
  readonly schema: string
  readonly when: 'BEFORE' | 'AFTER' | 'INSTEAD OF'
  readonly level: 'ROW' | 'STATEMENT'
  readonly operation: 'INSERT' | 'UPDATE' | 'DELETE' | 'TRUNCATE'
  /** The literals in the trigger's definition. */
  readonly args: readonly string[]
  /** Null where there is no such row. */
  readonly old: Record<string, unknown> | null
  new: Record<string, unknown> | null
}

export class RoutineRegistry {
  /** Counts registrations, each of which outdates every plan. */
  version = 0
  readonly #byName = new Map<string, HostRoutine[]>()
  /** SQL folds a name without quotes to lower case, and must still find `toSlug`. */
  readonly #spellings = new Map<string, string>()
  readonly #builtIn: readonly HostRoutine[]

  constructor(builtIn: readonly HostRoutine[]) {
    this.#builtIn = builtIn
  }

  /** Functions of one name may differ in their arguments. Anything else of that name is replaced. */
  register(routine: HostRoutine): void {
    const overloads = (this.#byName.get(routine.name) ?? []).filter(
      (other) => routine.kind === 'function' && other.kind === 'function' && other.args.join() !== routine.args.join(),
    )
    this.#byName.set(routine.name, [...overloads, routine])
    this.#spellings.set(routine.name.toLowerCase(), routine.name)
    this.version++
  }

  get all(): HostRoutine[] {
    return [...this.#byName.values()].flat()
  }

  /** The routine that has replaced this one, if it has the same signature. Compiled constraints outlive a registration. */
  latest(routine: HostRoutine): HostRoutine {
    const overloads = this.named(routine.name)
    if (overloads.includes(routine)) return routine
    const signatureOf = ({ kind, args, returns }: HostRoutine): string => [kind, returns, ...args].join()
    return overloads.find((other) => signatureOf(other) === signatureOf(routine)) ?? routine
  }

  named(name: string): readonly HostRoutine[] {
    const registered = this.#byName.get(name) ?? this.#byName.get(this.#spellings.get(name) ?? name)
    return registered ?? this.#builtIn.filter((routine) => routine.name === name)
  }
}
