/**
 * Clients use the API as they should not. Each misuse must be refused with a `SqlError`, must store nothing, and must
 * leave nothing held, whatever fault strikes in the middle of it.
 */
import assert from 'node:assert/strict'
import type { Database } from '../../client/database.ts'
import { SqlError } from '../../context/sql-error.ts'
import { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import { CHANGE_OF_MIND, checkPresence, type Outcome, outcomeOf, range } from './outcome.ts'

const ROUNDS = 5
const FORBIDDEN = 'insert into forbidden default values'
const ROWS = 'select n from generate_series(1, 3000) n'

type Pause = () => Promise<void>

/** Each must reject. */
const MISUSES: Readonly<Record<string, (db: Database, pause: Pause) => Promise<unknown>>> = {
  'a transaction after its end': async (db) => (await db.transaction(async (tx) => ({ tx }))).tx.query(FORBIDDEN),
  'a savepoint after its end': (db) =>
    db.transaction(async (tx) => (await tx.transaction(async (inner) => ({ inner }))).inner.query(FORBIDDEN)),
  'a closed session': async (db) => {
    const session = await db.session()
    await Promise.all([session.close(), session.close()])
    await session.query(FORBIDDEN)
  },
  'a session that is closed in the middle of its work': async (db, pause) => {
    await using session = await db.session()
    await Promise.all([
      session.exec(`begin; ${FORBIDDEN}; select pg_sleep(100); commit`),
      pause().then(() => session.close()),
    ])
  },
  'calls that are not awaited': (db) =>
    db.transaction(async (tx) => {
      for (const text of [FORBIDDEN, ROWS, FORBIDDEN]) tx.query(text).catch(() => {})
      throw CHANGE_OF_MIND
    }),
  'the outer handle inside a savepoint': (db) =>
    db.transaction((tx) => tx.transaction(() => tx.transaction((inner) => inner.query(FORBIDDEN)))),
  'COMMIT in the body of a transaction': (db) => db.transaction((tx) => tx.exec(`${FORBIDDEN}; commit`)),
  'a script that leaves its transaction open': (db) => db.exec(`begin; ${FORBIDDEN}`),
  'too many parameters': (db) => db.query(FORBIDDEN, [1]),
  'a parameter that is rejected': (db, pause) =>
    db.query('insert into forbidden values ($1)', [pause().then(() => Promise.reject(CHANGE_OF_MIND))]),
  'a signal that has been aborted': (db) => db.query(FORBIDDEN, [], { signal: AbortSignal.abort() }),
  'a cursor after its transaction': async (db) => (await db.transaction((tx) => tx.cursor(ROWS))).next(),
  'a stream after its transaction': async (db) => {
    for await (const _ of await db.transaction(async (tx) => tx.stream(ROWS)));
  },
  'a stream that is left half read': (db) =>
    db.transaction(async (tx) => {
      await tx.query(FORBIDDEN)
      await tx.stream(ROWS)[Symbol.asyncIterator]().next()
      throw CHANGE_OF_MIND
    }),
  'a large object after its transaction': async (db) =>
    (await db.transaction((tx) => tx.createBlob())).setBytes(1, new Uint8Array(100)),
  'a large object that has been freed': (db) =>
    db.transaction(async (tx) => {
      const blob = await tx.createBlob()
      await blob.free()
      await tx.query('insert into forbidden (body) values ($1)', [blob])
    }),
  'a source that fails half way': (db, pause) => db.copyFrom('copy forbidden (n) from stdin', failingSource(pause)),
}

export const misuse: Scenario<Map<number, Outcome>> = {
  clients: 3,
  async setup(db): Promise<Map<number, Outcome>> {
    await db.exec('create table forbidden (n int, body blob); create table allowed (id int primary key)')
    return new Map()
  },

  async client(db, { id, random, sleep, state: outcomes }): Promise<void> {
    const dice = new Dice(random)
    for (const round of range(ROUNDS, id * ROUNDS)) {
      const [name, commit] = dice.pick(Object.entries(MISUSES))
      const isRefusal = (error: unknown): boolean => error instanceof SqlError || error === CHANGE_OF_MIND
      await assert.rejects(
        commit(db, () => sleep(dice.spread(0.01, 2))),
        isRefusal,
        `${name} was not refused`,
      )
      // The session that was misused goes on to serve this.
      outcomes.set(round, await outcomeOf(() => db.query('insert into allowed values ($1)', [round])))
    }
  },

  async check(db, outcomes): Promise<void> {
    assert.equal((await db.query('select n from forbidden')).rowCount, 0, 'a misuse stored a row')
    const { rows } = await db.query<{ id: number }>('select id from allowed')
    for (const [round, outcome] of outcomes)
      checkPresence(
        `row ${round}`,
        outcome,
        rows.some(({ id }) => id === round),
      )
  },
}

async function* failingSource(pause: Pause): AsyncGenerator<string> {
  yield '1\n'
  await pause()
  throw CHANGE_OF_MIND
}
