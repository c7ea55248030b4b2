import {
  type Backend,
  type DatabaseSupervisor,
  formatMilliseconds,
  type LogEntry,
  Settings,
  startDatabase,
} from '../actors/index.ts'
import type { Host } from '../host/host.ts'
import { createMemoryHost, createNodeHost } from '../host/node-host.ts'
import { createScratchDirectory } from '../host/scratch-directory.ts'
import { simulation } from '../host/simulation.ts'
import { canonicalTimeZone } from '../sql/types/time-zone.ts'
import type { LobTuning } from '../store/lob/sizes.ts'
import { Database } from './database.ts'
import { directoryOf, isServerUrl } from './directory.ts'
import { exposeLob } from './lobs/expose.ts'
import {
  checkOptions,
  type Logger,
  NO_OPTIONS,
  OPEN_RULES,
  type OpenOptions,
  REMOTE_RULES,
  type RemoteOptions,
  timeoutOrNone,
} from './options.ts'

const MEMORY_DIRECTORY = '/memory'
const LOCK_TIMEOUT_MS = 30_000

/** Directories that this process is letting go of. A caller that hears of a failure may reopen at once. */
const stopping = new Map<string, Promise<unknown>>()

/**
 * Opens the database in a directory, creating it if need be. Without one it is in memory.
 * With a postgres:// URL, the data is on that server.
 *
 * @example
 * await using db = await open('./data')
 */
export function open(directory?: string | URL, options?: OpenOptions | RemoteOptions): Promise<Database>
export function open(options: OpenOptions): Promise<Database>
export async function open(first?: string | URL | OpenOptions, second: OpenOptions = NO_OPTIONS): Promise<Database> {
  if (first === undefined) return openOn(createMemoryHost(), MEMORY_DIRECTORY, second)
  if (typeof first === 'object' && !(first instanceof URL)) return openOn(createMemoryHost(), MEMORY_DIRECTORY, first)
  if (isServerUrl(first)) return openRemote(String(first), second)
  const openIt = (): Promise<Database> => openDirectory(directoryOf(first), second)
  return simulation.current === undefined ? openIt() : simulation.current.reachDirectory(openIt)
}

async function openDirectory(directory: string, options: OpenOptions): Promise<Database> {
  await stopping.get(directory)
  return openOn(createNodeHost(), directory, options, (stopped) => {
    stopping.set(
      directory,
      stopped.finally(() => stopping.delete(directory)),
    )
  })
}

/** An engine with no tables runs the sessions, and spills their cursors and large objects to a scratch directory. */
async function openRemote(url: string, options: RemoteOptions): Promise<Database> {
  const { poolSize = 10, connectTimeout = 10_000, ...common } = checkOptions(options, REMOTE_RULES)
  const { connectPool, RemoteBackend } = await import('../remote/index.ts')
  const pool = await connectPool(url, createMemoryHost().clock, {
    size: poolSize,
    connectTimeoutMs: timeoutOrNone(connectTimeout),
    lockTimeoutMs: timeoutOrNone(common.lockTimeout ?? LOCK_TIMEOUT_MS),
    defaultOptions: process.env.PGOPTIONS,
  })
  const scratch = await createScratchDirectory()
  const release = async (): Promise<void> => {
    await pool.close()
    scratch?.remove()
  }
  try {
    const host = scratch ? createNodeHost() : createMemoryHost()
    const local: OpenOptions = { ...common, durability: 'relaxed', cacheSize: undefined }
    const backend = (own: Backend): Backend => new RemoteBackend(pool, own, release)
    const { timeZone } = pool
    return new Database(await startOn(host, scratch?.path ?? MEMORY_DIRECTORY, local, () => {}, { timeZone }, backend))
  } catch (error) {
    await release()
    throw error
  }
}

/** Opens on any host, which is how tests put the engine on a faulty disk. */
export async function openOn(
  host: Host,
  directory: string,
  options: OpenOptions,
  onStopping: (stopped: Promise<unknown>) => void = () => {},
): Promise<Database> {
  return new Database(await startOn(host, directory, options, onStopping, {}))
}

/** Thresholds that users have no need to change. The simulator lowers them, so that rare paths run. */
export interface Tuning extends LobTuning {
  readonly cacheSizeBytes?: number
  readonly checkpointIntervalBytes?: number
  readonly writeSetMemoryBytes?: number
  readonly workMemoryKilobytes?: number
  readonly lockEscalationThreshold?: number
  readonly historyKeys?: number
}

/** The engine behind a `Database`. */
export function startOn(
  host: Host,
  directory: string,
  options: OpenOptions,
  onStopping: (stopped: Promise<unknown>) => void,
  { workMemoryKilobytes, timeZone = 'UTC', ...thresholds }: Tuning & { readonly timeZone?: string },
  backend?: (local: Backend) => Backend,
): Promise<DatabaseSupervisor> {
  checkOptions(options, OPEN_RULES)
  const timeout = (durationMs: number): string => formatMilliseconds(timeoutOrNone(durationMs))
  return startDatabase(host, directory, {
    ...thresholds,
    cacheSizeBytes: options.cacheSize ?? thresholds.cacheSizeBytes ?? 128 * 2 ** 20,
    durability: options.durability ?? 'full',
    int8: options.int8 ?? 'auto',
    forms: { timestamptz: options.timestamptz, jsonIntegers: options.jsonIntegers },
    maxSessions: options.maxSessions ?? 100_000,
    defaults: Settings.defaults({
      statement_timeout: timeout(options.statementTimeout ?? 0),
      lock_timeout: timeout(options.lockTimeout ?? LOCK_TIMEOUT_MS),
      idle_in_transaction_session_timeout: timeout(options.idleTransactionTimeout ?? 300_000),
      timezone: canonicalTimeZone(timeZone),
      on_error: options.onError ?? 'statement',
      ...(workMemoryKilobytes && { work_mem: `${workMemoryKilobytes}kB` }),
    }),
    exposeLob,
    backend,
    log: (entry) => logSafely(options.logger, entry),
    onStopping,
  })
}

/** Entries are written in the middle of cleanup, which a broken logger must not stop. */
function logSafely(logger: Logger | undefined, entry: LogEntry): void {
  try {
    if (typeof logger === 'function') logger(entry)
    else logger?.error(entry)
  } catch (error) {
    process.emitWarning(`Furlong's logger threw: ${String(error)}`)
  }
}
