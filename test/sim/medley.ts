/** The rest of the API under faults. It has no model: it leans on the checks that every run makes. */
import { text } from 'node:stream/consumers'
import { SqlError } from '../../src/index.ts'

const withSession = (work) => async (db, context) => {
  await using session = await db.session()
  await work(session, context)
}
const id = ({ random }) => Math.floor(random() * 5)

const ACTS = [
  (db, c) => db.query('insert into parent values ($1) on conflict do nothing', [id(c)]),
  (db, c) => db.query('insert into child (parent) select id from parent where id <= $1', [id(c)]),
  (db, c) => db.query('delete from parent where id = $1', [id(c)]),
  (db, c) => db.query('update parent set id = $1 where id = $2', [id(c), id(c)]),
  (db) => db.query('delete from child where id in (select id from child limit 2 for update skip locked)'),
  (db) =>
    db.exec('begin; lock table child; truncate child; commit and chain; insert into child default values; commit'),
  (db) => db.query('select count(*), parent from child group by parent union select 1, id from parent order by 2'),
  (db, c) => db.query('call twice($1)', [c.sleep(c.random()).then(() => id(c))], { timeout: 1 + id(c) }),
  (db) => db.multi('select * from parent; insert into child default values; select 1').submit(),
  (db) => db.copyFrom('copy child (parent) from stdin', toStream('\\N\n', '\\N\n')),
  (db) => text(db.copyTo('copy child to stdout')),
  (db) => db.verify(),
  (db, c) => db.backup(`/backup-${c.random()}`),
  async (db) => (await db.fork()).close(),
  async (db, c) => {
    await using subscription = await db.listen('news')
    await db.query("select pg_notify('news', $1)", [String(id(c))])
    await Promise.race([subscription[Symbol.asyncIterator]().next(), c.sleep(1)])
  },
  (db, c) => {
    const controller = new AbortController()
    void c.sleep(c.random() * 2).then(() => controller.abort())
    const body = (tx) =>
      tx.transaction((inner) => inner.query('update child set parent = null').then(() => c.sleep(0.5)))
    return db.transaction(body, { signal: controller.signal, retries: 1 })
  },
  withSession(async (session, c) => {
    await session.query('select pg_advisory_lock(1)')
    await c.sleep(c.random())
    await session.exec('create temp table scrap as select * from child; select * from scrap')
  }),
  withSession((session) =>
    session.exec(`begin; set local statement_timeout = 1; set constraints all deferred;
      insert into child (parent) values (9); savepoint a; insert into parent values (9); release a;
      declare c scroll cursor with hold for select * from child; commit; fetch last from c; delete from parent where id = 9`),
  ),
  withSession(async (session) => {
    const blob = await session.createBlob()
    await blob.setBytes(1, new Uint8Array(150))
    await session.query('insert into child (body) values ($1)', [blob])
    await (await session.query('select body from child where body is not null limit 1')).rows[0]?.body.bytes()
  }),
]

async function* toStream(...pieces) {
  yield* pieces
}

export const medley = (options) => ({
  clients: 3,
  options,
  async setup(db) {
    db.procedure('twice', { args: ['integer'], sqlAllowed: 'modifies sql data' }, async (context, parent) => {
      await context.query('insert into parent values ($1) on conflict do nothing', [parent])
      await context.query('commit')
      await context.query('insert into child (parent) values ($1)', [parent])
    })
    await db.exec(`create table parent (id int primary key); insert into parent values (0), (1), (2);
      create table child (id serial primary key, body blob,
        parent int references parent on delete cascade on update cascade deferrable)`)
  },
  async client(db, context) {
    for (let round = 0; round < 4; round++) {
      await ACTS[Math.floor(context.random() * ACTS.length)](db, context).catch((error) => {
        if (!(error instanceof SqlError) || error.code === '0A000' || error.code.startsWith('42')) {
          throw new Error(`${error.code} ${error.message}`)
        }
      })
    }
  },
  async check(db) {
    const { rows } = await db.query('select * from child where parent not in (select id from parent)')
    if (rows.length > 0) throw new Error('a child has no parent')
  },
})
