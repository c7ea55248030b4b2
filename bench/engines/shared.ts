import type { Engine, Statements } from '../engine.ts'

export function cached<T>(make: (text: string) => T): (text: string) => T {
  const known = new Map<string, T>()
  return (text) => {
    let value = known.get(text)
    if (value === undefined) {
      value = make(text)
      known.set(text, value)
    }
    return value
  }
}

/** The workloads use each parameter once, in order. */
export function withQuestionMarks(text: string): string {
  return text.replaceAll(/\$\d+/g, '?')
}

export async function between(
  connection: Statements,
  begin: string,
  body: (transaction: Statements) => Promise<void>,
): Promise<void> {
  await connection.query(begin)
  try {
    await body(connection)
    await connection.query('commit')
  } catch (error) {
    await connection.query('rollback').catch(() => {})
    throw error
  }
}

/** One connection has one transaction at a time, so the others queue. */
export function oneAtATime(connection: Statements): Engine['transaction'] {
  let last: Promise<unknown> = Promise.resolve()
  return (body) => {
    const turn = last.then(() => between(connection, 'begin immediate', body))
    last = turn.catch(() => {})
    return turn
  }
}

export async function retrying(isConflict: (error: unknown) => boolean, attempt: () => Promise<void>): Promise<void> {
  for (;;) {
    try {
      return await attempt()
    } catch (error) {
      if (!isConflict(error)) throw error
      await new Promise((resolve) => setImmediate(resolve))
    }
  }
}
