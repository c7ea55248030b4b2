/** What a database's directory holds, how it comes to, and how to tell it from someone else's. */

import { join } from 'node:path'
import { sqlError } from '../../context/sql-error.ts'
import { type DirectoryLock, type Disk, errorCodeOf, LOCK_PREFIX } from '../../host/disk.ts'
import type { FileSlot } from '../lob/lob-file.ts'
import { SCRATCH_PREFIX } from '../scratch.ts'
import { damagedFile, fileError, StoreFile } from '../store-file.ts'
import { hasMagic, refuseNewerFormat, writeFirstHeader } from './header.ts'
import { emptyLog } from './log-format.ts'

export const DATA_FILE = 'furlong.data'
export const LOG_FILES: readonly string[] = ['furlong.log-0', 'furlong.log-1']
export const LOB_FILE = 'furlong.lobs'
/** The data file until creation is complete. Logs without either name have lost their data file. */
const UNFINISHED_FILE = 'furlong.new'

/** What file systems, desktops and version control leave in a directory that is otherwise empty. */
const INCIDENTAL_NAME =
  /^(lost\+found|\.DS_Store|\._.*|\.(git)?keep|\.gitignore|\.snapshots?|\.zfs|\.nfs.*|Thumbs\.db|desktop\.ini)$/

/** Writes nothing to a directory that it refuses. */
export async function claimDirectory(disk: Disk, directory: string): Promise<DirectoryLock> {
  const names = await listOrCreate(disk, directory)
  if (names.includes(DATA_FILE)) await inspectDataFile(disk, directory, names)
  else refuseForeignFiles(directory, names)
  const lock = await tryToLock(disk, directory)
  if (lock !== undefined) return lock
  throw sqlError('object_in_use', `database "${directory}" is already open`, {
    hint: 'One process or worker can have a directory open at a time.',
  })
}

/** Gives undefined if someone else holds the lock. */
export async function tryToLock(disk: Disk, directory: string): Promise<DirectoryLock | undefined> {
  try {
    return await disk.lock(directory)
  } catch (error) {
    const failure = fileError('lock directory', directory, error)
    if (errorCodeOf(error) !== 'ENOTSUP') throw failure
    failure.detail = 'The lock is a Unix socket, and the file system of this directory does not support them.'
    failure.hint =
      'Use a directory on a local disk: in a container a named volume rather than a shared folder, ' +
      'and under WSL one outside /mnt.'
    throw failure
  }
}

/** Leaves a locked directory with a database in it, and no scratch files. */
export async function prepareDirectory(disk: Disk, directory: string): Promise<void> {
  const names = await attempt('read directory', directory, disk.list(directory))
  if (!names.includes(DATA_FILE)) {
    const hasLostData = !names.includes(UNFINISHED_FILE) && LOG_FILES.some((name) => names.includes(name))
    if (hasLostData) throw damagedFile(join(directory, DATA_FILE), 'it is missing')
    await createDatabase(disk, directory)
  }
  // Even if it exists: whoever created it may have died before this.
  await syncDirectory(disk, directory)
  for (const name of names.filter((name) => name.startsWith(SCRATCH_PREFIX))) {
    await attempt('remove file', join(directory, name), disk.remove(join(directory, name)))
  }
}

/** It exists only once a large object has needed it. */
export async function findLobFile(disk: Disk, directory: string): Promise<FileSlot> {
  const path = join(directory, LOB_FILE)
  const names = await attempt('read directory', directory, disk.list(directory))
  return { path, file: names.includes(LOB_FILE) ? new StoreFile(disk, path, 'update') : undefined }
}

export async function listOrCreate(disk: Disk, directory: string): Promise<string[]> {
  try {
    return await disk.list(directory)
  } catch (error) {
    if (errorCodeOf(error) === 'ENOTDIR') {
      throw sqlError('object_not_in_prerequisite_state', `"${directory}" is not a directory`, { cause: error })
    }
    if (errorCodeOf(error) !== 'ENOENT') throw fileError('read directory', directory, error)
  }
  await attempt('create directory', directory, disk.createDirectory(directory))
  return []
}

async function inspectDataFile(disk: Disk, directory: string, names: readonly string[]): Promise<void> {
  const file = new StoreFile(disk, join(directory, DATA_FILE), 'read')
  try {
    refuseNewerFormat(file)
    if (!hasMagic(file) && !LOG_FILES.some((name) => names.includes(name))) refuseForeignFiles(directory, [DATA_FILE])
  } finally {
    await file.close()
  }
}

function refuseForeignFiles(directory: string, names: readonly string[]): void {
  const foreign = names.find((name) => !isOwnName(name) && !isIncidental(name))
  if (foreign === undefined) return
  throw sqlError('object_not_in_prerequisite_state', `directory "${directory}" is not a Furlong database`, {
    detail: `It holds "${foreign}".`,
    hint: 'A new database needs a directory that is empty or does not exist.',
  })
}

export function isIncidental(name: string): boolean {
  return INCIDENTAL_NAME.test(name)
}

function isOwnName(name: string): boolean {
  return (
    name === UNFINISHED_FILE ||
    name === LOB_FILE ||
    LOG_FILES.includes(name) ||
    name.startsWith(LOCK_PREFIX) ||
    name.startsWith(SCRATCH_PREFIX)
  )
}

async function createDatabase(disk: Disk, directory: string): Promise<void> {
  const unfinished = join(directory, UNFINISHED_FILE)
  await createFile(disk, unfinished, writeFirstHeader)
  await syncDirectory(disk, directory)
  await createLogs(disk, directory)
  await syncDirectory(disk, directory)
  await attempt('rename file', unfinished, disk.rename(unfinished, join(directory, DATA_FILE)))
}

export async function createLogs(disk: Disk, directory: string): Promise<void> {
  for (const name of LOG_FILES) {
    await createFile(disk, join(directory, name), (file) => file.write(0, emptyLog()))
  }
}

async function createFile(disk: Disk, path: string, fill: (file: StoreFile) => void): Promise<void> {
  const file = new StoreFile(disk, path, 'create')
  try {
    fill(file)
    await file.sync()
  } finally {
    await file.close()
  }
}

function syncDirectory(disk: Disk, directory: string): Promise<void> {
  return attempt('sync directory', directory, disk.syncDirectory(directory))
}

export function attempt<T>(action: string, path: string, outcome: Promise<T>): Promise<T> {
  return outcome.catch((error: unknown) => Promise.reject(fileError(action, path, error)))
}
