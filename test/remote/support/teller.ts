/** A process that makes transfers until its input ends, and prints the id of each that was acknowledged. */
import { setTimeout as sleep } from 'node:timers/promises'
import { open, SqlError } from '../../../src/index.ts'

const [url = '', name = ''] = process.argv.slice(2)
const db = await open(url)
let count = 0
process.stdin.resume()

async function work(): Promise<void> {
  while (!process.stdin.readableEnded) {
    const number = ++count
    const id = `${name}-${number}`
    try {
      await db.transaction(
        async (tx) => {
          await tx.query('update account set balance = balance - 1 where id = $1', [number % 5])
          await tx.query('update account set balance = balance + 1 where id = $1', [5 + (number % 3)])
          await tx.query('insert into transfer values ($1)', [id])
        },
        { retries: 10 },
      )
      console.log(id)
    } catch (error) {
      if (!(error instanceof SqlError && error.severity === 'session')) throw error
      await sleep(50)
    }
  }
}

await Promise.all([work(), work(), work()])
await db.close()
