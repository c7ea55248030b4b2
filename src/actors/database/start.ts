/** Brings a database up inside one Effect scope, so that a start that fails half way leaks nothing. */

import * as Effect from 'effect/Effect'
import * as Exit from 'effect/Exit'
import * as Scope from 'effect/Scope'
import { hasCondition, toSqlError } from '../../context/sql-error.ts'
import type { Host } from '../../host/host.ts'
import { runTask } from '../../host/task-runner.ts'
import { loadCatalog } from '../../sql/catalog/catalog-store.ts'
import { KNOWN_FEATURES } from '../../sql/catalog/format/features.ts'
import { upgradeCatalog } from '../../sql/execute/definition/index.ts'
import { loadParser } from '../../sql/parse/parse.ts'
import { BUILTINS } from '../../sql/system/builtins.ts'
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
    const opening = openStore(host, directory, { ...options, knownFeatures: KNOWN_FEATURES })
    const store = await Effect.runPromise(Scope.provide(opening, scope))
    await loadParser()
    const { scheduler } = host
    const loading = loadCatalog(BUILTINS, store.latest, () => scheduler.sliceExpired())
    const { catalog, outdatedIds } = await runTask(loading, scheduler)
    supervisor = new DatabaseSupervisor(host, store, catalog, release, options)
    if (outdatedIds.length > 0) {
      await supervisor
        .perform('upgrading the catalog', (execution) => upgradeCatalog(execution, outdatedIds))
        .catch(ignoreFullDisk)
    }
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
