// What a snippet in the docs or in an `@example` may use without declaring it. See scripts/check-snippets.ts.

declare const open: typeof import('furlong').open
declare const sql: typeof import('furlong').sql
declare const db: import('furlong').Database
declare const seeded: import('furlong').Database
declare const session: import('furlong').Session
declare const tx: import('furlong').Transaction

declare const serve: typeof import('furlong/server').serve
declare const simulate: typeof import('furlong/sim').simulate
declare const explore: typeof import('furlong/sim').explore
declare const scenario: import('furlong/sim').Scenario<unknown>

declare const createReadStream: typeof import('node:fs').createReadStream
declare const createWriteStream: typeof import('node:fs').createWriteStream
declare const pipeline: typeof import('node:stream/promises').pipeline
declare const expect: typeof import('vitest').expect

// The reader's own program.
interface Account {
  id: number
  balance: string
}
declare const id: number
declare const amount: string
declare const card: string
declare const kind: string
declare const since: Date
declare function charge(card: string): Promise<void>
declare function send(value: unknown): Promise<void>
declare function work(payload: string): Promise<void>
declare function slugify(title: string): string
declare function migrate(db: import('furlong').Database): Promise<void>
declare function startShop(options: { databaseUrl: string; port: number }): Promise<void>
