/** Rows for a cursor. The server's only ever moves forward: scrolling and holding are done here, as they are embedded. */
import type { StatementExecution } from '../actors/session/statement-execution.ts'
import type { Task } from '../context/task.ts'
import type { RowSource } from '../sql/execute/operator.ts'
import type { Row } from '../sql/types/type.ts'
import type { Link } from './link.ts'
import type { RemoteQuery } from './query.ts'

/** Each row's large objects are copied as it is fetched. */
const LOB_BATCH_ROWS = 8

/** Whether DECLARE can take it. A wrong "no" only costs memory. */
export function isDeclarable(text: string): boolean {
  return !/\b(insert\s+into|update\b[\s\S]*\bset|delete\s+from|merge\s+into)\b/i.test(text)
}

/** `atEnd` runs once the server has no more. */
export function fetchedRows(
  name: string,
  query: RemoteQuery,
  link: Link,
  execution: StatementExecution,
  atEnd: () => Task<void>,
): RowSource {
  let hasEnded = false
  return {
    *next(wanted: number): Task<Row[] | undefined> {
      if (hasEnded) return undefined
      const count = query.hasLobs ? Math.min(wanted, LOB_BATCH_ROWS) : wanted
      const rows = yield* link.guarded(function* () {
        const exchange = yield* link.wait(link.connection.send(`FETCH ${count} FROM ${name}`))
        execution.warnings.push(...exchange.warnings)
        return yield* query.decode(exchange, execution)
      })
      hasEnded = rows.length < count
      if (hasEnded) yield* atEnd()
      return rows.length > 0 ? rows : undefined
    },
  }
}

export function bufferedRows(rows: readonly Row[]): RowSource {
  let at = 0
  return {
    *next(wanted: number): Task<Row[] | undefined> {
      const batch = rows.slice(at, at + wanted)
      at += batch.length
      return batch.length > 0 ? batch : undefined
    },
  }
}
