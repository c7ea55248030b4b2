/** Commits one value, and then uploads another until it is killed. */
import { open } from '../../src/index.ts'

const db = await open(process.argv[2])
await db.exec('create table file (id int primary key, body blob)')
await db.query('insert into file values (1, $1)', [Buffer.alloc(300_000, 'kept')])
async function* unfinished() {
  yield Buffer.alloc(4_000_000)
  console.log('uploading')
  await new Promise((resolve) => setTimeout(resolve, 60_000))
}
await db.query('insert into file values (2, $1)', [unfinished()])
