const MAX_ENTRIES = 32
const MAX_CACHED_LENGTH = 10_000

/** Remembers what the latest patterns compiled to. A query nearly always repeats the very last one. */
export function cached<T extends object>(compile: (pattern: string) => T): (pattern: string) => T {
  const entries = new Map<string, T>()
  let last: { readonly pattern: string; readonly compiled: T } | undefined
  return (pattern) => {
    if (last?.pattern === pattern) return last.compiled
    const compiled = entries.get(pattern) ?? compile(pattern)
    last = { pattern, compiled }
    if (pattern.length > MAX_CACHED_LENGTH) return compiled
    entries.delete(pattern)
    entries.set(pattern, compiled)
    if (entries.size > MAX_ENTRIES) entries.delete(entries.keys().next().value ?? pattern)
    return compiled
  }
}
