import { existsSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { open } from '../../src/index.ts'
import { workspace } from './run.ts'

const lines = (...texts: string[]) => texts.map((text) => `${text}\n`).join('')

test('runs commands and files in order on one session, and keeps what they wrote', async () => {
  const { furlong, file } = workspace()
  const script = file('fill.sql', 'insert into t values (1), (2);\ndelete from t where id = 2')
  expect(await furlong('-c', '-- set up\nbegin; create table t (id int)', '-f', script, '-c', 'commit')).toEqual({
    code: 0,
    stdout: lines('BEGIN', 'CREATE TABLE', 'INSERT 2', 'DELETE 1', 'COMMIT'),
    stderr: '',
  })
  expect((await furlong('-c', 'table t')).stdout).toBe(lines(' id', '----', '  1', '(1 row)', ''))
})

test('reads standard input when it is given no SQL', async () => {
  const { start, directory } = workspace()
  const { stdin, done } = start([directory, '--format', 'csv'])
  stdin.end('select 1 as a;\n\\q\nselect 2 as b')
  expect(await done).toEqual({ code: 0, stdout: lines('a', '1'), stderr: '' })
})

test('aligns numbers, wide characters and values of several lines', async () => {
  const query = `select * from (values (1.5, '日本語', e'a\\nbcd'), (200, null, e'\\x1b[0m')) v (amount, name, note)`
  expect((await workspace().furlong('-c', query)).stdout).toBe(
    lines(
      ' amount |  name  |  note',
      '--------+--------+---------',
      '    1.5 | 日本語 | a      +',
      '        |        | bcd',
      '    200 |        | \\x1B[0m',
      '(2 rows)',
      '',
    ),
  )
})

test('prints CSV, guarding text that a spreadsheet would run', async () => {
  const { furlong } = workspace()
  const args = ['--format', 'csv', '-c', `select -1 as n, '=1+1' as f, 'a,"b"' as q, '' as e, null as z`]
  expect((await furlong(...args)).stdout).toBe(lines('n,f,q,e,z', `-1,'=1+1,"a,""b""","",`))
  expect((await furlong(...args, '--exact')).stdout).toBe(lines('n,f,q,e,z', `-1,=1+1,"a,""b""","",`))
})

test('prints JSON with every digit', async () => {
  const query = `select 9007199254740993 as n, 'NaN'::float as f, true as b, '{"a": [1]}'::jsonb as j, '"' as t, null as z`
  expect((await workspace().furlong('--format', 'json', '-c', query, '-c', 'select 1 where false')).stdout).toBe(
    lines('[', '  {"n": 9007199254740993, "f": "NaN", "b": true, "j": {"a": [1]}, "t": "\\"", "z": null}', ']', '[]'),
  )
})

test('shows where an error is, and runs nothing after it', async () => {
  const { furlong, file } = workspace()
  const script = file('bad.sql', "create table t (id int);\nselect 1,\n\t'😀', missing from t;\ndrop table t;")
  expect(await furlong('-q', '-f', script, '-c', 'drop table t')).toEqual({
    code: 1,
    stdout: '',
    stderr: lines(
      'bad.sql:3:7: ERROR 42703: column "missing" does not exist',
      "  3 |         '😀', missing from t;",
      '    |               ^',
    ),
  })
  expect((await furlong('-c', 'table t')).code).toBe(0)
})

test('points at the statement when the error has no position, and gives its detail', async () => {
  const sql = `create table t (id int unique); insert into t values (1), (1)${', (2)'.repeat(20)}`
  expect((await workspace().furlong('-c', sql)).stderr).toBe(
    lines(
      '<command>:1:33: ERROR 23505: duplicate key value violates unique constraint "t_id_key"',
      `  1 | ${sql.slice(0, 92)}...`,
      `    | ${' '.repeat(32)}^`,
      'DETAIL: Key (id)=(1) already exists.',
    ),
  )
})

test('says that an unfinished transaction was rolled back', async () => {
  const { furlong } = workspace()
  expect(await furlong('-q', '-c', 'begin; create table t (id int)')).toMatchObject({
    code: 1,
    stderr: lines('furlong: the input ended inside a transaction, which was rolled back'),
  })
  expect((await furlong('-c', 'begin; table t')).stderr).toMatch(/42P01.*the open transaction was rolled back/s)
})

test('skips what only a server needs, and refuses other backslash commands', async () => {
  const { furlong, file } = workspace()
  const script = file(
    'dump.sql',
    lines(
      '\\restrict k',
      'DROP DATABASE IF EXISTS a;',
      'CREATE DATABASE a;',
      '\\c a;',
      'begin; end;',
      '\\copy t from x',
    ),
  )
  const { code, stdout, stderr } = await furlong('-f', script)
  expect({ code, stdout }).toEqual({ code: 1, stdout: lines('BEGIN', 'COMMIT') })
  expect(stderr.match(/^dump.sql:\d: NOTICE: .* is skipped/gm)).toHaveLength(4)
  expect(stderr).toContain('dump.sql:6:1: ERROR 0A000: the backslash command \\copy is not supported')
})

test.each([
  [['-c', 'select 1', '-f', 'missing.sql'], 'cannot read missing.sql: no such file or directory'],
  [['--format', 'xml'], 'unknown format "xml"'],
  [['--colour'], "Unknown option '--colour'"],
  [['-c'], 'argument missing'],
  [['select 1'], 'unexpected argument "select 1"'],
])('refuses %j before it creates the directory', async (args, message) => {
  const { furlong, directory } = workspace()
  expect(await furlong(...args)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) })
  expect(existsSync(directory)).toBe(false)
})

test('prints its help and version', async () => {
  const { start } = workspace()
  expect(await start(['--help']).done).toMatchObject({ code: 0, stdout: expect.stringContaining('Usage: furlong DIR') })
  expect((await start(['-V']).done).stdout).toMatch(/^furlong \d+\.\d+\.\d+\n$/)
  expect((await start([]).done).code).toBe(2)
})

test('reports a directory that is in use', async () => {
  const { furlong, directory } = workspace()
  await using _db = await open(directory)
  expect(await furlong('-c', 'select 1')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^furlong: ERROR 55006/),
  })
})

test('the prompt gathers lines, and outlives errors and Ctrl-C', async () => {
  const { start, directory } = workspace()
  const { stdin, seen, done } = start([directory, '--format', 'csv'], true)
  const prompted = (text: string) => vi.waitFor(() => expect(seen.stderr).toContain(text), { timeout: 60_000 })
  stdin.write("begin;\nselect 'a;\nb' as\ntext;\nselect (1 1);\nselect 'dropped\n")
  await vi.waitFor(() => expect(seen.stderr).toMatch(/ERROR 42601.*furlong-\*> /s), { timeout: 60_000 })
  stdin.write('\x03select 1 as started; select pg_sleep(600);\n')
  await vi.waitFor(() => expect(seen.stdout).toContain('started'), { timeout: 60_000 })
  stdin.write('\x03')
  await prompted('ERROR 57014')
  stdin.write('select 2 as after;\n\\q\n')
  expect(await done).toMatchObject({
    code: 0,
    stdout: lines('text', '"a;\nb"', 'started', '1', 'after', '2'),
    stderr: expect.stringContaining('rolled back'),
  })
})

test('runs the opening lines of a script written for psql', async () => {
  const { furlong, file } = workspace()
  const script = file('seed.sql', "\\set ON_ERROR_STOP on\n\\echo 'it''s' seeding\n\\set ON_ERROR_STOP off\n")
  expect(await furlong('-q', '-f', script)).toEqual({
    code: 1,
    stdout: "it's seeding\n",
    stderr: expect.stringMatching(/^seed.sql:3:1: ERROR 0A000/),
  })
})
