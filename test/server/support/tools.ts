import { execFile } from 'node:child_process'
import { promisify } from 'node:util'

interface Address {
  host: string
  port: number
  user: string
  database: string
}

/** Runs one of PostgreSQL's programs against the address, whatever the caller's own environment says. */
export function runTool(path: string | undefined, { host, port, user, database }: Address, args: string[], env = {}) {
  const target = { PGHOST: host, PGPORT: String(port), PGUSER: user, PGDATABASE: database }
  return promisify(execFile)(path ?? '', args, { env: { LC_ALL: 'C', ...target, ...env } })
}
