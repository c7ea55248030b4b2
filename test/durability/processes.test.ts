import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { promisify } from 'node:util'
import { Worker } from 'node:worker_threads'
import { expect, test } from 'vitest'
import { column, failureOf } from '../support/concurrency.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'
import { buildProgram } from '../support/program.ts'
import { seededRandom, testSeed } from '../support/seed.ts'

const KILLS = Number(process.env.KILLS ?? 12)
const IDS_PER_RUN = 100_000

async function writeUntilKilled(program, args, commits) {
  const child = spawn(process.execPath, [program, ...args], { stdio: ['ignore', 'pipe', 'inherit'] })
  const exited = once(child, 'exit')
  const acknowledged = []
  for await (const line of createInterface(child.stdout)) {
    if (acknowledged.push(Number(line)) === commits) child.kill('SIGKILL')
  }
  expect(await exited).toEqual([null, 'SIGKILL'])
  return acknowledged
}

test('after each SIGKILL, every acknowledged commit is there and none is partial', {
  timeout: KILLS * 20_000,
}, async () => {
  const seed = testSeed('kills')
  const random = seededRandom(seed)
  const [directory, program] = [testDirectory(), buildProgram('test/durability/writer.ts')]
  const fresh = await openTestDatabase(directory)
  await fresh.exec(`
    create table account (id int primary key, balance int not null);
    insert into account select id, 0 from generate_series(0, 49) id;
    create table transfer (id int primary key, payer int references account, payee int, amount int, note_length int, note text);
    create index on transfer (payee)`)
  await fresh.close()
  const acknowledged = []
  for (let run = 0; run < KILLS; run++) {
    const args = [directory, String(seed + run), String(run * IDS_PER_RUN)]
    acknowledged.push(...(await writeUntilKilled(program, args, 1 + Math.floor(random() * 600))))
    // Two runs in three leave recovery to the next writer, which is killed in its turn.
    if (run % 3 !== 2 && run !== KILLS - 1) continue
    const db = await openTestDatabase(directory)
    expect(await column(db, 'select unnest($1::int[]) except select id from transfer', [acknowledged])).toEqual([])
    expect(await column(db, 'select id from transfer where length(note) <> note_length')).toEqual([])
    const unbalanced = `
      select id from account a where balance <>
        (select coalesce(sum(amount), 0) from transfer where payee = a.id) -
        (select coalesce(sum(amount), 0) from transfer where payer = a.id)`
    expect(await column(db, unbalanced)).toEqual([])
    await db.close()
  }
})

const inProcess = async (program, directory) =>
  (await promisify(execFile)(process.execPath, [program, directory])).stdout
const inWorker = async (program, directory) => (await once(new Worker(program, { argv: [directory] }), 'message'))[0]

test('a second opener gets 55006 and writes nothing, from here, a worker or another process', async () => {
  const [directory, program] = [testDirectory(), buildProgram('test/durability/opener.ts')]
  await openTestDatabase(directory)
  const listing = () => ['.', ...readdirSync(directory)].map((name) => [name, statSync(join(directory, name)).mtimeMs])
  const before = listing()
  expect((await failureOf(openTestDatabase(directory))).code).toBe('55006')
  expect(await inWorker(program, directory)).toBe('55006')
  expect(await inProcess(program, directory)).toBe('55006')
  expect(listing()).toEqual(before)
})

test('an idle database does not keep its process alive, even with a transaction open', async () => {
  const [directory, program] = [testDirectory(), buildProgram('test/durability/opener.ts')]
  expect(await inProcess(program, directory)).toBe('opened')
  expect(await column(await openTestDatabase(directory), 'select n from visit')).toEqual([1])
})
