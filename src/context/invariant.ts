/** A broken invariant is a bug in the engine: it surfaces as XX000 and ends the session. */
export function invariant(condition: unknown, expectation: string): asserts condition {
  if (!condition) throw new Error(`expected ${expectation}`)
}

/** For lookups that cannot miss. */
export function required<T>(value: T | undefined, what: string): T {
  if (value === undefined) throw new Error(`missing ${what}`)
  return value
}
