import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { imported } from './imported.ts'
import { workspace } from './run.ts'

const CLEAN = 'id,Full Name,zip,price,sold_on\n1,"Zoë, Jr",01234,1234.50,2024-03-25\n2,Al,,0.25,2024-04-03\n'
const TABLE =
  'CREATE TABLE sale (\n  id bigint,\n  full_name text,\n  zip text,\n  price numeric,\n  sold_on date\n);\n'
const ROWS = CLEAN.replace('Full Name', 'full_name')

describe('a new table', () => {
  test.each([
    ['nothing odd', CLEAN],
    ['a mark, CRLF and no last line end', `\ufeff${CLEAN.trim().replaceAll('\n', '\r\n')}`],
    ['UTF-16 and tabs', Buffer.from(`\ufeff${CLEAN.replace(/,(?! )/g, '\t')}`, 'utf16le')],
    [
      'semicolons and decimal commas',
      'sep=;\nid;full name;zip;price;sold on\n1;Zoë, Jr;01234;1.234,50;25.03.2024\n2;Al;;0,25;03.04.2024\n',
    ],
    ['a title and blank rows', `Sales, March,,,\nExported,2024-05-01\n\n${CLEAN.replace('\n2', '\n,,,,\n\n2')}\n`],
    ['a loud header and spare columns', CLEAN.replace('id,Full Name', ' ID , FULL  NAME').replaceAll('\n', ',,\n')],
    ['spaces after the commas', CLEAN.replace(/,(?! )/g, ', ')],
    [
      'quotes around everything',
      CLEAN.replace(/(?<=^|\n|,)(?! |$)("[^"]*"|[^,\n]*)/g, (cell) => (cell[0] === '"' ? cell : `"${cell}"`)),
    ],
    [
      'American dates and thousands',
      CLEAN.replace('2024-03-25', '3/25/2024').replace('2024-04-03', '4/3/2024').replace('1234.50', '"1,234.50"'),
    ],
    ['named months', CLEAN.replace('2024-03-25', '25-Mar-24').replace('2024-04-03', '"Wed, April 3rd, 2024"')],
    ['two files joined', CLEAN.replace('\n2', `\n\ufeff${CLEAN.split('\n')[0]}\n2`)],
  ])('is the same from a file with %s', async (_, content) => {
    expect(await imported('Sale.csv', content)).toMatchObject({
      code: 0,
      stdout: `${TABLE}Imported 2 rows into sale.\n`,
      rows: ROWS,
    })
  })

  test.each([
    [
      'a,on\nx,\ny,03/04/2024\n',
      'sale.csv:3: column "on": "03/04/2024" could be 2024-04-03 (--date-order dmy) or 2024-03-04 (--date-order mdy)',
      ['--date-order', 'dmy'],
      'a,on\nx,\ny,2024-04-03\n',
    ],
    [
      'a;n\nx;1.234\n',
      'sale.csv:2: column "n": "1.234" could be 1.234 (--decimal point) or 1234 (--decimal comma)',
      ['--decimal', 'comma'],
      'a,n\nx,1234\n',
    ],
    [
      'on\n13/01/2024\n01/13/2024\n',
      'sale.csv:3: column "on": "01/13/2024" is not a date in the order dmy',
      ['--type', 'on=text'],
      'on\n13/01/2024\n01/13/2024\n',
    ],
    [
      Buffer.from('a,b\n1,\xa3\xf3d\x9f\n', 'latin1'),
      'sale.csv:2:3: this line is not valid utf-8',
      ['--encoding', 'windows-1250'],
      'a,b\n1,Łódź\n',
    ],
    [
      '1,x\n2,y\n',
      'sale.csv:1: this line holds "1", so it may not be the header',
      ['--no-header'],
      'column_1,column_2\n1,x\n2,y\n',
    ],
    ['Title\n1,b\nx,y\n', 'use --skip 1', ['--skip', '1'], '1,b\nx,y\n'],
    ['a,b\n"1\n\n",2\n3\n', 'sale.csv:5: this row has 1 field, not 2', ['--ragged'], 'a,b\n1,2\n3,\n'],
  ])('stops at %j until it is told more', async (content, message, flags, rows) => {
    expect(await imported('sale.csv', content)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
      rows: undefined,
    })
    expect(await imported('sale.csv', content, flags)).toMatchObject({ code: 0, rows })
  })

  test.each([
    ['sale.csv', 'a,b\n1,2\n3,"4\n5,6\n', 'sale.csv:3: a quote opens in this row and is never closed'],
    ['sale.csv', 'a,b\n1,2\n3,4,5\n', 'sale.csv:3: this row has 3 fields, not 2'],
    ['sale.csv', '\n', 'sale.csv holds no rows'],
    ['sale.csv', 'PK\x03\x04', 'save the sheet as CSV'],
    ['sale.jsonl', '{"a": 1}\n{"a": 1,}\n', 'sale.jsonl:2: this is not JSON'],
    ['sale.jsonl', '{"a": 1}\n\n{"a": {"b": 1}\n{"a": 2}', 'sale.jsonl:3: this object is never closed'],
    ['sale.jsonl', '{"a": 1}\n7\n', 'sale.jsonl:2: each row must be a JSON object'],
  ])('is not made from %s with %j', async (name, content, message) => {
    expect(await imported(name, content)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
      rows: undefined,
    })
  })

  test('is not left behind when a late row fails', async () => {
    const { code, stderr, rows } = await imported('sale.csv', `on\n${'2024-02-28\n\n'.repeat(7000)}2024-02-30\n`)
    expect({ code, stderr }).toEqual({
      code: 1,
      stderr: expect.stringMatching(/^sale.csv:14002: ERROR 22008: column "on": /),
    })
    expect(rows).toContain('42P01')
  })

  test('keeps as text what a type would change, and tells the empty string from NULL', async () => {
    const rows =
      'phone,ip,part,mixed,big,flag,at,note\n+4912345678,192.168.100.200,12E3,1,9223372036854775808,t,2024-01-02 03:04:05+00,""\n+4912345679,192.168.100.201,13E4,NA,1,f,,\n'
    const { stdout, ...result } = await imported('sale.csv', rows)
    expect(stdout.match(/\w+(?=,?\n[ )])/g)?.join(' ')).toBe('text text text text numeric boolean timestamptz text')
    expect(result.rows).toBe(rows)
  })

  test('reads the numbers of accountants, and says what kept a column from being numbers', async () => {
    const content = 'sum,count,score,mass\n(5.50),"1,200",1,1\n7.25-,３,NaN,n/a\n1.5,4,2,3\n'
    expect(await imported('sale.csv', content)).toMatchObject({
      stdout: expect.stringContaining('sum numeric,\n  count bigint,\n  score numeric,\n  mass text\n'),
      stderr: 'sale.csv: NOTICE: column "mass" is text because line 3 holds "n/a"\n',
      rows: 'sum,count,score,mass\n-5.50,1200,1,1\n-7.25,3,NaN,n/a\n1.5,4,2,3\n',
    })
    expect((await imported('sale.csv', content, ['--null', 'n/a'])).stdout).toContain('mass bigint')
  })

  test('takes its columns from every line of JSON Lines, with every digit', async () => {
    const lines =
      '{"id": 9007199254740993, "zip": "10", "Tags": ["a}"]}\r\n\r\n{"ID": 2, "price": 0.10, "tags": "x", "on": "2024-01-02"}'
    expect(await imported('sale.ndjson', lines)).toMatchObject({
      stdout: expect.stringContaining('id bigint,\n  zip text,\n  tags jsonb,\n  price numeric,\n  "on" date\n'),
      rows: 'id,zip,tags,price,on\n9007199254740993,10,"[""a}""]",,\n2,,"""x""",0.10,2024-01-02\n',
    })
  })
})

describe('a table that exists', () => {
  const schema = `create table sale (id serial primary key, "unitPrice" numeric(6, 2) check ("unitPrice" > 0),
    note text default 'none', tags int[], doubled numeric generated always as ("unitPrice" * 2) stored)`
  const header = 'id,unitPrice,note,tags,doubled\n'

  test('is matched by name, and fills in what the file lacks', async () => {
    const csv = await imported('sale.tsv', 'Unit Price\tID\tdoubled\n1 234,5\t\t0\n2\t7.0\t0\n', [], schema)
    expect(csv.rows).toBe(`${header}1,1234.50,none,,2469.00\n7,2.00,none,,4.00\n`)
    const json = await imported('sale.json', '[{"tags": [[1, null]]},\n {"note": null}]', [], schema)
    expect(json.rows).toBe(`${header}1,,none,"{{1,NULL}}",\n2,,,,\n`)
  })

  test.each([
    ['Report\n\nnote,unit_price\n"a\nb",1\n\nc,-1\n', 'sale.csv:7: ERROR 23514'],
    ['note,unit_price\na,1\nb,$5\n', 'sale.csv:3: ERROR 22P02: column "unitPrice": invalid input syntax'],
    ['note,colour\na,b\n', 'column "colour" of sale.csv matches no column'],
  ])('gets no row from %j', async (content, message) => {
    expect(await imported('sale.csv', content, [], schema)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
      rows: header,
    })
  })
})

describe('export', () => {
  const schema = `create table t (n int, a text, j jsonb); insert into t values (-1, '=1+1', '{"a": 1}'), (2, e'x\\t"\\r\\n', null), (null, '', '3')`

  test.each(['csv', 'tsv', 'jsonl', 'json'])('writes %s that imports as it was', async (format) => {
    const { start, furlong, directory } = workspace()
    const path = join(dirname(directory), `out.${format}`)
    await furlong('-c', `${schema}; create table back (like t)`)
    expect((await start(['export', directory, 't', '--exact', '-o', path]).done).stderr).toContain('Exported 3 rows')
    const piped = start(['import', directory, '-', '-t', 'back'])
    piped.stdin.end(readFileSync(path))
    expect((await piped.done).stdout).toBe('Imported 3 rows into back.\n')
    expect((await furlong('--format', 'csv', '-c', 'table t except table back')).stdout).toBe('n,a,j\n')
  })

  test('guards formulas in text, only reads, and keeps an older file when it fails', async () => {
    const { start, furlong, file, directory } = workspace()
    const exported = (...args: string[]) => start(['export', directory, ...args]).done
    expect(await exported('t')).toMatchObject({ code: 1, stderr: expect.stringContaining('there is no database') })
    await furlong('-c', schema)
    expect((await exported('-c', 'delete from t returning n')).stderr).toContain('25006')
    expect(await exported('-c', 'select n, a from t where n < 0', '--bom')).toEqual({
      code: 0,
      stdout: "\ufeffn,a\n-1,'=1+1\n",
      stderr: expect.stringContaining('1 cell got an apostrophe'),
    })
    const path = file('out.csv', 'older')
    expect((await exported('-c', 'select 1 / (n - 2) from t', '-o', path)).code).toBe(1)
    expect(readFileSync(path, 'utf8')).toBe('older')
    expect(readdirSync(dirname(path)).sort()).toEqual(['data', 'out.csv'])
  })
})

test.each([
  ['serial', '1', '2'],
  ['serial', '7\n3', '8'],
  ['int generated always as identity (start 50)', '7', '50'],
  ['int generated by default as identity (increment -1)', '-4\n9', '-5'],
])('the next id of a %s column follows those that were imported', async (type, ids, next) => {
  const { furlong, start, directory, file } = workspace()
  await furlong('-c', `create table "Sale" ("Id" ${type} primary key)`)
  expect((await start(['import', directory, file('a.csv', `id\n${ids}\n`), '--table', '"Sale"']).done).code).toBe(0)
  const { stdout } = await furlong('--format', 'csv', '-c', 'insert into "Sale" default values returning "Id"')
  expect(stdout).toBe(`Id\n${next}\n`)
})
