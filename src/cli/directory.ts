import { readdir } from 'node:fs/promises'
import { sqlError } from '../context/sql-error.ts'
import { type Database, open } from '../index.ts'
import { DATA_FILE, LOG_FILES } from '../store/durability/directory.ts'

/** Nobody else can be waiting for the command's locks, so it may sit at a prompt or a pager as long as it likes. */
export function openDatabase(directory: string): Promise<Database> {
  return open(directory, { idleTransactionTimeout: 0 })
}

export async function holdsDatabase(directory: string): Promise<boolean> {
  const names = await readdir(directory).catch((): string[] => [])
  return [DATA_FILE, ...LOG_FILES].some((name) => names.includes(name))
}

/** For the commands that only read, to which a mistyped name must not be a new and empty database. */
export async function openExisting(directory: string): Promise<Database> {
  if (await holdsDatabase(directory)) return openDatabase(directory)
  throw sqlError('invalid_catalog_name', `there is no database in "${directory}"`)
}
