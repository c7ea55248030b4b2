/** Routines written in TypeScript: how they are declared, and what they are given. */
import {
  type HostRoutine,
  handleBehind,
  type QueryResult,
  type RoutineCall,
  type RoutineExtras,
  SQL_ALLOWED_LEVELS,
  type SqlAllowed,
  type TriggerEvent,
} from '../actors/index.ts'
import { sqlError } from '../context/sql-error.ts'
import { SessionBound } from './cursor.ts'
import { BOOLEAN, badArgument, checkOptions, oneOf, type Rule, type Rules } from './options.ts'

interface RoutineOptions {
  /** SQL type names. */
  readonly args?: readonly string[] | undefined
  /** `no sql` by default. */
  readonly sqlAllowed?: SqlAllowed | undefined
}

export interface FunctionOptions extends RoutineOptions {
  /** A SQL type name, `void` (the default) or `trigger`. */
  readonly returns?: string | undefined
  /** A null argument gives null without a call. */
  readonly strict?: boolean | undefined
  /** `volatile` by default. Indexes and generated columns need `immutable`. */
  readonly volatility?: 'immutable' | 'stable' | 'volatile' | undefined
}

export interface ProcedureOptions extends RoutineOptions {
  /** The SQL type of each OUT parameter, by name. The procedure returns their values in an object. */
  readonly out?: Readonly<Record<string, string>> | undefined
}

/** It may return a promise. Its arguments arrive as any value of their SQL types does, or null. */
export type RoutineBody<Args extends unknown[]> = (context: RoutineContext, ...args: Args) => unknown

/** Runs nested statements on the caller's context stack, for as long as the routine is running. */
export class RoutineContext extends SessionBound {
  readonly #call: RoutineCall
  readonly #extras: RoutineExtras

  constructor(call: RoutineCall, extras: RoutineExtras) {
    super(call)
    this.#call = call
    this.#extras = extras
  }

  /** Aborted if the calling statement is cancelled, or fails, before the routine has returned. */
  get signal(): AbortSignal {
    return this.#call.signal
  }

  /** In a trigger function, what fired it. */
  get trigger(): TriggerEvent {
    if (this.#extras.trigger !== undefined) return this.#extras.trigger
    throw sqlError('object_not_in_prerequisite_state', "only a function that returns 'trigger' has ctx.trigger")
  }

  /** Adds a warning to the calling statement's result. */
  warn(message: string): void {
    this.#call.requireLive()
    this.#call.caller.warn({ level: 'warning', code: '01000', message: String(message) })
  }

  /** In a procedure, passes the result of a nested statement on to the caller. */
  emit(result: QueryResult<object>): void {
    this.#call.requireLive()
    const { emitted } = this.#extras
    if (emitted === undefined) throw sqlError('object_not_in_prerequisite_state', 'only a procedure can emit results')
    if (!Array.isArray(result?.rows) || !Array.isArray(result.fields))
      throw badArgument('emit takes the result of a query, awaited')
    emitted.push(result)
    if (!this.#call.session.hasLobs) return
    for (const value of result.rows.flatMap((row) => Object.values(row))) {
      const handle = handleBehind(value)
      if (handle !== undefined) handle.isResult = true
    }
  }
}

const isTypeName = (value: unknown): boolean => typeof value === 'string' && value.trim() !== ''
const TYPE_NAME: Rule = { expected: 'the name of a SQL type', accepts: isTypeName }

const ROUTINE_RULES: Rules<RoutineOptions> = {
  args: { expected: 'an array of SQL type names', accepts: (value) => Array.isArray(value) && value.every(isTypeName) },
  sqlAllowed: oneOf(...SQL_ALLOWED_LEVELS),
}

const FUNCTION_RULES: Rules<FunctionOptions> = {
  ...ROUTINE_RULES,
  returns: TYPE_NAME,
  strict: BOOLEAN,
  volatility: oneOf('immutable', 'stable', 'volatile'),
}

const PROCEDURE_RULES: Rules<ProcedureOptions> = {
  ...ROUTINE_RULES,
  out: {
    expected: 'an object of SQL type names',
    accepts: (value) =>
      typeof value === 'object' && value !== null && !Array.isArray(value) && Object.values(value).every(isTypeName),
  },
}

export function hostRoutine(
  kind: 'function' | 'procedure',
  name: string,
  options: FunctionOptions & ProcedureOptions,
  body: RoutineBody<unknown[]>,
): HostRoutine {
  if (typeof name !== 'string' || name === '') throw badArgument(`a ${kind} needs a name`)
  const {
    args = [],
    returns = 'void',
    out = {},
    ...rest
  } = checkOptions(options, kind === 'function' ? FUNCTION_RULES : PROCEDURE_RULES)
  if (typeof body !== 'function') throw badArgument(`the body of ${kind} ${name} must be a function`)
  const isTrigger = returns.toLowerCase() === 'trigger'
  if (isTrigger && args.length > 0)
    throw badArgument('a trigger function takes no arguments', 'It finds those of its trigger in ctx.trigger.args.')
  return {
    kind: isTrigger ? 'trigger' : kind,
    name,
    args: [...args],
    returns,
    out: Object.entries(out),
    sqlAllowed: rest.sqlAllowed ?? 'no sql',
    strict: rest.strict ?? false,
    volatility: rest.volatility ?? 'volatile',
    invoke: (call, values, extras) => body(new RoutineContext(call, extras), ...values),
  }
}
