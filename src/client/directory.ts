import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { unsupported } from '../context/sql-error.ts'
import { badArgument } from './options.ts'

export function isServerUrl(location: string | URL): boolean {
  return /^postgres(ql)?:\/\//i.test(String(location))
}

/** The absolute path of a directory that the caller has named. */
export function directoryOf(location: string | URL): string {
  const text = location instanceof URL ? location.href : location
  if (typeof text !== 'string' || text === '' || text.includes('\0')) {
    throw badArgument('the directory must be a path', 'Call open() with no directory for a database in memory.')
  }
  if (text === ':memory:')
    throw badArgument('":memory:" is not special', 'Call open() with no directory for a database in memory.')
  if (text.startsWith('file://')) return resolve(fileURLToPath(text))
  const scheme = /^([a-z][a-z0-9+.-]+):\/\//i.exec(text)?.[1]
  if (scheme !== undefined) throw unsupported(`opening a ${scheme}:// URL`)
  return resolve(text)
}
