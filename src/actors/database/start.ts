/** Brings a database up inside one Effect scope, so that a start that fails half way leaks nothing. */
import * as Effect from 'effect/Effect'
import * as Exit from 'effect/Exit'
import * as Scope from 'effect/Scope'
import { hasCondition, toSqlError } from '../../context/sql-error.ts'
import type { Host } from '../../host/host.ts'
import { loadParser } from '../../sql/parse/parse.ts'
import { openStore, type StoreOptions } from '../../store/store.ts'
import { DatabaseSupervisor, type EngineOptions } from './supervisor.ts'

export async function startDatabase(
  host: Host,
  directory: string,
  options: StoreOptions & EngineOptions,
): Promise<DatabaseSupervisor> {
  const scope = Scope.makeUnsafe()
  // A file that will not close has nothing left to lose: all that was acknowledged is synced by then.
  const release = (): Promise<void> => Effect.runPromise(Effect.ignoreCause(Scope.close(scope, Exit.void)))
  let supervisor: DatabaseSupervisor | undefined
  try {
    const store = await Effect.runPromise(Scope.provide(openStore(host, directory, options), scope))
    await loadParser()
    supervisor = new DatabaseSupervisor(host, store, release, options)
    await supervisor.dropTemporarySchemas(undefined).catch(ignoreFullDisk)
    return supervisor
  } catch (thrown) {
    await (supervisor?.close().catch(() => {}) ?? release())
    throw toSqlError(thrown)
  }
}

/** A database on a full disk must still open, if only to be read. */
function ignoreFullDisk(error: unknown): void {
  if (!hasCondition(error, 'disk_full')) throw error
}
