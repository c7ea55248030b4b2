/** A child process that makes transfers until it is killed, and prints the id of each one that was acknowledged. */
import { writeSync } from 'node:fs'
import { open } from '../../src/index.ts'
import { seededRandom } from '../support/seed.ts'

const [directory, seed, firstId] = process.argv.slice(2)
const random = seededRandom(Number(seed))
const below = (limit) => Math.floor(random() * limit)
const db = await open(directory, { cacheSize: 256 * 1024 })
let nextId = Number(firstId)

async function client() {
  for (;;) {
    const [id, payer, payee, amount] = [nextId++, below(50), below(50), 1 + below(100)]
    // Some notes are longer than a page, and between them they bring on checkpoints.
    const noteLength = below(4) === 0 ? below(400_000) : below(100)
    await db.transaction(
      async (tx) => {
        await tx.query('update account set balance = balance - $1 where id = $2', [amount, payer])
        await tx.query("insert into transfer values ($1, $2, $3, $4, $5, repeat('x', $5))", [
          id,
          payer,
          payee,
          amount,
          noteLength,
        ])
        await tx.query('update account set balance = balance + $1 where id = $2', [amount, payee])
        await tx.query("update transfer set note = '', note_length = 0 where id = $1", [id - 40])
      },
      { retries: 100 },
    )
    writeSync(1, `${id}\n`)
  }
}

await Promise.all(Array.from({ length: 8 }, client))
