import { readdir } from 'node:fs/promises'
import { isServerUrl } from '../client/directory.ts'
import { type SqlError, sqlError, unsupported } from '../context/sql-error.ts'
import { type Database, open } from '../index.ts'
import { DATA_FILE, LOG_FILES } from '../store/durability/directory.ts'

/** Nobody else can be waiting for the command's locks, so it may sit at a prompt or a pager as long as it likes. */
export function openDatabase(directory: string): Promise<Database> {
  if (isServerUrl(directory)) throw notADirectory()
  return open(directory, { idleTransactionTimeout: 0 })
}

/** It does not quote the URL, which may hold a password. */
function notADirectory(): SqlError {
  return unsupported('a postgres:// URL in place of a directory', { hint: 'Use psql for a database on a server.' })
}

export async function holdsDatabase(directory: string): Promise<boolean> {
  const names = await readdir(directory).catch((): string[] => [])
  return [DATA_FILE, ...LOG_FILES].some((name) => names.includes(name))
}

/** For the commands that only read, to which a mistyped name must not be a new and empty database. */
export async function openExisting(directory: string): Promise<Database> {
  if (isServerUrl(directory)) throw notADirectory()
  if (await holdsDatabase(directory)) return openDatabase(directory)
  throw sqlError('invalid_catalog_name', `there is no database in "${directory}"`)
}
