/** What is wrong with the engine at a moment when it should be at rest, in words. */
import { dirname } from 'node:path'
import { type DatabaseSupervisor, inspect, type SessionInfo } from '../../actors/index.ts'
import { DIRECTORY, type Life } from '../life.ts'

const MAX_SESSIONS_DESCRIBED = 20

/** What a database that has no calls in flight still holds. Idle sessions may remain. */
export function holdingsOf(supervisor: DatabaseSupervisor, life: Life): string | undefined {
  const { sessions: _, ...counts } = inspect(supervisor)
  const held = Object.entries({ ...counts, admitted: supervisor.host.memory.budget.admission.size }).filter(
    ([, count]) => count !== 0,
  )
  const busy = describeSessions(supervisor, life)
  if (held.length + busy.length === 0) return undefined
  return [held.map(([name, count]) => `${name}: ${count}`).join(', '), ...busy].join('\n')
}

/** A line for each session that is not idle, saying what it waits for. */
export function describeSessions(supervisor: DatabaseSupervisor, life: Life): string[] {
  const nameOf = (id: number): string => {
    const caller = life.watchers.session(id)?.recorder.caller
    return caller === undefined ? `session ${id}` : `session ${id} (${caller})`
  }
  const describe = ({ id, state, statement, waitingFor, blockedBy }: SessionInfo): string => {
    if (waitingFor === undefined) return `${nameOf(id)} is ${state}, after: ${statement}`
    const blockers = blockedBy.length === 0 ? '' : `, behind ${blockedBy.map(nameOf).join(' and ')}`
    return `${nameOf(id)} waits for ${waitingFor}${blockers}, in: ${statement}`
  }
  const busy = inspect(supervisor).sessions.filter(({ state }) => state !== 'idle')
  return busy.slice(0, MAX_SESSIONS_DESCRIBED).map(describe)
}

/** Transactions in which nothing has happened since `sinceMs`, though whoever began them is alive. */
export function forgottenTransactions(supervisor: DatabaseSupervisor, life: Life, sinceMs: number): string | undefined {
  const forgotten = inspect(supervisor).sessions.filter(({ id, state }) => {
    const watcher = life.watchers.session(id)
    return state.startsWith('idle in transaction') && watcher?.isForService && watcher.lastAnswerMs <= sinceMs
  })
  if (forgotten.length === 0) return undefined
  return [`transactions: ${forgotten.length}`, ...describeSessions(supervisor, life)].join('\n')
}

export function hasUnansweredRequests({ watchers }: Life): boolean {
  return watchers.sessions.some(({ unansweredRequests }) => unansweredRequests > 0)
}

/** What an engine that has stopped, or has failed to start, left behind. */
export function remainsOf(life: Life): string | undefined {
  const context = life.watchers.sessions.flatMap(({ stack }) => stack).at(-1)
  if (context !== undefined) return `the ${context.kind} context "${context.description}" had not left its stack`
  if (hasUnansweredRequests(life)) return 'a request had not been answered'
  const file = [...life.disk.openHandles].find(({ path }) => dirname(path) === DIRECTORY)
  if (file !== undefined) return `${file.path} was still open`
  return life.disk.lockedDirectories.has(DIRECTORY) ? 'the directory was still locked' : undefined
}
