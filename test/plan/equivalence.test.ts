/** However a query is planned and however little memory it has, it gives the same rows. */
import { expect, test } from 'vitest'
import type { Session } from '../../src/index.ts'
import { openTestDatabase } from '../support/database.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { QueryGenerator } from './query-generator.ts'

async function rowsOf(session: Session, query: string) {
  const { rows } = await session.query(query, [], { rowMode: 'array', raw: true })
  return rows.map((row) => JSON.stringify(row))
}

test('indexes do not change results', async () => {
  const generator = new QueryGenerator(seededRandom(testSeed('indexes')))
  const db = await openTestDatabase()
  await using plain = await db.session()
  await using indexed = await db.session()
  const data = generator.data()
  await plain.exec(`create schema plain; set search_path = plain; ${generator.tables(false)} ${data}`)
  await indexed.exec(`${generator.tables(true)} ${data}`)
  let rowsCompared = 0
  for (let i = 0; i < 200; i++) {
    const query = generator.query()
    const expected = await rowsOf(plain, query)
    expect(await rowsOf(indexed, query), query).toEqual(expected)
    rowsCompared += expected.length
  }
  expect(rowsCompared).toBeGreaterThan(100)
})

const SPILLING = [
  'select id, name from big order by a desc, name, id',
  'select a, b, count(*), sum(n), max(name) from big group by a, b order by 1, 2',
  'select b % 2, count(distinct name), string_agg(name, $$$$ order by id desc) from big group by 1 order by 1',
  'select distinct on (name) name, id from big order by name desc, id',
  'select x.id, y.n from big x join big y on x.a = y.b and x.name < y.name order by 1, y.id',
  'select x.id, y.id from big x full join big y on x.a = y.id + 1000 order by 1, 2',
  'select id from big x where not exists (select from big y where y.a = x.b) order by 1',
  'select a from big except all select b from big order by 1',
  'select name from big intersect select name from big where a > 500 order by 1',
  'with w as materialized (select * from big) select * from w union all select * from w',
]

test('spilling does not change results', async () => {
  const random = seededRandom(testSeed('spilling'))
  const number = () => (random() < 0.02 ? 'null' : Math.floor(random() * 2000))
  const db = await openTestDatabase()
  await using roomy = await db.session()
  await using cramped = await db.session()
  const tuples = Array.from(
    { length: 4000 },
    (_, id) => `(${id}, ${number()}, ${number()}, ${number()}, 'é${number()}')`,
  )
  await roomy.exec(`create table big (id int, a int, b int, n numeric, name text); insert into big values ${tuples}`)
  await cramped.exec(`set work_mem = '64kB'`)
  for (const query of SPILLING) expect(await rowsOf(cramped, query), query).toEqual(await rowsOf(roomy, query))
})
