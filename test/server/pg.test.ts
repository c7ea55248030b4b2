import { once } from 'node:events'
import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import { CREATE_ACCOUNTS, runTransfers } from './support/bank.ts'
import { connectPg, startServer } from './support/server.ts'

test('a pool runs concurrent transactions', async () => {
  const { db, address } = await startServer()
  const pool = new pg.Pool({ ...address, max: 8 })
  // The pool's promise settles before its sockets have closed, so they may yet hear the server close.
  onTestFinished(() => pool.on('error', () => {}).end())
  await pool.query(CREATE_ACCOUNTS)
  const change = { name: 'change', text: 'update account set balance = balance + $1 where id = $2' }
  await runTransfers(db, async (to, from, amount) => {
    const client = await pool.connect()
    try {
      await client.query('begin')
      await client.query(change, [amount, to])
      await client.query(change, [-amount, from])
    } finally {
      await client.query('commit')
      client.release()
    }
  })
})

test('values and errors arrive as they do from PostgreSQL', async () => {
  const client = await connectPg((await startServer()).address)
  await client.query(`create table t (
    id bigserial primary key, at timestamptz, price numeric(6, 2), doc jsonb, tags text[], data bytea, ok bool)`)
  const row = {
    at: new Date(1e12),
    price: '1.50',
    doc: { a: [1] },
    tags: ['a"', null],
    data: Buffer.of(0, 255),
    ok: true,
  }
  const inserted = await client.query(
    'insert into t values (default, $1, $2, $3, $4, $5, $6) returning *',
    Object.values(row),
  )
  expect(inserted).toMatchObject({ command: 'INSERT', rowCount: 1, rows: [{ id: '1', ...row }] })
  expect(inserted.fields[0]).toMatchObject({ dataTypeID: 20, dataTypeSize: 8 })
  expect(inserted.fields[2]).toMatchObject({ dataTypeID: 1700, dataTypeModifier: (6 << 16) + 6 })
  await expect(client.query('insert into t (id) values (1)')).rejects.toMatchObject({
    severity: 'ERROR',
    code: '23505',
    table: 't',
    constraint: 't_pkey',
    detail: 'Key (id)=(1) already exists.',
  })
})

test('a deadlock fails one transaction, and the other goes on', async () => {
  const { address } = await startServer()
  const clients = [await connectPg(address), await connectPg(address)]
  await clients[0]?.query(CREATE_ACCOUNTS)
  for (const [id, client] of clients.entries()) await client.query(`begin; delete from account where id = ${id}`)
  const outcomes = await Promise.allSettled(
    clients.map((client, id) => client.query('delete from account where id = $1', [1 - id])),
  )
  expect(
    outcomes.map((outcome) => ('reason' in outcome ? outcome.reason.code : outcome.value.rowCount)).sort(),
  ).toEqual([1, '40P01'])
})

test("the application's routines and notifications reach a client", async () => {
  const { db, address } = await startServer()
  db.procedure(
    'double',
    { args: ['integer'], out: { result: 'integer' }, sqlAllowed: 'contains sql' },
    async (ctx, n: number) => {
      ctx.emit(await ctx.query('select 1'))
      await ctx.query('commit')
      return { result: 2 * n }
    },
  )
  const client = await connectPg(address)
  const notice = once(client, 'notice')
  expect((await client.query('call double($1, null)', [21])).rows).toEqual([{ result: 42 }])
  expect(await notice).toMatchObject([{ code: '0100C' }])
  await expect(client.query('select 1; call double(1, null)')).rejects.toMatchObject({ code: '2D000' })

  await client.query('listen jobs')
  const heard = once(client, 'notification')
  const { rows } = await db.query("select pg_backend_pid() as pid, pg_notify('jobs', 'é')")
  expect(await heard).toMatchObject([{ channel: 'jobs', payload: 'é', processId: rows[0]?.pid }])
})

test('a session that asks to go on after errors still rolls back a failed message', async () => {
  const client = await connectPg({ ...(await startServer()).address, options: '-c on_error=statement' })
  await client.query('create table t (n int)')
  await expect(client.query('insert into t values (1); select 1 / 0')).rejects.toThrow()
  await expect(client.query('begin; insert into t values (2); select 1 / 0')).rejects.toThrow()
  await client.query('commit')
  expect((await client.query('table t')).rows).toEqual([{ n: 2 }])
})

test('the catalogs list triggers', async () => {
  const { db, address } = await startServer()
  db.function('audit', { returns: 'trigger' }, () => {})
  const client = await connectPg(address)
  const definition = 'BEFORE INSERT OR UPDATE ON public.t FOR EACH ROW WHEN ((new.n > 0)) EXECUTE FUNCTION audit()'
  await client.query(`create table t (n int); create trigger a ${definition}`)
  const rowsOf = async (text: string) => (await client.query({ text, rowMode: 'array' })).rows
  expect(await rowsOf('select tgrelid::regclass, tgtype, pg_get_triggerdef(oid) from pg_trigger')).toEqual([
    ['t', 23, `CREATE TRIGGER a ${definition}`],
  ])
  const columns = 'trigger_name, event_manipulation, action_order, action_timing, action_condition'
  expect(await rowsOf(`select ${columns} from information_schema.triggers order by 2`)).toEqual([
    ['a', 'INSERT', 1, 'BEFORE', '(new.n > 0)'],
    ['a', 'UPDATE', 1, 'BEFORE', '(new.n > 0)'],
  ])
})
