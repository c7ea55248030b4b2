/** Declares functions so that the checker matches each body against its SQL signature. */
import type { Datum, Environment, SqlType } from '../types/type.ts'
import type { Cast, CastContext, Implementation, ScalarFunction, Volatility } from './routine.ts'

export type DatumOf<T> = T extends SqlType<infer D> ? D : never
export type DatumsOf<A extends readonly SqlType[]> = { -readonly [I in keyof A]: DatumOf<A[I]> }

/** An immutable, strict function of its arguments alone. */
export function pure<const A extends readonly SqlType[], R extends Datum>(
  name: string,
  args: A,
  returns: SqlType<R>,
  call: (...args: DatumsOf<A>) => NoInfer<R> | null,
): ScalarFunction
export function pure(name: string, args: SqlType[], returns: SqlType, call: () => Datum | null): ScalarFunction {
  return strictFunction(name, args, returns, 'immutable', { kind: 'pure', call })
}

/** A strict function that reads its session: the time zone, the clock, a sequence. */
export function contextual<const A extends readonly SqlType[], R extends Datum, E = Environment>(
  name: string,
  args: A,
  returns: SqlType<R>,
  volatility: Volatility,
  call: (environment: E, ...args: DatumsOf<A>) => NoInfer<R> | null,
): ScalarFunction<E>
export function contextual<E>(
  name: string,
  args: SqlType[],
  returns: SqlType,
  volatility: Volatility,
  call: (environment: E) => Datum | null,
): ScalarFunction<E> {
  return strictFunction(name, args, returns, volatility, { kind: 'contextual', call })
}

/** Declares about how many bytes a call will give, so that one too large for memory fails before it is made. */
export function sized(
  routine: ScalarFunction,
  resultBytes: NonNullable<ScalarFunction['resultBytes']>,
): ScalarFunction {
  return { ...routine, resultBytes }
}

export function cast<F extends Datum, T extends Datum>(
  from: SqlType<F>,
  to: SqlType<T>,
  context: CastContext,
  call?: (value: F) => NoInfer<T> | null,
): Cast
export function cast(from: SqlType, to: SqlType, context: CastContext, call?: (value: Datum) => Datum | null): Cast {
  return { from, to, context, convert: call && pure(to.internalName, [from], to, call) }
}

export function strictFunction<E>(
  name: string,
  args: readonly SqlType[],
  returns: SqlType,
  volatility: Volatility,
  implementation: Implementation<E>,
): ScalarFunction<E> {
  return { kind: 'scalar', name, args, returns, volatility, strict: true, implement: () => implementation }
}
