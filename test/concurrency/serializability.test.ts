/**
 * Transactions read lists and append unique numbers to them, so that what each one read shows which
 * versions came before it. The history is serializable exactly when those dependencies have no cycle.
 */
import { expect, test } from 'vitest'
import { openTuned } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

const KEYS = 8
const CLIENTS = 6
const TRANSACTIONS_EACH = 80

/** A list is a row that does not exist until its first append, so range reads meet phantoms. */
async function runHistory(isolation, seed, tuning = {}) {
  const db = await openTuned(tuning)
  await db.exec('create table list (key int primary key, bucket int, items int[]); create index on list (bucket)')
  const committed = []
  let lastItem = 0
  const client = async (random) => {
    const below = (limit) => Math.floor(random() * limit)
    for (let count = 0; count < TRANSACTIONS_EACH; count++) {
      const record = { reads: [], appends: [] }
      const base = Math.floor(count / 10) * KEYS
      const read = async (tx, condition, params, matches) => {
        const { rows } = await tx.query(`select key, items from list where ${condition}`, params)
        for (let key = base; key < base + KEYS; key++) {
          if (matches(key)) record.reads.push({ key, items: rows.find((row) => row.key === key)?.items ?? [] })
        }
      }
      const body = async (tx) => {
        for (let step = 1 + below(4); step > 0; step--) {
          const key = base + below(KEYS)
          const choice = below(5)
          if (choice === 0) await read(tx, 'key = $1', [key], (other) => other === key)
          else if (choice === 1)
            await read(tx, 'key between $1 and $1 + 2', [key], (other) => other >= key && other <= key + 2)
          else if (choice === 2) await read(tx, 'bucket = $1', [key >> 1], (other) => other >> 1 === key >> 1)
          else {
            record.appends.push(++lastItem)
            await tx.query(
              'insert into list values ($1, $1 / 2, array[$2::int]) on conflict (key) do update set items = list.items || excluded.items',
              [key, lastItem],
            )
          }
        }
      }
      await db.transaction(body, { isolation }).then(
        () => committed.push(record),
        (error) => expect(['40001', '40P01']).toContain(error.code),
      )
    }
  }
  await Promise.all(Array.from({ length: CLIENTS }, (_, id) => client(seededRandom(seed + id))))
  const { rows } = await db.query('select key, items from list')
  return { committed, lists: new Map(rows.map(({ key, items }) => [key, items])) }
}

/** The transactions that are on or after a cycle of write-write, write-read and read-write dependencies. */
function unorderable({ committed, lists }) {
  const writerOf = new Map(committed.flatMap((record) => record.appends.map((item) => [item, record])))
  expect([...lists.values()].flat().sort()).toEqual([...writerOf.keys()].sort())
  const before = new Map(committed.map((record) => [record, new Set()]))
  const order = (first, second) => first && second && first !== second && before.get(second).add(first)
  for (const items of lists.values()) {
    for (const [index, item] of items.entries()) order(writerOf.get(items[index - 1]), writerOf.get(item))
  }
  for (const record of committed) {
    for (const { key, items } of record.reads) {
      const final = lists.get(key) ?? []
      expect(final.slice(0, items.length)).toEqual(items)
      order(writerOf.get(items.at(-1)), record)
      order(record, writerOf.get(final[items.length]))
    }
  }
  for (let size = -1; size !== before.size; ) {
    size = before.size
    for (const [record, earlier] of before) if (![...earlier].some((other) => before.has(other))) before.delete(record)
  }
  return before.size
}

test.each([{}, { historyKeys: 10 }])('random histories at serializable have no cycle, with %o', async (tuning) => {
  const seed = testSeed('serializable histories')
  for (let round = 0; round < 4; round++) {
    const history = await runHistory('serializable', seed + round * CLIENTS, tuning)
    expect(history.committed.length).toBeGreaterThan(TRANSACTIONS_EACH)
    expect(unorderable(history)).toBe(0)
  }
})

test('the same check fails at repeatable read', async () => {
  const seed = testSeed('repeatable read histories')
  let cycles = 0
  for (let round = 0; round < 20 && cycles === 0; round++) {
    cycles = unorderable(await runHistory('repeatable read', seed + round * CLIENTS))
  }
  expect(cycles).toBeGreaterThan(0)
})
