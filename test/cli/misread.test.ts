import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { imported } from './imported.ts'
import { workspace } from './run.ts'

const refusal = (message: string | RegExp) => ({
  code: 2,
  stderr: typeof message === 'string' ? expect.stringContaining(message) : expect.stringMatching(message),
  rows: undefined,
})

describe('quotes', () => {
  const INCHES = 'id,part,n\n1,"""Big bolt",7\n2,nut,8\n3,"rod 9""",9\n4,pin,1\n'

  test.each([
    ['tabs', 'id\tpart\tn\n1\t"Big bolt\t7\n2\tnut\t8\n3\trod 9"\t9\n4\tpin\t1\n', INCHES],
    ['commas and CRLF', 'id,part,n\r\n1,"Big bolt,7\r\n2,nut,8\r\n3,rod 9",9\r\n4,pin,1\r\n', INCHES],
    ['no closing quote', 'id\tpart\n1\t"Big\n2\tnut\n', 'id,part\n1,"""Big"\n2,nut\n'],
    ['a closing quote in another column', 'a,b,c\nx,"y,z\np,q,r"\n', 'a,b,c\nx,"""y",z\np,q,"r"""\n'],
    ['a closing quote in mid-field', 'a,b\nx,"y\np,9" rod\n', 'a,b\nx,"""y"\np,"9"" rod"\n'],
    ['ditto marks', 'a;b\nx;"\ny;"\n', 'a,b\nx,""""\ny,""""\n'],
  ])('a stray one merges no rows, with %s', async (_, content, rows) => {
    expect(await imported('sale.csv', content)).toMatchObject(refusal(/sale.csv:2: a quote opens .*--quotes none/))
    expect(await imported('sale.csv', content, ['--quotes', 'none'])).toMatchObject({ code: 0, stderr: '', rows })
  })

  test('a value that looks like rows is read when the option or another value vouches for it', async () => {
    const rows = 'id,note\n1,"a\n2,b"\n'
    expect(await imported('sale.csv', rows, ['--quotes', 'doubled'])).toMatchObject({ stderr: '', rows })
    expect(await imported('sale.csv', `${rows}3,"c\nd"\n`)).toMatchObject({
      stderr: 'sale.csv: NOTICE: lines 2 to 3 look like rows, but quotes make them one\n',
      rows: `${rows}3,"c\nd"\n`,
    })
  })

  test.each([
    'name,address\nAl,"1 High St\nLeeds, UK"\n',
    'id,note\n1,"red\ngreen,blue"\n',
    'id,path\n1,"C:\\a,b\\"\n2,"{""a"": ""\\""""}"\n',
    'id,note\n1,"""a"", b"\n',
  ])('%j is sound, and is read without a word', async (rows) => {
    expect(await imported('sale.csv', rows)).toMatchObject({ stderr: '', rows })
  })

  test.each([
    ['"a \\"b\\" c"', '"a ""b"" c"'],
    ['"9\\""', '"9"""'],
    ['"a\\",b"', '"a"",b"'],
    ['"\\"C:\\dir\\\\\\""', '"""C:\\dir\\"""'],
  ])('%s needs --quotes backslash', async (field, value) => {
    const content = `id,t\n1,${field}\n2,""\n`
    expect(await imported('sale.csv', content)).toMatchObject(refusal(/sale.csv:2: .*--quotes backslash/))
    expect((await imported('sale.csv', content, ['--quotes', 'backslash'])).rows).toBe(`id,t\n1,${value}\n2,""\n`)
  })

  test('a field that goes on after its quotes is kept as written, unless only spaces follow', async () => {
    expect(await imported('sale.csv', 'a,b\n"Big" bolt,"x" \n')).toMatchObject({
      stderr: expect.stringMatching(/NOTICE: line 2 holds .*Big.* kept with its quotes/),
      rows: 'a,b\n"""Big"" bolt",x\n',
    })
  })

  test.each(['\r\n', '\r', '\n'])('keep the %j inside them, and it counts as a line', async (end) => {
    const content = `id,note${end}1,"a${end}b"${end}`
    expect((await imported('sale.csv', content)).rows).toBe(`id,note\n1,"a${end}b"\n`)
    expect(await imported('sale.csv', `${content}2,x,y${end}`)).toMatchObject(refusal('sale.csv:4: this row has 3'))
  })
})

describe('alike names', () => {
  const long = 'é'.repeat(32)

  test.each([
    ['Rate,Rate %', 'rate,rate_2'],
    ['Rate %,Rate', 'rate_2,rate'],
    ['a,a,a_2', 'a,a_3,a_2'],
    [`${long} x,${long} y`, `${long.slice(1)},${long.slice(2)}_2`],
  ])('%s become %s, in a new table and again in that table', async (header, names) => {
    const { start, file, directory } = workspace()
    const row = header.split(',').map((_, index) => index + 1)
    const path = file('sale.csv', `${header}\n${row}\n`)
    for (let round = 0; round < 2; round++) {
      expect((await start(['import', directory, path]).done).stderr).toMatch(/NOTICE: column \d .* is named ".*_\d"/)
    }
    expect((await start(['export', directory, 'sale']).done).stdout).toBe(`${names}\n${row}\n${row}\n`)
  })

  test('--type tells them apart, and a table with one column for both refuses them', async () => {
    const content = 'Rate,Rate %,Rate $\n1,2,3\n'
    const { stdout } = await imported('sale.csv', content, ['--type', 'Rate %=real', '--type', 'rate_3=text'])
    expect(stdout).toContain('rate bigint,\n  rate_2 real,\n  rate_3 text')
    expect((await imported('sale.csv', content, [], 'create table sale (rate int)')).stderr).toContain('both be "rate"')
  })

  test('keys are two columns if any object has both, however late', async () => {
    const early = '{"shopId": 1}\n{"shop_id": "x"}\n'
    expect(await imported('sale.jsonl', `${early}{"shop_id": "y", "shopId": 2}`)).toMatchObject({
      stdout: expect.stringContaining('shopid bigint,\n  shop_id text'),
      rows: 'shopid,shop_id\n1,\n,x\n2,y\n',
    })
    expect((await imported('sale.jsonl', early)).stderr).toContain('"shopId" and "shop_id" were read as one column')
    expect((await imported('sale.jsonl', '{"A": 1, "a": 2}')).rows).toBe('a_2,a\n1,2\n')
    expect(await imported('sale.jsonl', '{"A": 1, "a": 2, "a": 3}')).toMatchObject(refusal('the key "a" twice'))
  })

  test('keys are two columns if the table has both, or if they differ only after the length of a name', async () => {
    const schema = 'create table sale ("shopId" int, shop_id int)'
    expect((await imported('sale.jsonl', '{"shopId": 1}{"shop_id": 2}', [], schema)).rows).toMatch(/\n1,\n,2\n$/)
    expect((await imported('sale.jsonl', `{"${long}x": 1}{"${long}y": 2}`)).rows).toMatch(/\n1,\n,2\n$/)
  })
})

describe('another dialect', () => {
  test.each([
    ['MySQL', '-- MariaDB dump 10.19\n/*!40101 SET NAMES utf8 */;\nCREATE TABLE t (a int(11));'],
    ['MySQL', 'create table `t` (a int);'],
    ['SQLite', 'PRAGMA foreign_keys=OFF;\nBEGIN TRANSACTION;\nCREATE TABLE `t` (a);'],
    ['SQLite', 'create table t (id integer primary key autoincrement);'],
    ['SQL Server', 'CREATE TABLE [dbo].[t] (a int)\nGO\n'],
    ['Oracle', 'create table t (a varchar2(10));'],
    [undefined, 'selec \'`\', 1 as "autoincrement"; -- varchar2\n'],
  ])('%s is named for %j', async (dialect, script) => {
    const { furlong, file } = workspace()
    const { code, stderr } = await furlong('-f', file('a.sql', script))
    expect({ code, dialect: /looks like (.*)'s dialect/.exec(stderr)?.[1] }).toEqual({ code: 1, dialect })
  })

  test('a dump that has been converted runs, whatever its comments say', async () => {
    const { furlong, file } = workspace()
    expect((await furlong('-f', file('a.sql', '-- MySQL dump 10.13\ncreate table t (a int);'))).code).toBe(0)
  })
})

describe('another format', () => {
  const tar = (name: string) => `${name.padEnd(257, '\0')}ustar\x0000`.padEnd(1024, '\0')

  test.each([
    ['a SQLite database; save each table as CSV', 'SQLite format 3\0\x10\0\x01\x01\xff'],
    ["pg_dump's tar format; turn it into SQL with pg_restore", tar('toc.dat')],
    ['a tar archive', tar('sale.csv')],
    ['compressed with zstd', '\x28\xb5\x2f\xfd\x04'],
    ['a binary file', '\x7fELF\x02\x01\x01\0\0\0\0\xff'],
  ])('is named: %s', async (advice, bytes) => {
    const { furlong, file } = workspace()
    const content = Buffer.from(bytes, 'latin1')
    expect(await imported('sale.db', content)).toMatchObject(refusal(advice))
    expect((await furlong('-f', file('a.gz', gzipSync(content)))).stderr).toContain(advice)
  })

  test("is named: pg_dump's directory", async () => {
    const { furlong, directory } = workspace()
    mkdirSync(`${directory}.dump`)
    writeFileSync(join(`${directory}.dump`, 'toc.dat'), 'PGDMP')
    expect((await furlong('-f', `${directory}.dump`)).stderr).toContain("pg_dump's directory format")
  })
})

describe('gzip', () => {
  const rows = `id,name\n${Array.from({ length: 9000 }, (_, id) => `${id},Zoë ${id}\n`).join('')}`
  const packed = gzipSync(rows)

  test.each([
    ['Sale.csv.gz', packed],
    ['sale.csv', packed],
    ['sale.gz', Buffer.concat([gzipSync(rows.slice(0, 500)), gzipSync(rows.slice(500))])],
    ['sale.tsv.GZ', gzipSync(Buffer.from(`\ufeff${rows.replaceAll(',', '\t')}`, 'utf16le'))],
  ])('%s is imported', async (name, content) => {
    expect(await imported(name, content)).toMatchObject({ code: 0, rows })
  })

  test('a script is run, from a file or a pipe', async () => {
    const { furlong, start, file, directory } = workspace()
    await furlong('-f', file('a.sql.gz', gzipSync('create table t as select 7 as n;')))
    const piped = start([directory, '--format', 'csv'])
    piped.stdin.end(gzipSync('table t'))
    expect((await piped.done).stdout).toBe('n\n7\n')
  })

  test.each([
    ['damaged or cut short', packed.subarray(0, -20)],
    ['damaged or cut short', Buffer.concat([packed.subarray(0, -8), Buffer.alloc(8)])],
    ['damaged or cut short', Buffer.concat([packed, Buffer.from('9000,more\n')])],
    ['other data follows', Buffer.concat([packed, Buffer.from('\0\n9000,more\n')])],
  ])('a file that is %s loads nothing', async (message, content) => {
    expect(await imported('sale.csv.gz', content)).toMatchObject(refusal(message))
  })
})
