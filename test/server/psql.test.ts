import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { testDirectory } from '../support/database.ts'
import { postgresTool } from '../support/postgres-server.ts'
import { CREATE_ACCOUNTS, runTransfers } from './support/bank.ts'
import { startServer } from './support/server.ts'
import { runTool } from './support/tools.ts'

const PSQL = postgresTool('psql')

async function start() {
  const { db, address } = await startServer()
  const psql = async (...commands: string[]) => {
    const { stdout, stderr } = await runTool(PSQL, address, ['-X', ...commands.flatMap((command) => ['-c', command])])
    expect(stderr).toBe('')
    return stdout.replace(/ +$/gm, '')
  }
  return { db, address, psql }
}

describe.skipIf(!PSQL)('psql, where it is installed', () => {
  test('describes the schema', async () => {
    const { db, psql } = await start()
    db.function('audit', { returns: 'trigger' }, () => {})
    await db.exec(`
      create type mood as enum ('glad', 'sad');
      create table author (id serial primary key, name varchar(40) not null unique, mood mood default 'glad');
      create table book (
        id bigint generated always as identity primary key,
        author_id int references author on delete cascade,
        price numeric(6, 2) check (price > 0));
      create index cheap on book (author_id, price desc) where price < 10;
      create view names as select name from author;
      create trigger audited after insert or update of name on author for each row execute function audit('x');
      create function add(a int, b int default 1) returns int language sql as 'select a + b';
      comment on column book.price is 'In euros'`)
    const commands = ['dt', 'di', 'd author', 'd book', 'd cheap', 'd author_id_seq', 'dv', 'ds', 'dn', 'df', 'dT']
    await expect(await psql(...commands.map((command) => `\\${command}`))).toMatchFileSnapshot('psql-schema.txt')
    expect(await psql('\\d+ book', '\\d+ names', '\\dT+', '\\du', '\\l')).toMatch(
      /In euros.*View definition.*glad.*Superuser.*UTF8/s,
    )
  })

  test('lists sizes', async () => {
    const { db, psql } = await start()
    await db.exec(`
      create table t (id int primary key, name text unique, body text);
      insert into t values (1, 'a', repeat('x', 20000));
      create view v as table t`)
    expect(await psql('\\d+')).toMatch(/ t +\| table .* 32 kB .* v +\| view .* 0 bytes /s)
    expect(await psql('\\di+')).toMatch(/t_name_key .* 8192 bytes .*t_pkey .* 0 bytes /s)
    const sizes = "select pg_indexes_size('t'), pg_total_relation_size('t'), pg_relation_size(1::oid)"
    expect((await db.query(sizes, [], { rowMode: 'array' })).rows).toEqual([[8192, 5 * 8192, null]])
  })

  test('lists extensions and privileges', async () => {
    const { db, psql } = await start()
    await db.exec('create extension pgcrypto; create table t (id int)')
    expect(await psql('\\dx')).toMatch(/pgcrypto \| +\| public \|\n\(1 row\)/)
    expect(await psql('\\dp')).toMatch(/public \| t +\| table \|.*\n\(1 row\)/)
  })

  test("copies from and to its own files, and SQL reaches none of the server's", async () => {
    const { db, psql, address } = await start()
    const [source, target] = [join(testDirectory(), 'in.csv'), join(testDirectory(), 'out.csv')]
    const csv = 'id,note\n1,"a,""b""\nc"\n2,\n3,""\n'
    writeFileSync(source, csv)
    await db.exec('create table t (id int primary key, note text)')
    expect(await psql(`\\copy t from '${source}' csv header`, `\\copy t to '${target}' csv header`)).toBe(
      'COPY 3\nCOPY 3\n',
    )
    expect(readFileSync(target, 'utf8')).toBe(csv)
    for (const command of [
      `copy t from '${source}' csv header`,
      `copy t to '${target}'`,
      `select pg_read_file('${source}')`,
    ]) {
      await expect(runTool(PSQL, address, ['-X', '-v', 'VERBOSITY=sqlstate', '-c', command])).rejects.toThrow(
        /ERROR: +(0A000|42501|42883)/,
      )
    }
    expect(readFileSync(target, 'utf8')).toBe(csv)
  })

  test('runs concurrent transactions', async () => {
    const { db, address } = await start()
    await db.exec(CREATE_ACCOUNTS)
    const change = (id: number, by: number) => ['-c', `update account set balance = balance + ${by} where id = ${id}`]
    await runTransfers(db, (to, from, amount) =>
      runTool(PSQL, address, [
        '-X1',
        '-v',
        'VERBOSITY=sqlstate',
        ...change(to, amount),
        ...change(from, -amount),
      ]).catch(({ stderr }) => Promise.reject({ code: stderr.trim().slice(-5) })),
    )
  })
})
