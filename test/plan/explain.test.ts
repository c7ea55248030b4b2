import { describe, expect, test } from 'vitest'
import type { Database } from '../../src/index.ts'
import { openTestDatabase } from '../support/database.ts'

const SCHEMA = `
  create table customer (id int primary key, email text unique, name text, region int);
  create table purchase (id int primary key, customer_id int, placed int, total int, state text);
  create index customer_name on customer (lower(name));
  create index purchase_customer on purchase (customer_id, placed desc);
  create index purchase_placed on purchase (placed);
  create index purchase_open on purchase (total) where state = 'open';`
const DATA = `
  insert into customer select n, 'c' || n, 'Name ' || n, n % 5 from generate_series(1, 500) n;
  insert into purchase select n, n % 500 + 1, n, n % 97, case when n % 100 = 0 then 'open' else 'done' end
  from generate_series(1, 3000) n;`

async function explain(db: Database, query: string, params?: unknown[]) {
  const { rows } = await db.query<[string]>(`explain ${query}`, params, { rowMode: 'array' })
  return rows.map(([line]) => line)
}

/** The operators from the top down, without their details. */
async function shapeOf(db: Database, query: string, params?: unknown[]) {
  const lines = await explain(db, query, params)
  return lines.flatMap((line) => line.match(/^(?: *-> {2})?(.*) {2}\(cost=/)?.[1] ?? []).join(' > ')
}

const CUSTOMER_KEY = 'Index Scan using customer_pkey on customer'
const BY_CUSTOMER = 'Index Scan using purchase_customer on purchase'
const BY_PLACED = 'Index Scan using purchase_placed on purchase'
const BY_PLACED_BACKWARD = 'Index Scan Backward using purchase_placed on purchase'

const LOOKUPS: [query: string, shape: string, params?: unknown[]][] = [
  ['select * from customer where id = $1', CUSTOMER_KEY, [1]],
  ['select * from customer where id = any ($1)', CUSTOMER_KEY, [[1, 2]]],
  ['select * from customer where id in (1, 2, 3)', CUSTOMER_KEY],
  ['select * from customer where email = $1', 'Index Scan using customer_email_key on customer', ['c1']],
  ['select * from customer where lower(name) = $1', 'Index Scan using customer_name on customer', ['x']],
  [
    "select * from customer where id = 1 or email = 'c2'",
    'Index Scan using customer_pkey, customer_email_key on customer',
  ],
  ['select * from purchase where customer_id = $1', BY_CUSTOMER, [1]],
  ['update customer set region = 1 where id = 3', `Update on customer > ${CUSTOMER_KEY}`],
  [
    'select * from customer join purchase on customer_id = customer.id where email = $1',
    `Nested Loop > Index Scan using customer_email_key on customer > ${BY_CUSTOMER}`,
    ['c3'],
  ],
  [
    'select * from purchase left join customer on customer_id = customer.id where purchase.id = 3',
    `Nested Loop Left Join > Index Scan using purchase_pkey on purchase > ${CUSTOMER_KEY}`,
  ],
]

const SHAPES: typeof LOOKUPS = [
  ['select * from purchase where total = 3', 'Seq Scan on purchase'],
  ['select * from purchase where placed between $1 and $2', BY_PLACED, [1, 5]],
  ['select * from purchase where placed > 10', 'Seq Scan on purchase'],
  ['select * from purchase where placed is null', BY_PLACED],
  ['select * from purchase where not (placed >= 10)', BY_PLACED],
  ["select * from purchase where state = 'open' and total = 3", 'Index Scan using purchase_open on purchase'],
  ['select * from customer where email like $1', 'Index Scan using customer_email_key on customer', ['c12%']],
  ['select * from purchase order by placed desc limit 5', `Limit > ${BY_PLACED_BACKWARD}`],
  ['select * from purchase order by placed nulls first limit 5', 'Limit > Sort > Seq Scan on purchase'],
  ['select * from purchase where customer_id = 4 order by placed desc limit 5', `Limit > ${BY_CUSTOMER}`],
  [
    'select * from purchase where (placed, id) < ($1, $2) order by placed desc, id desc limit 5',
    `Limit > ${BY_PLACED_BACKWARD}`,
    [9, 9],
  ],
  [
    'select min(placed), max(placed) from purchase',
    `Aggregate > Append > Limit > ${BY_PLACED} > Limit > ${BY_PLACED_BACKWARD}`,
  ],
  [
    'select region, sum(total) from customer join purchase on customer_id = customer.id group by region',
    'HashAggregate > Hash Join > Seq Scan on purchase > Seq Scan on customer',
  ],
  [
    'select * from customer join purchase on customer_id = customer.id order by placed limit 5',
    `Limit > Nested Loop > ${BY_PLACED} > ${CUSTOMER_KEY}`,
  ],
  [
    'select * from customer left join purchase on customer_id = customer.id where placed = 7',
    `Nested Loop > ${BY_PLACED} > ${CUSTOMER_KEY}`,
  ],
  [
    'select * from purchase where not exists (select from customer where region = total)',
    'Hash Anti Join > Seq Scan on purchase > Seq Scan on customer',
  ],
  [
    'select * from customer where id = 1 and exists (select from purchase where customer_id = customer.id)',
    `Nested Loop Semi Join > ${CUSTOMER_KEY} > ${BY_CUSTOMER}`,
  ],
  [
    'select * from customer where id in (select customer_id from purchase order by placed limit 1 for update skip locked)',
    `Nested Loop > Unique > Limit > LockRows > ${BY_PLACED} > ${CUSTOMER_KEY}`,
  ],
  [
    'select * from (select customer_id, count(*) from purchase group by 1) s where customer_id = 2',
    `HashAggregate > ${BY_CUSTOMER}`,
  ],
  [
    'select * from (select id from customer union all select placed from purchase) s where id = 2',
    `Append > ${CUSTOMER_KEY} > ${BY_PLACED}`,
  ],
  ['select * from purchase where 1 = 0', 'Result'],
]

async function expectShapes(db: Database, cases: typeof LOOKUPS) {
  for (const [query, shape, params] of cases) expect.soft(await shapeOf(db, query, params), query).toBe(shape)
}

describe('plans', () => {
  test('an equality uses its index however small the table', async () => {
    const db = await openTestDatabase()
    await db.exec(SCHEMA)
    await expectShapes(db, LOOKUPS)
  })

  test('indexes, join methods and join order follow the data', async () => {
    const db = await openTestDatabase()
    await db.exec(SCHEMA + DATA)
    await expectShapes(db, [...LOOKUPS, ...SHAPES])
  })

  test('a cached plan is made again when its tables have grown', async () => {
    const db = await openTestDatabase()
    await db.exec(SCHEMA)
    const query = 'select count(*) from purchase join customer on customer_id = customer.id'
    const joinMethod = async () => (await db.query(query, [], { stats: true })).stats?.children[0]?.operator
    expect(await joinMethod()).toBe('Nested Loop')
    await db.exec(DATA)
    expect(await joinMethod()).toBe('Hash Join')
  })

  test('a chain of 64 tables is joined through its keys, from the one that is restricted', async () => {
    const db = await openTestDatabase()
    const numbers = Array.from({ length: 64 }, (_, i) => (i * 37) % 64)
    await db.exec(
      'create table link (id int primary key, next int); insert into link select n, n + 1 from generate_series(1, 100) n',
    )
    const links = numbers.filter((n) => n > 0).map((n) => `t${n}.id = t${n - 1}.next`)
    const query = `select t63.id from ${numbers.map((n) => `link t${n}`)} where ${links.join(' and ')} and t0.id = 5`
    expect(await shapeOf(db, query)).not.toMatch(/Seq Scan|Hash/)
    expect((await db.query(query)).rows).toEqual([{ id: 68 }])
  })
})

describe('statistics', () => {
  test('EXPLAIN shows conditions, keys and subqueries', async () => {
    const db = await openTestDatabase()
    await db.exec(SCHEMA + DATA)
    const lines = await explain(
      db,
      'select (select name from customer c where c.id = total) from purchase p where placed < 9 and total <> 2 order by -total desc',
    )
    expect(lines.map((line) => line.replace(/ {2}\(cost=[\d.]+ rows=\d+\)$/, ''))).toEqual([
      'Sort',
      '  Sort Key: (- p.total) DESC',
      '  ->  Index Scan using purchase_placed on purchase p',
      '        Index Cond: (p.placed < 9)',
      '        Filter: (p.total <> 2)',
      '  SubPlan 1',
      '    ->  Index Scan using customer_pkey on customer c',
      '          Index Cond: (c.id = p.total)',
    ])
  })

  test('each operator counts its opens and rows', async () => {
    const db = await openTestDatabase()
    await db.exec(SCHEMA + DATA)
    const query = 'select * from purchase p join customer c on c.id = customer_id where placed <= 10 and total > 4'
    expect((await db.query(query, [], { stats: true })).stats).toMatchObject({
      operator: 'Nested Loop',
      opens: 1,
      rowsReturned: 6,
      children: [
        { opens: 1, rowsSeen: 10, rowsFiltered: 4, rowsReturned: 6 },
        { opens: 6, rowsSeen: 6, rowsFiltered: 0, rowsReturned: 6, estimatedRows: 1 },
      ],
    })
    expect((await explain(db, `analyze ${query}`)).join('\n')).toMatch(/on customer c .*rows=1 loops=6\)/)
  })

  test('LIMIT stops its input, and an uncorrelated subquery runs once', async () => {
    const db = await openTestDatabase()
    await db.exec(SCHEMA + DATA)
    const query = 'select id from purchase where total not in (select region from customer) limit 3'
    const { stats } = await db.query(query, [], { stats: true })
    expect(stats?.children).toMatchObject([{ rowsSeen: 7, children: [{ opens: 1, rowsReturned: 500 }] }])
  })
})
