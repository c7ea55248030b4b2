import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished } from 'vitest'
import { Database } from '../../src/client/database.ts'
import { startOn, type Tuning } from '../../src/client/open.ts'
import { createMemoryHost } from '../../src/host/node-host.ts'
import { type OpenOptions, open } from '../../src/index.ts'

const NOTHING_HELD = { transactions: 0, locks: 0, lockWaits: 0, snapshots: 0, cursors: 0, lobs: 0, tempBytes: 0 }

/** A directory that is removed when the test ends. */
export function testDirectory(): string {
  const directory = mkdtempSync(join(tmpdir(), 'furlong-'))
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }))
  return directory
}

/** Opens a database, in memory unless given a directory, that is checked when it is closed or the test ends. */
export async function openTestDatabase(directory?: string, options?: OpenOptions): Promise<Database> {
  return checked(await open(directory, options))
}

/** In memory, with thresholds lowered so that rare paths run. */
export async function openTuned(tuning: Tuning, options: OpenOptions = {}): Promise<Database> {
  return checked(new Database(await startOn(createMemoryHost(), '/memory', options, () => {}, tuning)))
}

export function checked(db: Database): Database {
  const close = db.close.bind(db)
  let closing: Promise<void> | undefined
  db.close = () => {
    closing ??= expectClean(db).finally(close)
    return closing
  }
  onTestFinished(() => db.close())
  return db
}

/** Nothing is held, and everything stored is sound. Idle sessions may remain. */
export async function expectClean(db: Database): Promise<void> {
  const { sessions, ...held } = await db.inspect()
  expect(held).toEqual(NOTHING_HELD)
  expect(sessions.filter(({ state }) => state !== 'idle')).toEqual([])
  expect(await db.verify()).toEqual({ ok: true, problems: [] })
}
