/**
 * For workloads in which each client owns some data, so that a plain value can say exactly what it
 * must hold. Clients change it in transactions with nested savepoints, carry on after failed
 * statements, and roll some of it back. After a commit in doubt, it must be as before or as after.
 */
import assert from 'node:assert/strict'
import { inspect, isDeepStrictEqual } from 'node:util'
import type { Database } from '../../client/database.ts'
import type { Session } from '../../client/session.ts'
import type { Transaction } from '../../client/transaction.ts'
import { Dice } from '../dice.ts'
import type { Scenario, Tools } from '../scenario.ts'
import { CHANGE_OF_MIND, ISOLATION_LEVELS, isMishap, isSurvivable, outcomeOf, range } from './outcome.ts'

const CLIENTS = 2
const ROUNDS = 3
const MAX_DEPTH = 2

export interface Model<Value> {
  readonly initial: Value
  create(db: Database, tools: Tools): Promise<unknown>
  read(tx: Transaction, owner: number): Promise<Value>
  /** Returns what `value` has become. If it throws, it must have changed nothing: at most one statement writes. */
  change(tx: Transaction, owner: number, value: Value, dice: Dice): Promise<Value>
}

/** For each owner, the values that its data may have. */
type Possibilities<Value> = Map<number, readonly Value[]>

export function ownedWorkload<Value>(model: Model<Value>): Scenario<Possibilities<Value>> {
  return {
    clients: CLIENTS,
    async setup(db, tools): Promise<Possibilities<Value>> {
      await model.create(db, tools)
      return new Map(range(CLIENTS).map((owner) => [owner, [model.initial]]))
    },
    async client(db, { id, random, state }): Promise<void> {
      const owner = new Owner(model, id, new Dice(random), state)
      for (const _ of range(ROUNDS)) await owner.transact(db)
    },
    async check(db, state): Promise<void> {
      for (const [owner, possible] of state) checkAmong(await db.transaction((tx) => model.read(tx, owner)), possible)
    },
  }
}

class Owner<Value> {
  readonly #model: Model<Value>
  readonly #id: number
  readonly #dice: Dice
  readonly #possibilities: Possibilities<Value>

  constructor(model: Model<Value>, id: number, dice: Dice, possibilities: Possibilities<Value>) {
    this.#model = model
    this.#id = id
    this.#dice = dice
    this.#possibilities = possibilities
  }

  async transact(db: Database): Promise<void> {
    const possible = (): readonly Value[] => this.#possibilities.get(this.#id) ?? []
    const intended: Value[] = []
    const body = async (tx: Transaction): Promise<void> => {
      const before = await this.#model.read(tx, this.#id)
      checkAmong(before, possible())
      this.#possibilities.set(this.#id, [before])
      const after = await this.#changeSome(tx, before, 0)
      if (this.#dice.chance(0.5)) checkAmong(await this.#model.read(tx, this.#id), [after])
      intended.push(after)
    }
    const options = { isolation: this.#dice.pick(ISOLATION_LEVELS) }
    const onSession = async (): Promise<void> => {
      await using session = await db.session()
      await session.transaction(body, options).catch((error: unknown) => requireEnded(session, error))
    }
    const outcome = await outcomeOf(this.#dice.chance(0.3) ? onSession : () => db.transaction(body, options))
    if (outcome !== 'failed')
      this.#possibilities.set(this.#id, outcome === 'committed' ? intended : [...possible(), ...intended])
  }

  async #changeSome(tx: Transaction, start: Value, depth: number): Promise<Value> {
    const dice = this.#dice
    let value = start
    for (const _ of range(1 + dice.below(3))) {
      const before = value
      try {
        value = await (depth < MAX_DEPTH && dice.chance(0.25)
          ? tx.transaction((inner) => this.#changeSome(inner, before, depth + 1))
          : this.#model.change(tx, this.#id, before, dice))
      } catch (error) {
        if (!isSurvivable(error)) throw error
      }
    }
    if (dice.chance(depth === 0 ? 0.1 : 0.4)) throw CHANGE_OF_MIND
    return value
  }
}

/** However `transaction()` failed, it must not leave its session in the transaction. */
function requireEnded(session: Session, error: unknown): never {
  const isOpen = session.contexts().some(({ kind }) => kind === 'transaction')
  assert(!isOpen, `transaction() left its transaction open after ${isMishap(error) ? error.code : String(error)}`)
  throw error
}

function checkAmong<Value>(found: Value, possible: readonly Value[]): void {
  if (possible.some((value) => isDeepStrictEqual(found, value))) return
  const show = (value: Value): string => inspect(value, { depth: 4, breakLength: 200, maxStringLength: 40 })
  throw new Error(`found ${show(found)}\nexpected ${possible.map(show).join('\nor ')}`)
}
