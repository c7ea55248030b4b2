/**
 * Clients write pairs of rows through the server, in each way that its protocol allows, with their messages cut in two
 * anywhere. Some hang up or talk nonsense half way. A pair is whole or absent, as its client was told.
 */
import assert from 'node:assert/strict'
import { FRONTEND } from '../../server/protocol/frontend.ts'
import { Dice } from '../dice.ts'
import { type Answer, WireClient } from '../network/wire-client.ts'
import type { Scenario } from '../scenario.ts'
import { checkPresence, MISHAP_CODES, type Outcome, range } from './outcome.ts'

const ROUNDS = 3
const INSERT = 'insert into half values ($1, $2)'

/** Sends what has been gathered, and waits for the answer to it. */
type Exchange = () => Promise<Answer>
type Act = (wire: WireClient, exchange: Exchange, pair: number, dice: Dice) => Promise<Outcome>

const insert = (pair: number, side: number): string => `insert into half values (${pair}, ${side})`

const ACTS: readonly Act[] = [
  async (wire, exchange, pair) => {
    wire.query(`${insert(pair, 1)}; ${insert(pair, 2)}`)
    return outcomeIn(await exchange())
  },
  async (wire, exchange, pair) => {
    wire.prepare(INSERT, pair, 1).execute().prepare(INSERT, pair, 2).execute().message(FRONTEND.sync)
    return outcomeIn(await exchange())
  },
  async (wire, exchange, pair) => {
    wire.query('copy half from stdin').message(FRONTEND.copyData, `${pair}\t1\n${pair}`)
    wire.message(FRONTEND.copyData, '\t2\n').message(FRONTEND.copyDone)
    return outcomeIn(await exchange())
  },
  async (wire, exchange, pair, dice) => {
    wire.query(`begin; update turn set pair = ${pair}; ${insert(pair, 1)}`)
    if (outcomeIn(await exchange()) !== 'committed' || dice.chance(0.3)) return 'failed'
    wire.query(`${insert(pair, 2)}; commit`)
    return outcomeIn(await exchange())
  },
  async (wire, exchange, pair, dice) => {
    // A message of no known type ends the connection, and one with a damaged body only fails its group.
    wire.prepare(INSERT, pair, 1).execute()
    wire.message(dice.pick(['?', FRONTEND.bind, FRONTEND.describe]), 'nonsense').message(FRONTEND.sync)
    const { errors, status } = await exchange()
    assert(errors.length > 0 || status === undefined, 'the server accepted nonsense')
    return 'failed'
  },
  async (wire, exchange) => {
    wire.prepare('select pair from half order by pair').execute(1).execute(2).execute().message(FRONTEND.sync)
    const answer = await exchange()
    const isWhole = answer.values.every((pair, index, values) => pair === values[index ^ 1])
    assert(isWhole || outcomeIn(answer) !== 'committed', `a portal saw half of a pair: ${answer.values.join()}`)
    return 'failed'
  },
]

export const server: Scenario<Map<number, Outcome>> = {
  clients: 3,
  async setup(db): Promise<Map<number, Outcome>> {
    await db.exec(`create table half (pair int, side int, primary key (pair, side));
      create table turn (pair int); insert into turn values (0)`)
    return new Map()
  },

  async client(_db, { id, random, sleep, url, state: outcomes }): Promise<void> {
    const dice = new Dice(random)
    for (const pair of range(ROUNDS, id * ROUNDS)) {
      const wire = new WireClient(url)
      const exchange: Exchange = async () => {
        await wire.send(dice.next(), () => sleep(dice.spread(0.01, 2)))
        return wire.answer()
      }
      const { status } = await wire.answer()
      outcomes.set(pair, status === undefined ? 'failed' : await dice.pick(ACTS)(wire, exchange, pair, dice))
      wire.hangUp(dice.chance(0.5))
    }
  },

  async check(db, outcomes): Promise<void> {
    const { rows } = await db.query<{ pair: number }>('select pair from half')
    for (const [pair, outcome] of outcomes) {
      const sides = rows.filter((row) => row.pair === pair).length
      assert(sides !== 1, `half of pair ${pair} is there`)
      checkPresence(`pair ${pair}`, outcome, sides === 2)
    }
  },
}

function outcomeIn({ errors, status }: Answer): Outcome {
  if (status === undefined) return 'in doubt'
  for (const code of errors) assert(MISHAP_CODES.has(code), `unexpected ${code} from the server`)
  return errors.length === 0 ? 'committed' : 'failed'
}
