import { readFileSync, statSync } from 'node:fs'
import { expect, test, vi } from 'vitest'
import { ScriptReader } from '../../src/cli/script/script-reader.ts'
import { workspace } from './run.ts'

const SCHEMA = `create table account (id serial primary key, balance numeric check (balance >= 0));
  create table entry (account_id int references account, memo text default 'none');
  create index on entry (memo);
  create function twice(n int) returns int language sql return 2 * n;
  create type mood as enum ('low', 'high')`

test('a script reads the same however it is cut into pieces', async () => {
  const script =
    "select ';\n';/* a\n; */\n\\x\ncopy t from stdin; -- rows\n1\t\\.\n\\.\ncopy t from stdin;\n\\.\nselect\n2"
  for (const size of [1, 2, 7, 1000]) {
    const reader = new ScriptReader(
      'a.sql',
      (async function* () {
        for (let at = 0; at < script.length; at += size) yield script.slice(at, at + size)
      })(),
    )
    const read: string[] = []
    for (let item = await reader.next(); item; item = await reader.next()) {
      let text = `${reader.line} ${item.text}`
      if (item.text.startsWith('copy')) for await (const piece of reader.copyData()) text += piece
      read.push(text)
    }
    expect(read).toEqual([
      "2 select ';\n';",
      '4 \\x',
      '5 copy t from stdin;1\t\\.\n',
      '8 copy t from stdin;',
      '11 select\n2',
    ])
  }
})

test('COPY reads from the script, or from standard input after -c, and names the line of the file', async () => {
  const { start, furlong, file, directory } = workspace()
  const script = `create table t (a int);\nCOPY t\n  FROM stdin;\n${'1\n'.repeat(40_000)}\\.\ncopy t from stdin;\n2\nx\n\\.\n`
  expect(await furlong('-f', file('a.sql', script.replaceAll('\n', '\r\n')))).toEqual({
    code: 1,
    stdout: 'CREATE TABLE\nCOPY 40000\n',
    stderr: 'a.sql:40007: ERROR 22P02: column "a": invalid input syntax for type integer: "x"\n',
  })
  const { stdin, done } = start([
    directory,
    '-c',
    'copy t from stdin csv header; copy (select sum(a) from t) to stdout',
  ])
  stdin.end('a\n5\n')
  expect(await done).toEqual({ code: 0, stdout: 'COPY 1\n40005\n', stderr: '' })
})

test('backslash commands describe what the session sees', async () => {
  const { furlong } = workspace()
  const commands = [
    '\\d account',
    '\\d entry',
    '\\format csv',
    '\\d',
    '\\di ent*',
    '\\df',
    '\\dT public.*',
    '\\dn',
    '\\x',
    'select 1 as a, null as long;',
    '\\timing',
    'rollback',
  ]
  const { code, stdout, stderr } = await furlong('-q', '-c', `begin; ${SCHEMA}`, '-c', commands.join('\n'))
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringMatching(/^Time: [\d.]+ ms\n$/) })
  expect(stdout).toMatchInlineSnapshot(`
    "Table public.account
     Column  |  Type   | Nullable |               Default
    ---------+---------+----------+-------------------------------------
     id      | integer | not null | nextval('account_id_seq'::regclass)
     balance | numeric |          |
    Keys:
        account_pkey PRIMARY KEY (id)
    Checks:
        account_balance_check CHECK (balance >= 0::numeric)
    Referenced by:
        entry: entry_account_id_fkey FOREIGN KEY (account_id) REFERENCES account(id)

    Table public.entry
       Column   |  Type   | Nullable |   Default
    ------------+---------+----------+--------------
     account_id | integer |          |
     memo       | text    |          | 'none'::text
    Indexes:
        CREATE INDEX entry_memo_idx ON public.entry USING btree (memo)
    Foreign keys:
        entry_account_id_fkey FOREIGN KEY (account_id) REFERENCES account(id)

    Schema,Name,Type
    public,account,table
    public,account_id_seq,sequence
    public,entry,table
    Schema,Name,Table
    public,entry_memo_idx,entry
    Schema,Name,Arguments,Result
    public,twice,n integer,integer
    Schema,Name,Labels
    public,mood,"low, high"
    Name,Tables
    public,2
    -[ RECORD 1 ]-
     a    | 1
     long |
    (1 row)

    "
  `)
  expect((await furlong('-c', '\\d account')).stderr).toContain('42P01')
})

test('the prompt completes names, takes the data of a COPY, and remembers whole statements', async () => {
  const { start, furlong, directory, historyFile } = workspace()
  await furlong('-c', SCHEMA)
  const first = start([directory, '--format', 'csv'], true)
  const shows = (text: string) => vi.waitFor(() => expect(first.seen.stderr).toContain(text), { timeout: 60_000 })
  first.stdin.write('copy account from stdin csv;\n1,5\n\\.\n select 0 as secret;\nselect\n')
  await shows('furlong-> ')
  for (const [typed, shown] of [
    ['bal', 'balance'],
    [' from acc', 'from account'],
  ] as const) {
    first.stdin.write(typed)
    await shows(typed)
    first.stdin.write('\t')
    await shows(shown)
  }
  first.stdin.write(';\nexit\n')
  expect((await first.done).stdout).toBe('secret\n0\nbalance\n5\n')
  expect(readFileSync(historyFile, 'utf8')).not.toContain('secret')
  expect(statSync(historyFile).mode & 0o077).toBe(0)

  const second = start([directory, '--format', 'csv'], true)
  second.stdin.write('\x1b[A\n\\q\n')
  expect((await second.done).stdout).toBe('balance\n5\n')
})
