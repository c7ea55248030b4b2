/** Rows for a cursor. The server's only ever moves forward: scrolling and holding are done here, as they are embedded. */
import { type CursorQuery, noRowsError, OpenCursor, ResultShape, type StatementExecution } from '../actors/index.ts'
import { type Resource, ResourceScope } from '../context/resource.ts'
import type { Task } from '../context/task.ts'
import type { RowSource } from '../sql/execute/operator.ts'
import { NO_MODIFIER, type Row } from '../sql/types/type.ts'
import type { Link } from './link.ts'
import type { RemoteQuery } from './query.ts'

/** Each row's large objects are copied as it is fetched. */
const LOB_BATCH_ROWS = 8
/** A cursor that outlives its transaction may not. */
const LOCKS_ROWS = /\bfor\s+(update|share|(no\s+)?key)\b/i

/** Whether DECLARE can take it. A wrong "no" only costs memory. */
export function isDeclarable(text: string): boolean {
  return !/\b(insert\s+into|update\b[\s\S]*\bset|delete\s+from|merge\s+into)\b/i.test(text)
}

/** What a cursor holds on the server. It belongs to the opening statement until there is a cursor to pass it to. */
export class CursorScope extends ResourceScope implements Resource {
  #isPassedOn = false

  passOn(): Resource {
    this.#isPassedOn = true
    return { release: (): void => this.releaseAll() }
  }

  release(): void {
    if (!this.#isPassedOn) this.releaseAll()
  }
}

export interface CursorSite {
  readonly name: string
  readonly link: Link
  readonly query: RemoteQuery
  readonly scope: CursorScope
  /** Its connection and transaction are its own. */
  readonly standsAlone: boolean
}

export function* openOnServer(
  site: CursorSite,
  { text, parameters, scroll, hold }: CursorQuery,
  execution: StatementExecution,
): Task<OpenCursor> {
  const { name, link, query, scope, standsAlone } = site
  yield* query.prepare(parameters, true, execution)
  const columns = query.columns?.map((column, id) => ({ ...column, id, modifier: NO_MODIFIER }))
  if (columns === undefined) throw noRowsError()
  if (standsAlone) yield* link.begin(scope, query.opening)
  const isHeld = !link.connection.isInTransaction
  const plan = { text, shape: new ResultShape(columns), bound: { columns } }
  if (isDeclarable(text) && !query.takesLobs && !(isHeld && (query.hasLobs || LOCKS_ROWS.test(text)))) {
    yield* query.execute(execution, `DECLARE ${name} NO SCROLL CURSOR ${isHeld ? 'WITH HOLD ' : ''}FOR `)
    if (!standsAlone) scope.own({ release: (): void => link.closeCursor(name) })
    return OpenCursor.over(plan, { scroll, hold }, execution, (running) => {
      running.own(scope.passOn())
      return fetchedRows(site, running)
    })
  }
  if (query.hasLobs) yield* link.begin(execution.transaction.context, query.opening)
  const rows = yield* query.decode(yield* query.execute(execution), execution)
  yield* query.finish()
  const cursor = OpenCursor.over(plan, { scroll, hold }, execution, () => bufferedRows(rows))
  // Until the cursor keeps them, its large objects last only as long as this statement.
  if (query.hasLobs) yield* cursor.runToEnd()
  return cursor
}

function fetchedRows({ name, link, query, standsAlone }: CursorSite, execution: StatementExecution): RowSource {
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
      if (hasEnded && standsAlone) yield* link.commit()
      return rows.length > 0 ? rows : undefined
    },
  }
}

function bufferedRows(rows: readonly Row[]): RowSource {
  let at = 0
  return {
    *next(wanted: number): Task<Row[] | undefined> {
      const batch = rows.slice(at, at + wanted)
      at += batch.length
      return batch.length > 0 ? batch : undefined
    },
  }
}
