import { once } from 'node:events'
import { createReadStream } from 'node:fs'
import { PassThrough, Readable } from 'node:stream'
import { text } from 'node:stream/consumers'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import type { Queryable } from '../../src/index.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'
import { testSeed } from '../support/seed.ts'

async function setUp(schema = 'create table t (a int, b text)') {
  const db = await openTestDatabase()
  await db.exec(schema)
  return db
}

async function rowsOf(handle: Queryable, query = 'table t') {
  return (await handle.query(query, [], { rowMode: 'array' })).rows
}

function byteByByte(data: string | Buffer) {
  return [...Buffer.from(data)].map((byte) => Uint8Array.of(byte))
}

describe('COPY FROM', () => {
  test.each([
    [
      '',
      '1\ta\\tb\\\\\\n\n\\N\t\\\\N\n3\t',
      [
        [1, 'a\tb\\\n'],
        [null, '\\N'],
        [3, ''],
      ],
    ],
    ['', '1\t\\101\\x42\\303\\251\\q\\\t\\\nz\n\\.\n', [[1, 'ABéq\t\nz']]],
    [
      '',
      '1\t𝒳\r\n2\té\r\n',
      [
        [1, '𝒳'],
        [2, 'é'],
      ],
    ],
    [
      '',
      '1\ta\r2\tb\r',
      [
        [1, 'a'],
        [2, 'b'],
      ],
    ],
    ["(delimiter '|', null 'nil', freeze on)", 'nil|a\\|b\n', [[null, 'a|b']]],
    [
      '(format csv, header)',
      '\ufeffa,b\n1,"x,""y""\r\nz"\n2,\n3,""\n4,a"b,c"d\\\n',
      [
        [1, 'x,"y"\r\nz'],
        [2, null],
        [3, ''],
        [4, 'ab,cd\\'],
      ],
    ],
    ['(format csv, header match)', '\ufeffa,"b"\n1,"\n\\.\n"\n\\.\n', [[1, '\n\\.\n']]],
    ["with csv quote '''' escape '\\' delimiter ';'", "1;'a\\'b\\\\c\\d;'\n", [[1, "a'b\\c\\d;"]]],
    ['(format csv, force_not_null (b), force_null (a))', '"",\n', [[null, '']]],
    ["(encoding 'win1252')", Buffer.from([0x31, 9, 0x80, 0xe9]), [[1, '€é']]],
    ["(encoding 'latin1')", Buffer.from([0x31, 9, 0x80, 0xe9]), [[1, '\x80é']]],
    ["(encoding 'sjis')", Buffer.from([0x31, 9, 0x83, 0x5c]), [[1, 'ソ']]],
    ['where a > 1', '1\tx\n2\ty\n', [[2, 'y']]],
    ['(on_error ignore)', 'x\tx\n2\ty\n', [[2, 'y']]],
    ['', '', []],
  ])('reads %s %j, however it is cut', async (options, data, expected) => {
    const db = await setUp()
    for (const source of [data, byteByByte(data)]) {
      const result = await db.copyFrom(`copy t from stdin ${options}`, source)
      expect(result).toMatchObject({ command: 'COPY', rowCount: expected.length })
      expect(await rowsOf(db, 'delete from t returning *')).toEqual(expected)
    }
  })

  test.each([
    ['', '1\ta\nx\tb\n', '22P02', 'type integer: "x" (COPY t, line 2, column a)'],
    ['', '1\ta\n2\tlong\n', '22001', '(COPY t, line 2, column b)'],
    ['', '1\ta\n2\n', '22P04', 'missing data for column "b" (COPY t, line 2)'],
    ['', '1\ta\tb\n', '22P04', 'extra data after last expected column (COPY t, line 1)'],
    ['', '1\ta\n2\tb\n1\tc\n4\td\n', '23505', '(COPY t, line 3)'],
    ['', '1\ta\n\\N\tb\n3\tc\n', '23502', '(COPY t, line 2)'],
    ['', '1\ta\n2\tb\r\n', '22P04', 'literal carriage return found in data (COPY t, line 2)'],
    ['', '1\ta\n\\.\n2\tb\n', '22P04', 'data follows the end-of-copy marker (COPY t, line 3)'],
    ['', '1\ta\n2\t\\000\n', '22021', '(COPY t, line 2, column b)'],
    ['', '1\ta\n2\t\0\n', '22021', '0x00 (COPY t, line 2)'],
    ['', Buffer.from('1\ta\n2\t\xe9\n3\tb\n', 'latin1'), '22021', '"UTF8" (COPY t, line 2)'],
    ['', Buffer.from('1\ta\n2\t\xc3', 'latin1'), '22021', '"UTF8" (COPY t, line 2)'],
    ['csv header', 'a,b\n1,"\n\n"\nx,\n', '22P02', '(COPY t, line 5, column a)'],
    ['csv', '1,a\n2,"b\n3,c\n', '22P04', 'unterminated CSV quoted field (COPY t, line 2)'],
    ['(format csv, header match)', 'a,c\n', '22P04', 'field 2: got "c", expected "b"'],
  ])('loads nothing from %s %j, and names the place', async (options, data, code, message) => {
    const db = await setUp('create table t (a int primary key, b varchar(3))')
    for (const source of [data, byteByByte(data)]) {
      await expect(db.copyFrom(`copy t from stdin ${options}`, source)).rejects.toMatchObject({
        code,
        message: expect.stringContaining(message),
      })
    }
    expect(await rowsOf(db)).toEqual([])
  })

  test('applies defaults, generated columns, triggers and foreign keys', async () => {
    const db = await setUp(`create table t (id int generated always as identity primary key, parent int references t,
      name text default 'none', size int generated always as (length(name)) stored)`)
    const fired: string[] = []
    db.function(
      'watch',
      { returns: 'trigger' },
      ({ trigger }) => void fired.push(`${trigger.level} ${trigger.new?.id}`),
    )
    await db.exec(`create trigger r after insert on t for each row execute function watch();
      create trigger s after insert on t execute function watch()`)
    await db.copyFrom("copy t (parent, name) from stdin (default '?')", '2\t?\n?\tab\n')
    await db.copyFrom('copy t from stdin', '9\t1\tc\n')
    expect(await rowsOf(db)).toEqual([
      [1, 2, 'none', 4],
      [2, null, 'ab', 2],
      [9, 1, 'c', 1],
    ])
    expect(fired).toEqual(['ROW 1', 'ROW 2', 'STATEMENT undefined', 'ROW 9', 'STATEMENT undefined'])
    const orphan = db.copyFrom('copy t (parent) from stdin', '77\n1\n')
    await expect(orphan).rejects.toMatchObject({ code: '23503', message: expect.not.stringContaining('line') })
  })

  test('in a script, reads the lines that follow it', async () => {
    const db = await setUp()
    const results = await db.exec("copy t from stdin; -- rows\n1\t';\n\\.\ncopy t from stdin;\n\\.\ntable t")
    expect(results.map(({ rowCount, rows }) => [rowCount, rows])).toEqual([
      [1, []],
      [0, []],
      [1, [{ a: 1, b: "';" }]],
    ])
    await expect(db.exec('copy t from stdin;\n2\tcut short')).rejects.toMatchObject({ code: '22P04' })
    await expect(db.exec('copy t from stdin; table t;\n\\.')).rejects.toMatchObject({ code: '42601' })
  })

  test('fails alone inside a transaction, and closes its source', async () => {
    const db = await setUp()
    const source = Readable.from(
      (function* () {
        for (;;) yield 'x\ty\n'
      })(),
    )
    await db.transaction(async (tx) => {
      await tx.copyFrom('copy t from stdin', ['1\t', 'kept\n'])
      await expect(tx.copyFrom('copy t from stdin', source)).rejects.toMatchObject({ line: 1, column: 'a', table: 't' })
    })
    expect(source.destroyed).toBe(true)
    expect(await rowsOf(db)).toEqual([[1, 'kept']])
  })

  test('is cancelled while its source stalls, and others go on meanwhile', async () => {
    const db = await setUp()
    const source = new PassThrough()
    const controller = new AbortController()
    const copying = db.copyFrom('copy t from stdin', source, { signal: controller.signal })
    await new Promise((written) => source.write('1\ta\n'.repeat(20_000), written))
    await db.query("insert into t values (2, 'b')")
    controller.abort()
    await expect(copying).rejects.toMatchObject({ code: '57014' })
    expect(await rowsOf(db)).toEqual([[2, 'b']])
  })

  test('reports a source that fails, or that waits for its own session', async () => {
    const db = await setUp()
    const missing = db.copyFrom('copy t from stdin', createReadStream(`${testDirectory()}/missing`))
    await expect(missing).rejects.toMatchObject({ code: '38000', cause: { code: 'ENOENT' } })
    await expect(db.copyFrom('copy t from stdin', Readable.from([{ a: 1 }]))).rejects.toThrow('strings or bytes')
    await db.transaction(async (tx) => {
      await expect(tx.copyFrom('copy t from stdin', tx.copyTo('copy t to stdout'))).rejects.toThrow('session is busy')
    })
  })
})

describe('COPY TO', () => {
  test.each([
    ['t to stdout', '1\ta\\tb\\\\"\\n\n2\t\n\\N\t\\\\.\n'],
    ['t (b) to stdout (format csv, header)', 'b\n"a\tb\\""\n"\n""\n"\\."\n'],
    ["t to stdout (format csv, force_quote (a), null 'nil', escape '\\')", '"1","a\tb\\\\\\"\n"\n"2",\nnil,"\\\\."\n'],
    ["(select a, a > 1 as big from t where a > 0) to stdout (delimiter '|', header)", 'a|big\n1|f\n2|t\n'],
    ['(delete from t where a = 2 returning a) to stdout', '2\n'],
    ['(select 1 as one where false) to stdout csv header', 'one\n'],
  ])('writes %s', async (statement, expected) => {
    const db = await setUp(
      `create table t (a int, b text); insert into t values (1, e'a\\tb\\\\"\\n'), (2, ''), (null, '\\.')`,
    )
    expect(await text(db.copyTo(`copy ${statement}`))).toBe(expected)
  })

  test('reads no further than it is asked, from one snapshot, and leaves its session free', async () => {
    const db = await setUp("create table t as select a, 'b' as b from generate_series(1, 2000) a")
    await db.transaction(async (tx) => {
      let lines = 0
      for await (const chunk of tx.copyTo('copy t to stdout')) {
        lines += String(chunk).split('\n').length - 1
        await tx.query('delete from t')
      }
      expect(lines).toBe(2000)
    })
    const endless = db.copyTo('copy (select generate_series(1, 1e15::bigint)) to stdout')
    for await (const chunk of endless) if (chunk) break
    await new Promise((closed) => endless.once('close', closed))
  })

  test('gives long rows a few at a time, even after many short ones', async () => {
    const db = await setUp(
      "create table t as select repeat('x', case when n > 600 then 300000 else 1 end)::clob from generate_series(1, 620) n",
    )
    const sizes: number[] = []
    await once(
      db.copyTo('copy t to stdout').on('data', (chunk) => sizes.push(chunk.length)),
      'end',
    )
    expect(sizes.reduce((sum, size) => sum + size)).toBe(600 * 2 + 20 * 300_001)
    expect(Math.max(...sizes)).toBeLessThan(600_000)
  })

  test('any text comes back from what it writes', async () => {
    const db = await setUp('create table t (a text, b text); create table back (a text, b text)')
    const unit = fc.constantFrom(...'\\.N",\t\n\r\b ;\'é𝒳\ufeff')
    const value = fc.option(fc.string({ unit, maxLength: 4 }))
    const formats = fc.constantFrom(
      'text',
      "text, delimiter ';'",
      'csv',
      "csv, escape '\\'",
      "csv, null 'N', quote ''''",
    )
    const property = fc.asyncProperty(fc.array(fc.tuple(value, value)), formats, async (rows, format) => {
      for (const row of rows) await db.query('insert into t values ($1, $2)', row)
      await db.copyFrom(`copy back from stdin (format ${format})`, db.copyTo(`copy t to stdout (format ${format})`))
      await db.query('delete from t')
      expect(await rowsOf(db, 'delete from back returning *')).toEqual(rows)
    })
    await fc.assert(property, { seed: testSeed('COPY round trip'), numRuns: 100 })
  })
})

test.each([
  ["copy t from 'rows.txt'", '42501'],
  ["copy t to 'rows.txt'", '42501'],
  ["copy t from program 'true'", '42501'],
  ["copy (select 1) to program 'true'", '42501'],
  ['copy t from stdin', '0A000'],
  ['copy t to stdout', '0A000'],
  ['copy t from stdin binary', '0A000'],
  ['copy t from stdin (colour)', '42601'],
  ["copy t from stdin (delimiter 'n')", '22023'],
  ["copy t from stdin (format csv, null ',')", '22023'],
])('query() refuses %s', async (statement, code) => {
  const db = await setUp()
  await expect(db.query(statement)).rejects.toMatchObject({ code })
})

test('each method takes only its own statement, on a table that can be written', async () => {
  const db = await setUp('create table t (a int, b int generated always as (a) stored); create view v as table t')
  const codes = {
    'delete from t': '22023',
    'copy t to stdout': '22023',
    'copy v from stdin': '42809',
    'copy t (b) from stdin': '42P10',
    'copy t (a, a) from stdin': '42701',
    'copy t (c) from stdin': '42703',
    'copy t from stdin where a in (select 1)': '0A000',
    'copy t from stdin (format csv, force_null (b))': '42P10',
  }
  for (const [statement, code] of Object.entries(codes)) {
    await expect(db.copyFrom(statement, '1\n'), statement).rejects.toMatchObject({ code })
  }
  await expect(text(db.copyTo('select 1'))).rejects.toMatchObject({ code: '22023' })
  const readOnly = db.transaction((tx) => tx.copyFrom('copy t from stdin', '1\n'), { readOnly: true })
  await expect(readOnly).rejects.toMatchObject({ code: '25006' })
})
