/** One contract, wherever the data is. */
import { createHash } from 'node:crypto'
import { Readable } from 'node:stream'
import { text as readText } from 'node:stream/consumers'
import { describe, expect, test } from 'vitest'
import { type Database, type OpenOptions, type SqlBlob, type SqlClob, sql } from '../../src/index.ts'
import { startServer } from '../server/support/server.ts'
import { hasPostgres, openRemote, useTargets, valuesOf } from './support/targets.ts'

const TARGETS = useTargets()
const IDS = 'select id from t order by id'
const failure = (promise: Promise<unknown>) => promise.then(() => undefined).catch((error) => error)
const digest = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex')

/** A procedure lives where the data does. */
async function openWithProcedure(name: string, openTarget: () => Promise<Database>) {
  const served = name === 'a Furlong server' ? await startServer() : undefined
  const db = await (served ? openRemote(`postgres://app@127.0.0.1:${served.server.port}/app`) : openTarget())
  if (name === 'PostgreSQL')
    await db.exec("create procedure twice(n int, out total int) language sql as 'select 2 * n'")
  else
    (served?.db ?? db).procedure('twice', { args: ['integer'], out: { total: 'integer' } }, (_ctx, n: number) => ({
      total: 2 * n,
    }))
  return db
}

for (const [name, openTarget] of Object.entries(TARGETS)) {
  describe.skipIf(name === 'PostgreSQL' && !hasPostgres)(name, () => {
    async function withTable(options?: OpenOptions) {
      const db = await openTarget(options)
      await db.exec('create table t (id int primary key, v int default 0); insert into t values (1), (2)')
      return db
    }

    test('values and results', async () => {
      const db = await withTable()
      await db.exec("create type mood as enum ('sad', 'glad')")
      const samples: [string, unknown][] = [
        ['integer', 7],
        ['bigint', 5],
        ['bigint', 2n ** 62n],
        ['numeric', '1.10'],
        ['double precision', 0.1],
        ['boolean', false],
        ['text', "é'\\😀"],
        ['uuid', '6f9619ff-8b86-d011-b42d-00cf4fc964ff'],
        ['timestamp with time zone', new Date('2024-02-29T01:02:03.456Z')],
        ['date', '2024-02-29'],
        ['timestamp without time zone', '2024-02-29 01:02:03'],
        ['interval', '1 day 02:00:00'],
        ['bytea', new Uint8Array([0, 255])],
        ['jsonb', [1, { a: 'b' }]],
        ['text[]', ['a,b', null, '"']],
        ['mood', 'glad'],
        ['mood[]', ['sad']],
        ['integer', null],
      ]
      for (const [type, value] of samples) {
        const { rows, fields } = await db.query(`select $1::${type} as x`, [value])
        expect({ rows, fields }).toEqual({ rows: [{ x: value }], fields: [{ name: 'x', type }] })
      }
      expect(await db.query(sql`insert into t values (${Promise.resolve(3)}), (4)`)).toMatchObject({
        command: 'INSERT',
        rowCount: 2,
        rows: [],
        fields: [],
      })
      expect((await db.query('select true, 1.50', [], { raw: true, rowMode: 'array' })).rows).toEqual([['t', '1.50']])
      expect((await db.query('drop table if exists absent')).warnings).toMatchObject([{ level: 'notice' }])
      expect(await failure(db.query('select $1::int', [undefined]))).toMatchObject({ code: '22023' })
      expect(await failure(db.query('select $1::int'))).toMatchObject({ code: '08P01', severity: 'statement' })
      expect(await failure(db.query('select 1; select 2'))).toMatchObject({ code: '42601' })
      expect(await failure(db.exec('select 1; select nope'))).toMatchObject({ code: '42703', position: 18 })
    })

    test('a failed statement is undone, and the transaction goes on', async () => {
      const db = await withTable()
      await db.transaction(async (tx) => {
        await tx.query('insert into t values (3)')
        const error = await failure(tx.query('insert into t values (4), (1)'))
        expect(error).toMatchObject({ code: '23505', severity: 'statement', table: 't', constraint: 't_pkey' })
        expect(error.contexts).toMatchObject([{ kind: 'statement' }])
        expect(await failure(tx.query('selec'))).toMatchObject({ code: '42601' })
        expect(await failure(tx.query('commit'))).toMatchObject({ code: '2D000' })
        await failure(tx.transaction((inner) => inner.exec('insert into t values (5); select 1 / 0')))
        await tx.transaction((inner) => inner.query('insert into t values (6)'))
      })
      await failure(db.transaction((tx) => tx.exec('delete from t; select 1 / 0')))
      expect(await failure(db.transaction((tx) => tx.query('delete from t'), { readOnly: true }))).toMatchObject({
        code: '25006',
      })
      expect(await valuesOf(db, IDS)).toEqual([1, 2, 3, 6])
    })

    test('savepoints in SQL, and onError: transaction', async () => {
      const db = await withTable({ onError: 'transaction' })
      await using session = await db.session()
      await session.exec(
        'begin; insert into t values (3); savepoint a; savepoint b; insert into t values (4); release b',
      )
      await failure(session.query('select 1 / 0'))
      expect(await failure(session.query('select 1'))).toMatchObject({ code: '25P02' })
      await session.exec('rollback to a; insert into t values (5); commit; begin; delete from t')
      await failure(session.query('select 1 / 0'))
      expect((await session.query('commit')).command).toBe('ROLLBACK')
      expect(await valuesOf(session, IDS)).toEqual([1, 2, 3, 5])
    })

    test('no state passes from one call to the next, and a session keeps its own', async () => {
      const db = await withTable()
      await db.exec("set time zone 'Asia/Tokyo'; create temp table scratch (x int)")
      expect(await failure(db.query('begin'))).toMatchObject({ code: '25000' })
      expect(await failure(db.exec('begin; delete from t'))).toMatchObject({ code: '25000' })
      const session = await db.session()
      await session.exec("set time zone 'Asia/Tokyo'; begin; delete from t")
      const epoch = "select timestamptz '1970-01-01 00:00Z'"
      expect((await session.query(epoch, [], { raw: true, rowMode: 'array' })).rows).toEqual([
        ['1970-01-01 09:00:00+09'],
      ])
      expect((await db.inspect()).sessions).toMatchObject([
        { state: 'idle in transaction', contexts: [{ kind: 'session' }, { kind: 'transaction' }] },
      ])
      await session.close()
      expect(await valuesOf(db, 'show timezone')).toEqual(['UTC'])
      expect(await failure(db.query('select * from scratch'))).toMatchObject({ code: '42P01' })
      expect((await db.query('update t set v = 1')).rowCount).toBe(2)
    })

    test('conflicts end the transaction, and are retried', async () => {
      const db = await withTable()
      const increment = () =>
        db.transaction(
          async (tx) => {
            const [v] = await valuesOf(tx, 'select v from t where id = 1')
            await tx.query('update t set v = $1 where id = 1', [Number(v) + 1])
          },
          { isolation: 'serializable', retries: 100 },
        )
      await Promise.all(Array.from({ length: 12 }, increment))
      const swallowing = db.transaction(
        async (tx) => {
          await tx.query('select * from t')
          await db.query('update t set v = v + 1')
          expect(await failure(tx.query('update t set v = 0'))).toMatchObject({
            code: '40001',
            severity: 'transaction',
          })
          expect(await failure(tx.query('select 1'))).toMatchObject({ code: '25P02' })
        },
        { isolation: 'repeatable read' },
      )
      expect(await failure(swallowing)).toMatchObject({ code: '40001' })
      expect(await valuesOf(db, 'select v from t order by id')).toEqual([13, 1])
    })

    test('a deferred constraint fails the commit', async () => {
      const db = await withTable()
      await db.exec('create table child (id int references t deferrable initially deferred)')
      expect(await failure(db.transaction((tx) => tx.query('insert into child values (9)')))).toMatchObject({
        code: '23503',
      })
      expect(await failure(db.query('insert into child values (9)'))).toMatchObject({ code: '23503' })
      expect(await valuesOf(db, 'select * from child')).toEqual([])
    })

    test('cancellation and timeouts', async () => {
      const db = await withTable()
      await using holder = await db.session()
      await using session = await db.session()
      await holder.exec('begin; update t set v = 1 where id = 2')
      await session.exec('begin; insert into t values (3)')
      const blocked = 'update t set v = 9'
      const canceled = { code: '57014', severity: 'statement' }
      expect(await failure(session.query(blocked, [], { timeout: 30 }))).toMatchObject(canceled)
      expect(await failure(db.query(blocked, [], { signal: AbortSignal.timeout(30) }))).toMatchObject(canceled)
      const running = failure(session.query(blocked))
      session.cancel()
      expect(await running).toMatchObject(canceled)
      expect(await failure(session.exec(`set lock_timeout = 20; ${blocked}`))).toMatchObject({ code: '55P03' })
      await session.query('commit')
      await holder.exec('set idle_in_transaction_session_timeout = 20')
      await db.query('update t set v = v + 5 where id = 2')
      expect(await failure(holder.query('commit'))).toMatchObject({ code: '08003', cause: { code: '25P03' } })
      expect(await valuesOf(db, 'select v from t order by id')).toEqual([0, 5, 0])
    })

    test('streams', async () => {
      const db = await withTable()
      await using session = await db.session()
      await session.query('create temp table seen (n int)')
      const series = 'select generate_series(1, $1::int) as n'
      for await (const { n } of db.stream(series, [2_000_000_000])) if (n === 3000) break
      for await (const { n } of session.stream(series, [20])) await session.query('insert into seen values ($1)', [n])
      expect(await valuesOf(session, 'select count(*) from seen')).toEqual([20])
      for await (const _ of db.stream('update t set v = 4 returning id')) break
      await db.transaction(async (tx) => {
        const failing = Readable.from(tx.stream('select 1 / (50 - n) from generate_series(1, 99) n')).toArray()
        expect(await failure(failing)).toMatchObject({ code: '22012' })
        expect(await Readable.from(tx.stream('select v from t')).toArray()).toEqual([{ v: 4 }, { v: 4 }])
        await tx.query('insert into t values (3)')
      })
      expect(await failure(db.stream('delete from t').next())).toMatchObject({ code: '42P11' })
      expect(await valuesOf(db, IDS)).toEqual([1, 2, 3])
    })

    test('cursors', async () => {
      const db = await withTable()
      await using session = await db.session()
      const [held, ended] = await session.transaction(async (tx) => {
        const cursor = await tx.cursor(IDS, [], { scroll: true, hold: true })
        await tx.query('delete from t')
        expect(await cursor.next()).toEqual({ id: 1 })
        return [cursor, await tx.cursor(IDS)]
      })
      expect([await held?.last(), await held?.previous(), held?.rowNumber]).toEqual([{ id: 2 }, { id: 1 }, 1])
      expect(await failure(Promise.resolve(ended?.next()))).toMatchObject({ code: '25P01' })
      expect(await valuesOf(db, IDS)).toEqual([])
    })

    test('several results', async () => {
      const db = await withTable()
      const errors: string[] = []
      const operation = db.multi(`update t set v = $1; select 1 / 0; select v from t; ${IDS}`).set(1, 8)
      const [count, failed, rows, stream] = [operation.count(), operation.rows(), operation.rows(), operation.stream()]
      await operation.onError((_index, { code }) => errors.push(code)).submit()
      expect([await count, errors, [...(await rows)]]).toEqual([2, ['22012'], [{ v: 8 }, { v: 8 }]])
      await expect(failed).rejects.toThrow('division by zero')
      expect(await Readable.from(stream).toArray()).toEqual([{ id: 1 }, { id: 2 }])
    })

    test('OUT parameters', async () => {
      const db = await openWithProcedure(name, openTarget)
      const call = () => db.multi('call twice($1, null)').set(1, 21)
      expect(await call().outParameter('total', 'int').submit()).toEqual({ total: 42 })
      expect(await failure(call().outParameter('total', 'text').submit())).toMatchObject({ code: '42804' })
      expect(await failure(call().outParameter('absent', 'int').submit())).toMatchObject({ code: '42703' })
    })

    test('COPY drops a byte-order mark, and names the place of a fault', async () => {
      const db = await withTable()
      const byteByByte = [...Buffer.from('\ufeff3,0\n')].map((byte) => Uint8Array.of(byte))
      await db.copyFrom('copy t from stdin csv', byteByByte)
      await db.copyFrom('copy t (id) from stdin csv', '4')
      expect(await valuesOf(db, IDS)).toEqual([1, 2, 3, 4])
      expect(await failure(db.copyFrom('copy t from stdin csv', '5,0\n6,x\n'))).toMatchObject({
        line: 2,
        column: 'v',
        message: 'invalid input syntax for type integer: "x" (COPY t, line 2, column v)',
      })
    })

    test('a session streams a query that locks rows', async () => {
      await using session = await (await withTable()).session()
      await session.query('select 1')
      expect(await Readable.from(session.stream(`${IDS} for update`)).toArray()).toEqual([{ id: 1 }, { id: 2 }])
    })

    test('SQL reads the content of large objects', async () => {
      const db = await withTable()
      await db.exec('create table file (id int, body blob, note clob)')
      const long = `${'é'.repeat(200_000)}end`
      await db.query('insert into file values (1, $1, $2), (2, null, null), (3, $3, $4)', [
        Uint8Array.of(1, 2),
        long,
        new Uint8Array(),
        '',
      ])
      expect(await valuesOf(db, 'select note::text from file order by id')).toEqual([long, null, ''])
      expect(await valuesOf(db, "select encode(body::bytea, 'hex') from file order by id")).toEqual(['0102', null, ''])
      expect(await valuesOf(db, "select note::text || '!' from file where note like '%end'")).toEqual([`${long}!`])
    })

    test('COPY', async () => {
      const db = await withTable()
      const lines = Array.from({ length: 20_000 }, (_, index) => `${index + 3},1\n`)
      expect(await db.copyFrom('copy t from stdin (format csv)', lines)).toMatchObject({
        command: 'COPY',
        rowCount: 20_000,
      })
      await db.transaction(async (tx) => {
        async function* broken() {
          yield Buffer.from('-1\t0\n')
          throw new Error('no more')
        }
        expect(await failure(tx.copyFrom('copy t from stdin', broken()))).toMatchObject({
          cause: { message: 'no more' },
        })
        expect(await failure(tx.copyFrom('copy t from stdin', '-2\t0\n1\t0\n'))).toMatchObject({ code: '23505' })
        expect(await failure(tx.copyFrom('copy absent from stdin', ''))).toMatchObject({ code: '42P01' })
        await tx.exec('delete from t where id > 2; copy t from stdin;\n7\t\\N\n\\.\n')
      })
      expect(await readText(db.copyTo('copy t to stdout (format csv, header)'))).toBe('id,v\n1,0\n2,0\n7,\n')
      expect(await readText(db.copyTo("copy (select ')', max(id) from t) to stdout"))).toBe(')\t7\n')
    })

    test('large objects', async () => {
      const db = await openTarget()
      await db.exec('create table file (id int primary key, body blob, note clob)')
      const bytes = Buffer.alloc(1_300_000, 'furlong')
      const note = 'é😀'.repeat(100_000)
      await db.query('insert into file values (1, $1, $2); -- $1', [Readable.from([bytes]), Readable.from([note])])
      await db.query('insert into file values (2, $1, $2)', [new Uint8Array([1, 2]), ''])
      expect(await valuesOf(db, 'select length(body), length(note) from file order by id')).toEqual([
        1_300_000, 200_000, 2, 0,
      ])
      type File = { body: SqlBlob; note: SqlClob }
      const kept = await db.transaction(async (tx) => {
        const { rows, fields } = await tx.query<File>('select body, note from file where id = 1')
        expect(fields.map(({ type }) => type)).toEqual(['blob', 'clob'])
        const [file] = rows
        expect(await file?.note.getSubString(199_999, 5)).toBe('é😀')
        await file?.body.setBytes(1, new Uint8Array([9]))
        await tx.query('update file set body = $1 where id = 2', [file?.body])
        return file?.body
      })
      expect(await failure(Promise.resolve(kept?.length()))).toMatchObject({ code: '0F001' })
      const digests = []
      for await (const { body } of db.stream<File>('select body from file order by id'))
        digests.push(digest(await body.bytes()))
      expect(digests).toEqual([digest(bytes), digest(Buffer.concat([Buffer.from([9]), bytes.subarray(1)]))])
      const deleted = await db.query<File>('delete from file where id = 1 returning note')
      expect([deleted.command, (await deleted.rows[0]?.note.text()) === note]).toEqual(['DELETE', true])
      expect(await valuesOf(db, 'select id from file')).toEqual([2])
    })
  })
}
