import { setImmediate } from 'node:timers/promises'
import { type Database, SqlError } from '../../src/index.ts'

/** The error that a call rejects with. */
export async function failureOf(call: Promise<unknown>): Promise<SqlError> {
  const outcome = await call.then(
    () => new Error('the call succeeded'),
    (error) => error,
  )
  if (!(outcome instanceof SqlError)) throw outcome
  return outcome
}

/** Resolves once this many statements wait for locks. */
export async function untilWaiting(db: Database, count = 1): Promise<void> {
  while ((await db.inspect()).lockWaits < count) await setImmediate()
}

/** The first column of every row. */
export async function column(
  target: Pick<Database, 'query'>,
  text: string,
  params: unknown[] = [],
): Promise<unknown[]> {
  return (await target.query(text, params, { rowMode: 'array' })).rows.map(([value]) => value)
}

/** A promise that the test resolves, to hold a body at a known point. */
export function gate(): { opened: Promise<void>; open: () => void } {
  let open = () => {}
  const opened = new Promise<void>((resolve) => {
    open = resolve
  })
  return { opened, open }
}
