/** Copies of a running database: a backup in a directory, and a fork in memory. */
import { hasCondition, SqlError } from '../../context/sql-error.ts'
import type { Task } from '../../context/task.ts'
import type { Disk } from '../../host/disk.ts'
import { MemoryDisk } from '../../host/memory-disk.ts'
import { nodeDisk } from '../../host/node-disk.ts'
import { type ImageSource, writeImage } from '../../store/durability/image.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { startDatabase } from './start.ts'
import type { DatabaseSupervisor } from './supervisor.ts'

const FORK_DIRECTORY = '/fork'

/** Forks that are made between two commits share one image, so that all but the first copy nothing. */
const images = new WeakMap<DatabaseSupervisor, { readonly version: number; readonly disk: Promise<MemoryDisk> }>()

/** It holds every commit that was acknowledged before the call. */
export function backUp(supervisor: DatabaseSupervisor, directory: string): Promise<void> {
  const { disk } = supervisor.host
  return copyTo(supervisor, disk instanceof MemoryDisk ? nodeDisk : disk, directory)
}

export async function fork(supervisor: DatabaseSupervisor): Promise<DatabaseSupervisor> {
  const { host, routines } = supervisor
  const { clock, scheduler, random } = host
  const memory = host.memory.budget.forDatabase()
  const disk = (await imageOf(supervisor)).clone()
  const options = { ...supervisor.options, onStopping(): void {} }
  const copy = await startDatabase({ disk, clock, scheduler, random, memory }, FORK_DIRECTORY, options)
  for (const routine of routines.all) copy.routines.register(routine)
  return copy
}

function copyTo(supervisor: DatabaseSupervisor, disk: Disk, directory: string): Promise<void> {
  return writeImage(disk, directory, (copy) =>
    supervisor.perform('copying the database', (execution) => copyIn(execution, copy)),
  ).catch((error: unknown) => Promise.reject(asHarmless(error)))
}

function* copyIn(execution: StatementExecution, copy: (source: ImageSource) => Task<void>): Task<void> {
  const lobs = execution.session.data.store.lobs.file
  try {
    yield* copy({ snapshot: execution.snapshot, lobs, shouldPause: () => execution.shouldPause() })
  } catch (error) {
    throw error instanceof SqlError && execution.session.control.wasInterruptedBy(error) ? error : asHarmless(error)
  }
}

/** A disk that fails under the copy is no reason to stop the database. An error that has unwound a stack is past changing. */
function asHarmless(error: unknown): unknown {
  if (hasCondition(error, 'io_error') && error.contexts.length === 0) error.severity = 'statement'
  return error
}

async function imageOf(supervisor: DatabaseSupervisor): Promise<MemoryDisk> {
  const version = await supervisor.perform('forking', function* ({ snapshot }) {
    return snapshot.version
  })
  let image = images.get(supervisor)
  if (image === undefined || image.version < version) {
    const disk = new MemoryDisk()
    image = { version, disk: copyTo(supervisor, disk, FORK_DIRECTORY).then(() => disk) }
    images.set(supervisor, image)
    image.disk.catch(() => images.delete(supervisor))
  }
  return image.disk
}
