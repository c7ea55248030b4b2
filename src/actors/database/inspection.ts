/** What a database is doing, and whether what it stores is sound. */
import type { ContextInfo } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import { verifyTable } from '../../sql/execute/write/index.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import type { DatabaseSupervisor } from './supervisor.ts'

export interface SessionInfo {
  readonly id: number
  /** `active`, `idle`, `idle in transaction` or `idle in transaction (aborted)`. */
  readonly state: string
  /** Outermost first. */
  readonly contexts: ContextInfo[]
  /** The text of the running statement, or else of the last. */
  readonly statement: string | undefined
  readonly waitingFor: string | undefined
  /** The sessions whose locks are in its way. */
  readonly blockedBy: readonly number[]
}

/** All but `sessions` are counts, and all are 0 on an idle database. */
export interface Inspection {
  readonly sessions: SessionInfo[]
  readonly transactions: number
  readonly locks: number
  readonly lockWaits: number
  readonly snapshots: number
  readonly cursors: number
  readonly lobs: number
  readonly tempBytes: number
  /** What running work holds of the memory budget. Absent when that is nothing. */
  readonly memoryBytes?: number
}

export interface Verification {
  readonly ok: boolean
  readonly problems: string[]
}

export function inspect({ host, sessions: registry, lockTable, data }: DatabaseSupervisor): Inspection {
  const infos = registry.sessions().map(({ id, state, contexts, statement, waitingFor, blockedBy }) => {
    return { id, state, contexts: [...contexts], statement, waitingFor, blockedBy }
  })
  const count = (kind: ContextInfo['kind']): number =>
    infos.flatMap(({ contexts }) => contexts).filter((context) => context.kind === kind).length
  return {
    sessions: infos,
    transactions: count('transaction'),
    locks: lockTable.grantCount,
    lockWaits: lockTable.waitCount,
    snapshots: data.store.heldSnapshots,
    cursors: registry.open.reduce((total, { session }) => total + session.cursorCount, 0),
    lobs: count('lob'),
    tempBytes: data.store.tempBytes,
    ...(host.memory.bytes !== 0 && { memoryBytes: host.memory.bytes }),
  }
}

/** Pages first: rows cannot be read from a tree that is damaged. */
export async function verify(supervisor: DatabaseSupervisor): Promise<Verification> {
  const pageProblems = await supervisor.verifyStore()
  const problems = pageProblems.length > 0 ? pageProblems : await supervisor.perform('verifying tables', verifyTables)
  return { ok: problems.length === 0, problems }
}

function* verifyTables(execution: StatementExecution): Task<string[]> {
  const problems: string[] = []
  for (const object of execution.catalog.objects) {
    if (object.kind === 'table') problems.push(...(yield* verifyTable(object, execution)))
  }
  return problems
}
