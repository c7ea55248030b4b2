import { existsSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { Database } from '../../src/client/database.ts'
import { startOn } from '../../src/client/open.ts'
import { createMemoryHost } from '../../src/host/node-host.ts'
import { checked, openTestDatabase } from '../support/database.ts'

export const KiB = 1024
export const MiB = 1024 * KiB
export const FILE_TABLE = 'create table file (id int primary key, name text, body blob, note clob)'

/** A few hundred bytes then make a tree of several levels. */
export const TINY = { lobInlineBytes: 8, lobChunkBytes: 16, lobFanout: 4 }

export async function openFiles(directory?: string, options?) {
  const db = await openTestDatabase(directory, options)
  await db.exec(FILE_TABLE)
  return db
}

export async function openTuned(host, tuning, options = {}) {
  return new Database(await startOn(host, '/db', options, () => {}, tuning))
}

export async function openTiny(host = createMemoryHost()) {
  const db = checked(await openTuned(host, TINY))
  await db.exec(FILE_TABLE)
  return db
}

/** Bytes that differ at every offset of a chunk from one chunk to the next. */
export function sample(sizeBytes: number, salt = 0) {
  const period = Buffer.from(
    Array.from({ length: 1009 }, (_, index) => (index * index + salt * 31 + (index >> 3)) & 255),
  )
  return Buffer.alloc(sizeBytes, period)
}

export async function* inPieces(whole, pieceLength: number) {
  for (let at = 0; at < whole.length; at += pieceLength) yield whole.slice(at, at + pieceLength)
}

export async function drain(stream) {
  return Buffer.concat(await stream.toArray())
}

export async function first(db, text: string, parameters: unknown[] = [], options = {}) {
  return (await db.query(text, parameters, { ...options, rowMode: 'array' })).rows[0]?.[0]
}

export function bodyOf(db, id: number) {
  return first(db, 'select body from file where id = $1', [id])
}

export async function holds(blob, bytes: Buffer) {
  return bytes.equals(await blob.bytes())
}

export function lobFileBytes(directory: string) {
  const path = join(directory, 'furlong.lobs')
  return existsSync(path) ? statSync(path).size : 0
}

export async function codeOf(action) {
  try {
    await (typeof action === 'function' ? action() : action)
    return 'no error'
  } catch (error) {
    return error.code
  }
}

/** A source that gives `head`, and then waits to be told what to do. */
export function stalled(head: Buffer) {
  let proceed: (rest: Buffer | Error) => void = () => {}
  let arrive = () => {}
  const reached = new Promise<void>((resolve) => {
    arrive = resolve
  })
  const next = new Promise<Buffer | Error>((resolve) => {
    proceed = resolve
  })
  async function* source() {
    yield head
    arrive()
    const rest = await next
    if (rest instanceof Error) throw rest
    yield rest
  }
  return { source: source(), reached, proceed }
}
