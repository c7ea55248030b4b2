/** The recipes of the manual, and the calls that came from JDBC, wherever the data is. */
import { once } from 'node:events'
import { createServer } from 'node:http'
import { pipeline } from 'node:stream/promises'
import { describe, expect, onTestFinished, test } from 'vitest'
import { hasPostgres, useTargets, valuesOf } from './support/targets.ts'

const TARGETS = useTargets()
const FILM = Buffer.alloc(1_500_000, 'a reel of film, ')
const bytesOf = async (stream) => Buffer.from(await new Response(stream).arrayBuffer())

for (const [name, openTarget] of Object.entries(TARGETS)) {
  describe.skipIf(name === 'PostgreSQL' && !hasPostgres)(name, () => {
    async function withFilm(options?: object) {
      const db = await openTarget(options)
      await db.exec('create table file (body blob)')
      await db.query('insert into file values ($1)', [FILM])
      const withBody = (use) => db.transaction(async (tx) => use((await tx.query('table file')).rows[0].body, tx))
      const sessionCount = async () => (await db.inspect()).sessions.length
      return { db, withBody, sessionCount }
    }

    test('a blob is sent as a response after its transaction, and a client that leaves frees it', async () => {
      const { withBody, sessionCount } = await withFilm()
      const server = createServer(async (_, response) => {
        await pipeline(await withBody((body) => body.stream()), response).catch(() => {})
      }).listen(0, '127.0.0.1')
      onTestFinished(() => void server.close().closeAllConnections())
      await once(server, 'listening')
      const url = `http://127.0.0.1:${server.address().port}`
      expect((await bytesOf((await fetch(url)).body)).equals(FILM)).toBe(true)
      await (await fetch(url)).body.cancel()
      await expect.poll(sessionCount).toBe(0)
    })

    test('the stream of a blob keeps its version, and holds it only until it ends', async () => {
      const { db, withBody, sessionCount } = await withFilm()
      const [whole, part, unread, changed] = await withBody(async (body, tx) => {
        expect(() => body.stream(0)).toThrow(expect.objectContaining({ code: '22023' }))
        const streams = [body.stream(), body.stream(3, 4), body.stream()]
        const writing = body.setBytes(1, Buffer.from('A'))
        streams.push(body.stream(1, 6))
        await writing
        await tx.query('delete from file')
        return streams
      })
      await db.query('insert into file values ($1)', [Buffer.alloc(FILM.length)])
      expect((await bytesOf(whole)).equals(FILM)).toBe(true)
      expect([String(await bytesOf(part)), String(await bytesOf(changed))]).toEqual(['reel', 'A reel'])
      await unread.cancel()
      await expect.poll(sessionCount).toBe(0)
      const { rows } = await db.query('table file')
      expect(await bytesOf(rows[0].body.stream(1, 2))).toEqual(Buffer.alloc(2))
    })

    test('a timestamptz goes back as a key with its microseconds', async () => {
      const db = await openTarget({ timestamptz: 'string' })
      await db.exec(`create table event (at timestamptz primary key);
        insert into event values ('2024-03-05 10:00:00.123456Z'), ('2024-03-05 10:00:00.1235Z'), ('2024-03-05 12:00+01')`)
      const seen = []
      for (let after = '-infinity'; after !== undefined; ) {
        ;[after] = await valuesOf(db, 'select at from event where at > $1 order by at limit 1', [after])
        if (after) seen.push(after)
      }
      expect(seen).toEqual([
        '2024-03-05T10:00:00.123456Z',
        '2024-03-05T10:00:00.123500Z',
        '2024-03-05T11:00:00.000000Z',
      ])
      const odd = ['infinity', '0044-03-15T12:00:00.000001Z BC', '12345-01-01T00:00:00.000000Z']
      expect(await valuesOf(db, 'select $1::timestamptz[]', [odd])).toEqual([odd])
      const { rows } = await db.query('select max(at) as at from event', [], { timestamptz: 'date' })
      expect(rows).toEqual([{ at: new Date('2024-03-05T11:00Z') }])
    })

    test.each(['json', 'jsonb'])('large integers go into %s and come back exact', async (type) => {
      const db = await openTarget()
      const text = `select $1::${type} as one, array[$1::${type}] as many`
      const value = {
        ids: [2n ** 64n + 1n, -(2n ** 53n), Number.MAX_SAFE_INTEGER, 0.12345678901234568, null, true, [], {}],
        ['__proto__']: { text: ['12345678901234567890', '#1', 'a"#2', '##3'] },
      }
      const exact = { jsonIntegers: 'auto' } as const
      expect((await db.query(text, [value], exact)).rows).toEqual([{ one: value, many: [value] }])
      for await (const { one } of db.stream(text, [10n ** 30n], exact)) expect(one).toBe(10n ** 30n)
      expect((await db.query(text, [value])).rows[0].one.ids[0]).toBe(2 ** 64)
      expect(await valuesOf(await openTarget(exact), `select '[1, 9007199254740993]'::${type}`)).toEqual([
        [1, 9007199254740993n],
      ])
      const large = { rows: Array.from({ length: 9000 }, (_, n) => ({ id: 2n ** 60n + BigInt(n) })) }
      expect((await db.query(text, [large], exact)).rows[0].one).toEqual(large)
      await expect(db.query(text, [1], { jsonIntegers: 'bigint' })).rejects.toMatchObject({ code: '22023' })
    })

    test('a subscription hears what commits on its channel, in order', async () => {
      const db = await openTarget()
      await using first = await db.listen('New "jobs"')
      await using second = await db.listen('New "jobs"')
      await (await db.listen('other')).close()
      await first.close()
      const notify = (handle, payload) => handle.query('select pg_notify($1, $2)', ['New "jobs"', payload])
      await db.transaction(async (tx) => Promise.reject(await notify(tx, 'undone'))).catch(() => {})
      await db.query("notify other, 'x'")
      for (const payload of ['1', 'é']) await notify(db, payload)
      const heard = []
      for await (const notification of second) if (heard.push(notification) === 2) break
      expect(heard).toEqual(
        ['1', 'é'].map((payload) => ({ channel: 'New "jobs"', payload, sessionId: expect.any(Number) })),
      )
    })

    test('a parameter of an operation takes the type that it is given', async () => {
      const { db } = await withFilm()
      const operation =
        db.multi(`select 1 as n; select $1 / 2 as n; select pg_typeof($1)::text as a, $2 as b, '$4' as c;
        insert into file select $3 where $1 > 0 and $2 is not null`)
      operation
        .set(1, 7, 'float8')
        .set(2, Promise.resolve([1]), 'bigint[]')
        .set(3, Buffer.from('ab'), 'blob')
      const results = [operation.rows(), operation.stream(), operation.rows(), operation.count()]
      await operation.submit()
      for await (const row of results[1]) expect(row).toEqual({ n: 3.5 })
      expect(await Promise.all(results.toSpliced(1, 1))).toEqual([
        [{ n: 1 }],
        [{ a: 'double precision', b: [1], c: '$4' }],
        1,
      ])
      expect(await valuesOf(db, 'select min(length(body)) from file')).toEqual([2])
      await expect(db.multi('select $1').set(1, 1, 'nonesuch').submit()).rejects.toMatchObject({ code: '42704' })
      expect(() => db.multi('select $1').set(1, 1, 4)).toThrow(expect.objectContaining({ code: '22023' }))
    })

    test.each([false, true])('a cursor tells its ends apart, with scroll %s', async (scroll) => {
      await using session = await (await openTarget()).session()
      const PLACES = ['isBeforeFirst', 'isFirst', 'isLast', 'isAfterLast']
      const placesOf = async (cursor) => {
        const answers = await Promise.all(PLACES.map((place) => cursor[place]()))
        return PLACES.filter((_, index) => answers[index]).join(' ')
      }
      const walk = async (count) => {
        await using cursor = await session.cursor('select generate_series(1, $1::int) as n', [count], { scroll })
        const steps = [await placesOf(cursor)]
        for (let step = 0; step <= count; step++) steps.push((await cursor.next())?.n, await placesOf(cursor))
        if (scroll && count > 0) expect([await cursor.previous(), await cursor.isLast()]).toEqual([{ n: count }, true])
        return steps
      }
      expect(await walk(0)).toEqual(['', undefined, ''])
      expect(await walk(1)).toEqual(['isBeforeFirst', 1, 'isFirst isLast', undefined, 'isAfterLast'])
      expect(await walk(3)).toEqual(['isBeforeFirst', 1, 'isFirst', 2, '', 3, 'isLast', undefined, 'isAfterLast'])
    })
  })
}

describe('the stream of a blob', () => {
  async function streamOfDraft(options, end = () => {}) {
    const db = await TARGETS.embedded(options)
    let stream: ReadableStream | undefined
    await db
      .transaction(async (tx) => {
        const blob = await tx.createBlob()
        await blob.setBytes(1, FILM)
        stream = blob.stream()
        end()
      })
      .catch(() => {})
    return { db, stream }
  }

  test('outlasts a rollback too', async () => {
    const { stream } = await streamOfDraft({}, () => JSON.parse(''))
    expect((await bytesOf(stream)).equals(FILM)).toBe(true)
  })

  test('fails when nobody reads it in time', async () => {
    const { db, stream } = await streamOfDraft({ idleTransactionTimeout: 200 })
    await expect.poll(async () => (await db.inspect()).sessions, { timeout: 10_000 }).toEqual([])
    await expect(bytesOf(stream)).rejects.toMatchObject({ code: '0F001', message: expect.stringContaining('not read') })
  })
})

test('the case and the ends of a CLOB change as those of text do, at any size', async () => {
  const db = await TARGETS.embedded()
  const calls = [
    'upper($)',
    'lower($)',
    'trim($)',
    'ltrim($)',
    'rtrim($)',
    "trim(both '😀 ' from $)",
    "trim(leading 'é ' from $)",
  ]
  const long = `${' '.repeat(3000)}é😀${'Straße Ab'.repeat(90_000)}${'😀'.repeat(1024)} `
  for (const text of ['', '   ', ' é Ab😀 ', long]) {
    for (const call of calls) {
      const [ofClob, ofText] = ['$1::clob', '$2::text'].map((value) => call.replace('$', () => value))
      const query = `select pg_typeof(${ofClob})::text, md5(${ofClob}) = md5(${ofText})`
      expect(await valuesOf(db, query, [text, text]), call).toEqual(['clob', true])
    }
  }
})

test('statistics say when each operator began and ended', async () => {
  const db = await TARGETS.embedded()
  const before = Date.now()
  const text =
    'select pg_sleep(0.03), case when n = 2 then (select n + m from generate_series(1, 1) m) end from generate_series(1, 1) n'
  const { stats } = await db.query(text, [], { stats: true })
  expect(stats.beganAt.getTime()).toBeGreaterThan(before - 1000)
  expect(stats.endedAt - stats.beganAt).toBeGreaterThanOrEqual(25)
  expect(stats.endedAt.getTime()).toBeLessThan(Date.now() + 1000)
  const unrun = stats.children.find(({ subplan }) => subplan)
  expect([unrun.opens, unrun.beganAt, unrun.endedAt]).toEqual([0, undefined, undefined])
})
