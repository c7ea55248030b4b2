// A job queue on SKIP LOCKED. A worker holds its job's row lock while it works, so no other worker
// takes that job or waits for it, and a worker that dies gives its job back by rolling back.
import { setTimeout as sleep } from 'node:timers/promises'
import { open } from 'furlong'

const JOBS = 200
const WORKERS = 16
const MAX_ATTEMPTS = 3

const db = await open()
await db.exec(`
  create table job (id serial primary key, recipient text not null, attempts int not null default 0, state text not null default 'ready');
  create index on job (id) where state = 'ready';
  create table sent (job_id int primary key references job, worker int not null)`)
await db.query("insert into job (recipient) select 'user' || n || '@example.com' from generate_series(1, $1::int) n", [
  JOBS,
])

/** Every tenth job fails once, and every fiftieth always does. */
async function perform(tx, job, worker) {
  await tx.query('insert into sent values ($1, $2)', [job.id, worker])
  await sleep(2)
  if (job.id % 50 === 0 || (job.id % 10 === 0 && job.attempts === 0)) throw new Error('the mail server said no')
}

/** False when no job is free. */
function workOnce(worker) {
  return db.transaction(async (tx) => {
    const { rows } = await tx.query(
      "select * from job where state = 'ready' order by id limit 1 for update skip locked",
    )
    const [job] = rows
    if (job === undefined) return false
    // The nested transaction undoes a failed attempt's writes, and the outer one counts the attempt.
    const state = await tx
      .transaction((attempt) => perform(attempt, job, worker))
      .then(
        () => 'done',
        () => (job.attempts + 1 < MAX_ATTEMPTS ? 'ready' : 'failed'),
      )
    await tx.query('update job set state = $1, attempts = attempts + 1 where id = $2', [state, job.id])
    return true
  })
}

async function work(_, worker) {
  while (await workOnce(worker));
}

await Promise.all(Array.from({ length: WORKERS }, work))

const { rows } = await db.query(`
  select count(*) filter (where state = 'done') as done, count(*) filter (where state = 'failed') as failed,
         sum(attempts) as attempts, count(job_id) as sent, count(distinct worker) as workers
  from job left join sent on job_id = id`)
const [{ done, failed, attempts, sent, workers }] = rows
console.log(`${done} done and ${failed} failed in ${attempts} attempts; ${sent} sent by ${workers} workers`)
await db.close()
