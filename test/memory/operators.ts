/** One statement for each thing that holds rows, over a table `(id, a, v)` where `v` is large and `a` is `id % 7`. */

const between = (random, scale, low, high) => Math.ceil(scale * (low + random() * (high - low)))

/** A `scale` of 1 makes values of up to about a megabyte. `bytes` is the least that one value takes in memory. `small` reads a little of it, and `grown` makes another. */
export const KINDS = {
  texts(random, scale) {
    const repeats = between(random, scale, 4000, 30_000)
    const [letter, width] = random() < 0.5 ? ['x', 1] : ['ж', 2]
    const value = `repeat(md5(n::text) || '${letter}', ${repeats})`
    return { type: 'text', value, bytes: 33 * repeats * width, small: 'left(v, 32)', grown: `upper(v)` }
  },
  documents(random, scale) {
    const repeats = between(random, scale, 50, 400)
    const items = `repeat('{"k": [1, 2.5], "text": "' || repeat('y', 2000) || '"}, ', ${repeats})`
    const value = `('{"id": "' || md5(n::text) || '", "items": [' || ${items} || 'null]}')::jsonb`
    return { type: 'jsonb', value, bytes: 2000 * repeats, small: `v ->> 'id'`, grown: `v - 'b'` }
  },
  arrays(random, scale) {
    const length = between(random, scale, 200, 2000)
    const value = `array_fill(repeat(md5(n::text), 10), array[${length}])`
    return { type: 'text[]', value, bytes: 340 * length, small: 'v[1]', grown: `v || 'z'::text` }
  },
}

const all = (rows) => rows
const one = () => 1
const groups = () => 7
const counted = (query) => `select count(v) from (${query} offset 0) s`

/** `rows` gives the count that it must report. One that cannot spill may fail instead, with the code in `mayFail`. */
export const OPERATORS = {
  projection: { sql: ({ name, grown }) => counted(`select ${grown} as v from ${name}`), rows: all },
  excerpts: { sql: ({ name, small }) => `select ${small} from ${name} order by 1`, rows: all },
  result: { sql: ({ name }) => `select v from ${name}`, rows: all, mayFail: '54000' },
  sort: { sql: ({ name }) => counted(`select v from ${name} order by v`), rows: all },
  'sort with a limit': { sql: ({ name }) => counted(`select v from ${name} order by a limit 2000`), rows: all },
  distinct: { sql: ({ name }) => counted(`select distinct v from ${name}`), rows: all },
  grouping: { sql: ({ name }) => counted(`select v from ${name} group by v`), rows: all },
  'a value for each group': { sql: ({ name }) => counted(`select any_value(v) v from ${name} group by id`), rows: all },
  'ordered aggregate': { sql: ({ name }) => `select count(distinct v) from ${name}`, rows: all },
  'growing aggregate': {
    sql: ({ name }) => counted(`select array_agg(v) v from ${name}`),
    rows: one,
    mayFail: '53200',
  },
  'growing groups': {
    sql: ({ name }) => counted(`select jsonb_agg(v) v from ${name} group by a`),
    rows: groups,
    mayFail: '53200',
  },
  'hash join': { sql: ({ name }) => `select count(*) from ${name} x join ${name} y on x.v = y.v`, rows: all },
  'loop join': {
    sql: ({ name }) =>
      counted(`select v from generate_series(1, 2000) n, lateral (select v from ${name} where id = n offset 0) t`),
    rows: all,
  },
  'join with no key': {
    sql: ({ name }) => `select count(*) from ${name} x, ${name} y where x.v >= y.v and x.v <= y.v`,
    rows: all,
    mayFail: '53200',
  },
  'set operation': {
    sql: ({ name }) => counted(`select v from ${name} except select v from ${name} where id = 1`),
    rows: (rows) => rows - 1,
  },
  window: {
    sql: ({ name }) => counted(`select lag(v, 0) over (order by id) v from ${name}`),
    rows: all,
    mayFail: '53200',
  },
  'small windows': {
    sql: ({ name }) => counted(`select first_value(v) over (partition by id) v from ${name}`),
    rows: all,
  },
  'growing window': {
    sql: () => counted('select array_agg(n) over (order by n) v from generate_series(1, 30000) n'),
    rows: () => 30_000,
    mayFail: '53200',
  },
  'WITH table': {
    sql: ({ name }) =>
      `with w as materialized (select v from ${name}) ${counted('select v from w union all select v from w')}`,
    rows: (rows) => 2 * rows,
  },
  recursion: {
    sql: ({ name }) =>
      `with recursive r (id, v) as (select id, v from ${name} union all select 0, v from r where id = 1) select count(v) from r`,
    rows: (rows) => rows + 1,
  },
  'recursive UNION': {
    sql: ({ name }) => `with recursive r (v) as (select v from ${name} union select v from r) select count(v) from r`,
    rows: all,
    mayFail: '53200',
  },
  subquery: {
    sql: ({ name }) => `select count(*) from ${name} where v not in (select v from ${name} where id > 1)`,
    rows: one,
    mayFail: '53200',
  },
  'repeated subquery': {
    sql: ({ name }) =>
      counted(`select (select v from ${name} y where y.id in (x.id, 1) order by a offset 0 limit 1) v from ${name} x`),
    rows: all,
  },
  'set function': {
    sql: ({ name, grown }) =>
      counted(`select ${grown} v from (select v, generate_series(1, 120) from ${name} where id = 1 offset 0) t`),
    rows: () => 120,
  },
  'SQL function': {
    sql: ({ name, type }) =>
      `create function f() returns setof ${type} language sql as 'select v from ${name}'; select count(v) from f() v`,
    rows: all,
    mayFail: '53200',
  },
  cursor: {
    sql: ({ name }) => `declare c scroll cursor for select v from ${name}; move all in c; move backward all in c`,
    rows: all,
  },
  fetch: {
    sql: ({ name }) => `declare c cursor for select v from ${name}; fetch all from c`,
    rows: all,
    mayFail: '54000',
  },
  'row locks': { sql: ({ name }) => counted(`select * from (select v from ${name} for update) t`), rows: all },
  'RETURNING into a query': {
    sql: ({ name }) => `with u as (update ${name} set a = a + 1 returning v) select count(v) from u`,
    rows: all,
  },
  RETURNING: { sql: ({ name }) => `delete from ${name} returning v`, rows: all, mayFail: '54000' },
  upsert: {
    sql: ({ name }) => `insert into ${name} select * from ${name} on conflict (id) do update set v = excluded.v`,
    rows: all,
  },
  merge: {
    sql: ({ name }) => `merge into ${name} x using ${name} y on x.id = y.id when matched then update set v = y.v`,
    rows: all,
  },
  'trigger queue': {
    sql: ({ name }) =>
      `create trigger g after delete on ${name} for each row execute function nothing(); delete from ${name}`,
    rows: all,
  },
  'constraint queue': {
    sql: ({ name }) =>
      `create table child (id int references ${name} on delete cascade deferrable initially deferred); insert into child select id from ${name}; delete from ${name}`,
    rows: all,
  },
}

/** Makes a table of each kind, whose values all differ and together take `totalBytes`. */
export async function createTables(db, random, scale, totalBytes, names = Object.keys(KINDS)) {
  db.function('nothing', { returns: 'trigger' }, () => {})
  const tables = names.map((name) => {
    const kind = KINDS[name](random, scale)
    return { name, ...kind, rows: Math.ceil(totalBytes / kind.bytes) }
  })
  for (const { name, type, value, rows } of tables) {
    await db.exec(`create table ${name} (id int primary key, a int, v ${type})`)
    await db.query(`insert into ${name} select n, n % 7, ${value} from generate_series(1, ${rows}) n`)
  }
  return tables
}

/** Gives 'right', or what went wrong. It changes nothing. */
export async function tryOperator(db, { sql, rows, mayFail }, table) {
  const session = await db.session()
  try {
    const results = []
    for (const text of ['begin', ...sql(table).split(';')]) results.push(await session.query(text))
    const counted = results.at(-1).rows[0]?.count ?? results.at(-1).rowCount
    return counted === rows(table.rows) ? 'right' : `${counted} rows instead of ${rows(table.rows)}`
  } catch (error) {
    return mayFail && error.code === mayFail ? 'right' : `${error.code} ${error.message}`
  } finally {
    await session.close()
  }
}
