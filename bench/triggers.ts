/** `npm run bench:triggers`: what a PL/pgSQL trigger that sets one column adds to the CPU time of an UPDATE. */
import { open } from '../dist/index.js'

const ROWS = 50_000
const POINT_UPDATES = 20_000
const ROUNDS = 15

const db = await open()
await db.exec(`
  create function touch() returns trigger language plpgsql as $$ begin new.updated_at := now(); return new; end $$;
  create table plain (id int primary key, n int, note text, updated_at timestamptz);
  create table touched (like plain including all);
  insert into plain select id, 0, repeat('x', 40), now() from generate_series(1, ${ROWS}) id;
  insert into touched table plain;
  create trigger touch before update on touched for each row execute function touch()`)

const WORKLOADS: Record<string, (table: string) => Promise<unknown>> = {
  [`one UPDATE of ${ROWS} rows`]: (table) => db.query(`update ${table} set n = n + 1`),
  [`${POINT_UPDATES} UPDATEs of one row`]: async (table) => {
    for (let id = 1; id <= POINT_UPDATES; id++) await db.query(`update ${table} set n = n + 1 where id = $1`, [id])
  },
}

async function cpuMsOf(work: Promise<unknown>, before: NodeJS.CpuUsage): Promise<number> {
  await work
  const { user, system } = process.cpuUsage(before)
  return (user + system) / 1000
}

function median(values: readonly number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1] ?? Number.NaN
}

for (const [name, run] of Object.entries(WORKLOADS)) {
  const times = { plain: [] as number[], touched: [] as number[] }
  for (let round = 0; round < ROUNDS; round++) {
    for (const table of round % 2 === 0 ? (['plain', 'touched'] as const) : (['touched', 'plain'] as const)) {
      const before = process.cpuUsage()
      times[table].push(await cpuMsOf(run(table), before))
    }
  }
  const [without, withTrigger] = [median(times.plain), median(times.touched)]
  const added = (100 * (withTrigger / without - 1)).toFixed(0)
  console.log(`${name}: ${without.toFixed(0)} ms, and ${withTrigger.toFixed(0)} ms with the trigger (${added}% more)`)
}
await db.close()
