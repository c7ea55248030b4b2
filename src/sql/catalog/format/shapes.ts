/** Tests that a parsed JSON value has a type. Each field of an object must be listed, and any other is refused. */

/** On failure it leaves in `trail` the keys that lead to the fault, innermost first. */
export type Shape<T> = (value: unknown, trail: PropertyKey[]) => value is T

export type Fields<T> = { readonly [K in keyof T & string]: Shape<T[K]> }

export const text: Shape<string> = (value) => typeof value === 'string'
export const flag: Shape<boolean> = (value) => typeof value === 'boolean'
export const real: Shape<number> = (value) => typeof value === 'number'
export const integer: Shape<number> = (value): value is number => Number.isSafeInteger(value)

export function matching(pattern: RegExp): Shape<string> {
  return (value): value is string => typeof value === 'string' && pattern.test(value)
}

export function oneOf<const T extends string>(...choices: T[]): Shape<T> {
  return (value): value is T => choices.some((choice) => choice === value)
}

export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value, trail): value is T | undefined => value === undefined || shape(value, trail)
}

export function either<A, B>(first: Shape<A>, second: Shape<B>): Shape<A | B> {
  return (value, trail): value is A | B => first(value, []) || second(value, trail)
}

/** For a shape that holds itself. */
export function later<T>(shape: () => Shape<T>): Shape<T> {
  return (value, trail): value is T => shape()(value, trail)
}

function failAt(key: PropertyKey, trail: PropertyKey[]): false {
  trail.push(key)
  return false
}

export function list<T>(shape: Shape<T>): Shape<readonly T[]> {
  return (value, trail): value is readonly T[] =>
    Array.isArray(value) && value.every((item, index) => shape(item, trail) || failAt(index, trail))
}

export function record<T>(fields: Fields<T>): Shape<T> {
  const entries = Object.entries<Shape<unknown>>(fields)
  return (value, trail): value is T => {
    if (typeof value !== 'object' || value === null) return false
    for (const key in value) if (!Object.hasOwn(fields, key)) return failAt(key, trail)
    return entries.every(([key, shape]) => shape(Reflect.get(value, key), trail) || failAt(key, trail))
  }
}

/** A union whose members are told apart by their `kind`. */
export function byKind<T extends { readonly kind: string }>(
  members: { readonly [K in T['kind']]: Fields<Omit<Member<T, K>, 'kind'>> },
): Shape<T> {
  const shapes = new Map(
    Object.entries<object>(members).map(([kind, fields]) => [kind, record<object>({ ...fields, kind: text })]),
  )
  return (value, trail): value is T => {
    const shape = typeof value === 'object' && value !== null ? shapes.get(Reflect.get(value, 'kind')) : undefined
    return shape ? shape(value, trail) : failAt('kind', trail)
  }
}

type Member<T, K> = T extends { readonly kind: infer Kinds } ? (K extends Kinds ? T : never) : never
