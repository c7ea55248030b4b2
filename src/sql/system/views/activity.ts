/** What the engine is doing now: its sessions, their context stacks, and their locks. */

import { DATABASE_NAME, USER_NAME } from '../../catalog/names.ts'
import { fromUnixMs } from '../../types/datetime/micros.ts'
import { timestamptzType } from '../../types/timestamp.ts'
import type { SessionActivity, SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { bool, columnOf, defineView, int4, name, oid, text } from './define.ts'

const timestamptz = columnOf(timestamptzType)

const statActivity = defineView(
  'pg_catalog',
  'pg_stat_activity',
  12_001,
  (session: SessionServices) => session.activity.sessions(),
  {
    datname: name(DATABASE_NAME),
    pid: int4(({ id }) => id),
    usename: name(USER_NAME),
    application_name: text(({ applicationName }) => applicationName),
    xact_start: timestamptz(({ transactionStartMs: startMs }) =>
      startMs === undefined ? undefined : fromUnixMs(startMs),
    ),
    wait_event_type: text(({ waitingFor, blockedBy }) => (blockedBy.length > 0 ? 'Lock' : waitingFor && 'Activity')),
    wait_event: text(({ waitingFor }) => waitingFor),
    state: text(({ state }) => state),
    query: text(({ statement }) => statement ?? ''),
    backend_type: text('client backend'),
  },
)

const locks = defineView('pg_catalog', 'pg_locks', 12_002, (session: SessionServices) => session.activity.locks(), {
  locktype: text(({ kind }) => kind),
  relation: oid(({ relationId }) => relationId),
  pid: int4(({ sessionId }) => sessionId),
  mode: text(({ mode }) => mode),
  granted: bool(({ granted }) => granted),
  target: text(({ target }) => target),
})

function allContexts(
  session: SessionServices,
): ({ pid: number; depth: number } & SessionActivity['contexts'][number])[] {
  return session.activity
    .sessions()
    .flatMap(({ id, contexts }) => contexts.map((context, depth) => ({ pid: id, depth, ...context })))
}

const contexts = defineView('pg_catalog', 'furlong_contexts', 12_003, allContexts, {
  pid: int4(({ pid }) => pid),
  depth: int4(({ depth }) => depth),
  kind: text(({ kind }) => kind),
  description: text(({ description }) => description),
})

export const ACTIVITY_VIEWS: readonly SystemView[] = [statActivity, locks, contexts]
