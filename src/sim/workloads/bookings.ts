/** Rooms are booked, moved and given up at every isolation level, and an exclusion constraint keeps the bookings apart. */

import assert from 'node:assert/strict'
import type { Database } from '../../client/database.ts'
import type { Queryable } from '../../client/queryable.ts'
import { hasCondition } from '../../context/sql-error.ts'
import { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import type { Outcome } from './outcome.ts'
import { CHANGE_OF_MIND, checkPresence, ISOLATION_LEVELS, outcomeOf, range, refusal } from './outcome.ts'

const ROOMS = 2
const HOURS = 12
const ROUNDS = 4
/** Each client has a room of its own as well, where it can tell which bookings must be refused. */
const FIRST_OWN_ROOM = 100

interface Booking {
  readonly id: number
  readonly room: number
  readonly start: number
  readonly stop: number
}

interface Diary {
  readonly isDeferred: boolean
  /** By the id of each booking that was written. */
  readonly outcomes: Map<number, Outcome>
}

const INSERT = 'insert into booking values ($1, $2, $3, $4)'
const CHANGES: readonly string[] = [
  'update booking set start = start + 1, stop = stop + 1 where room = $1 and not is_off',
  'update booking set is_off = not is_off where id = (select min(id) from booking where room = $1)',
  'update booking set is_off = true where room = $1 and start < 6',
]

export const bookings: Scenario<Diary> = {
  clients: 3,
  async setup(db, { random }): Promise<Diary> {
    const isDeferred = new Dice(random).chance(0.4)
    await db.exec(`create table booking (id int primary key, room int, start int, stop int, is_off boolean default false,
      exclude using gist (room with =, int4range(start, stop) with &&) where (not is_off)
      ${isDeferred ? 'deferrable initially deferred' : ''})`)
    return { isDeferred, outcomes: new Map() }
  },

  async client(db, { id: client, random, sleep, state: diary }): Promise<void> {
    const dice = new Dice(random)
    const think = (): Promise<void> => sleep(dice.spread(0.01, 3))
    for (const id of range(ROUNDS, client * ROUNDS)) {
      const start = dice.below(HOURS)
      const booking = { id, room: dice.below(ROOMS), start, stop: start + 1 + dice.below(5) }
      const options = { isolation: dice.pick(ISOLATION_LEVELS) }
      const body = async (tx: Queryable): Promise<void> => {
        if (dice.chance(0.4)) await tx.query(dice.pick(CHANGES), [dice.below(ROOMS)])
        await think()
        await book(tx, booking, !diary.isDeferred && dice.chance(0.5))
        await think()
        if (dice.chance(0.2)) throw CHANGE_OF_MIND
      }
      diary.outcomes.set(id, await outcomeOf(() => db.transaction(body, options).catch(declineClash)))
      if (dice.chance(0.3)) await outcomeOf(async () => requireApart(await bookingsIn(db)))
      if (!diary.isDeferred && dice.chance(0.3)) await outcomeOf(() => bookAlone(db, client, dice))
    }
  },

  async check(db, { outcomes }): Promise<void> {
    requireApart(await bookingsIn(db))
    const { rows } = await db.query<{ id: number }>('select id from booking')
    for (const [id, outcome] of outcomes)
      checkPresence(
        `booking ${id}`,
        outcome,
        rows.some((row) => row.id === id),
      )
  },
}

async function book(tx: Queryable, { id, room, start, stop }: Booking, mayBeSkipped: boolean): Promise<void> {
  const { rowCount } = await tx.query(mayBeSkipped ? `${INSERT} on conflict do nothing` : INSERT, [
    id,
    room,
    start,
    stop,
  ])
  if (rowCount === 0) throw CHANGE_OF_MIND
}

/** With no rival at work, a booking is refused exactly when it overlaps another. All of them are rolled back. */
function bookAlone(db: Database, client: number, dice: Dice): Promise<void> {
  return db.transaction(async (tx) => {
    const made: Booking[] = []
    for (const id of range(5, -5 * (client + 1))) {
      const start = dice.below(HOURS)
      const booking = { id, room: FIRST_OWN_ROOM + client, start, stop: start + 1 + dice.below(4) }
      const insert = tx.query(INSERT, [id, booking.room, start, booking.stop])
      if (made.some((other) => overlap(booking, other))) await refusal(insert, 'exclusion_violation')
      else await insert.then(() => made.push(booking))
    }
    throw CHANGE_OF_MIND
  })
}

function declineClash(error: unknown): never {
  throw hasCondition(error, 'exclusion_violation') ? CHANGE_OF_MIND : error
}

async function bookingsIn(db: Queryable): Promise<Booking[]> {
  return (await db.query<Booking>('select id, room, start, stop from booking where not is_off')).rows
}

function overlap(left: Booking, right: Booking): boolean {
  return left.room === right.room && left.start < right.stop && right.start < left.stop
}

function requireApart(all: readonly Booking[]): void {
  for (const [index, booking] of all.entries()) {
    const rival = all.slice(0, index).find((other) => overlap(booking, other))
    assert(rival === undefined, `bookings ${booking.id} and ${rival?.id} overlap`)
  }
}
