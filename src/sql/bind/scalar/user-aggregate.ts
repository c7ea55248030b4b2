/**
 * An aggregate that CREATE AGGREGATE made. Rows arrive where nothing may wait, so those for a function that runs
 * statements are kept until the result is asked for.
 */

import { invariant, required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { asTask, type Eventual, isTask, PAUSE, type Task } from '../../../context/task.ts'
import type { SupportFunction } from '../../catalog/objects.ts'
import type { Accumulator, AggregateFunction } from '../../functions/routine.ts'
import type { SessionServices } from '../../system/session-services.ts'
import type { SqlFunction } from '../../system/sql-function.ts'
import { canBeLarge } from '../../types/size.ts'
import type { Row, SqlType, Value } from '../../types/type.ts'
import { baseOf } from '../../types/type.ts'
import type { Expression } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { type ResolvedCall, resolveFunction } from '../typing/resolve-call.ts'
import { asCalled } from '../typing/stored-call.ts'
import { nestedScalarCall } from './nested-call.ts'

interface Support {
  readonly strict: boolean
  readonly suspends: boolean
  call(session: SessionServices, args: Row): Eventual<Value>
}

/** PostgreSQL's names for the functions behind some operators, which aggregates are often built on. */
const OPERATORS: readonly (readonly [RegExp, string])[] = [
  [/^((int[248]{1,2}|float[48]|interval_)pl|numeric_add)$/, '+'],
  [/^((int[248]{1,2}|float[48]|interval_)mi|numeric_sub)$/, '-'],
  [/^(int[248]{1,2}|float[48]|numeric_)mul$/, '*'],
  [/^(textcat|byteacat|jsonb_concat)$/, '||'],
]

export function resolveSupport(
  schema: string | undefined,
  name: string,
  types: readonly SqlType[],
  binding: Binding,
): ResolvedCall {
  const args = types.map((type, index): Expression => ({ kind: 'parameter', index, type: baseOf(type) }))
  const symbol = (schema ?? 'pg_catalog') === 'pg_catalog' && OPERATORS.find(([pattern]) => pattern.test(name))?.[1]
  const resolved = resolveFunction({ schema, name: symbol || name, args, place: undefined }, binding)
  if (
    resolved.args.length === args.length &&
    resolved.args.every(({ kind }) => kind === 'parameter' || kind === 'relabel')
  )
    return resolved
  throw sqlError('datatype_mismatch', `function ${name} requires run-time type coercion`)
}

function bindSupport(callee: SupportFunction, types: readonly SqlType[], binding: Binding): Support {
  const stored = 'functionId' in callee ? binding.catalog.get(callee.functionId) : undefined
  const schema = stored?.kind === 'function' ? binding.catalog.schemaNameOf(stored) : undefined
  const name = 'name' in callee ? callee.name : required(stored, "an aggregate's function").name
  const { routine, args, returns } = asCalled(binding.within({}, () => resolveSupport(schema, name, types, binding)))
  const bound = routine.kind === 'sql' ? nestedScalarCall(routine, args, binding) : undefined
  const scalar = bound?.kind === 'call' ? bound.routine : routine
  invariant(scalar.kind === 'scalar', "an aggregate's function to be scalar")
  const made = scalar.implement({ args: args.map(({ type }) => type), returns })
  const { patiently, strict } = scalar
  if (patiently) return { strict, suspends: true, call: (_, values) => patiently(...values) }
  const call: Support['call'] = (session, values) =>
    made.kind === 'pure' ? made.call(...values) : made.call(session, ...values)
  return { strict, suspends: made.kind === 'suspending', call }
}

export function userAggregate(
  { definition, name, args, returns }: SqlFunction,
  binding: Binding,
): AggregateFunction<SessionServices> {
  const { stateTypeOid, initial, step, final } = required(definition.aggregate, 'an aggregate')
  const state = binding.catalog.typeByOid(stateTypeOid)
  const inputs = definition.args.map(({ typeOid }) => binding.catalog.typeByOid(typeOid))
  const advance = bindSupport(step, [state, ...inputs], binding)
  const finish = final && bindSupport(final, [state], binding)
  const start = (session: SessionServices): Accumulator =>
    new Fold(initial === undefined ? undefined : state.parse(initial, session), advance, finish, session)
  const keepsInput = advance.suspends || finish?.suspends || canBeLarge(state)
  return { kind: 'aggregate', name, args, returns, strict: false, keepsInput, implement: () => start }
}

class Fold implements Accumulator {
  readonly #advance: Support
  readonly #finish: Support | undefined
  readonly #session: SessionServices
  /** Undefined while a strict function waits for its first row, which then becomes the state. */
  #state: Value | undefined
  #waiting: Row[] = []

  constructor(state: Value | undefined, advance: Support, finish: Support | undefined, session: SessionServices) {
    this.#state = state
    this.#advance = advance
    this.#finish = finish
    this.#session = session
  }

  add(...args: Value[]): void {
    if (this.#advance.suspends) this.#waiting.push(args)
    else this.#state = atOnce(this.#next(args))
  }

  result(): Value {
    invariant(this.#waiting.length === 0, 'an aggregate to have taken its rows')
    return atOnce(this.#final())
  }

  *resultInSteps(): Task<Value> {
    for (const args of this.#waiting.splice(0)) {
      this.#state = yield* asTask(this.#next(args))
      if (this.#session.shouldPause()) yield PAUSE
    }
    return yield* asTask(this.#final())
  }

  #next(args: Row): Eventual<Value | undefined> {
    const state = this.#state
    if (this.#advance.strict && (state === null || args.includes(null))) return state
    if (this.#advance.strict && state === undefined) return args[0]
    return this.#advance.call(this.#session, [state ?? null, ...args])
  }

  #final(): Eventual<Value> {
    const state = this.#state ?? null
    return this.#finish === undefined || (this.#finish.strict && state === null)
      ? state
      : this.#finish.call(this.#session, [state])
  }
}

function atOnce<T>(eventual: Eventual<T>): T {
  invariant(!isTask(eventual), "an aggregate's function not to wait")
  return eventual
}
