import { cpSync, readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { FORMAT_VERSION } from '../../src/store/durability/header.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'
import * as sample from './sample-1.ts'
import * as sample2 from './sample-2.ts'

const FORMATS = [
  { version: 1, contents: sample, relations: [] },
  { version: 2, contents: sample2, relations: sample2.RELATIONS },
]

async function openStored(version: number) {
  const directory = testDirectory()
  cpSync(new URL(`version-${version}`, import.meta.url), directory, { recursive: true })
  const db = await openTestDatabase(directory)
  sample.registerRoutines(db)
  return db
}

const rowsOf = async (db, text) => (await db.query(text, [], { raw: true, rowMode: 'array' })).rows

test('there is a stored database of the current format', () => {
  expect(readdirSync(import.meta.dirname)).toContain(`version-${FORMAT_VERSION}`)
})

test.each(FORMATS)(
  'a database of format $version holds all that was put in it',
  async ({ version, contents, relations }) => {
    const [stored, fresh] = [await openStored(version), await openTestDatabase()]
    sample.registerRoutines(fresh)
    await contents.fill(fresh)
    await contents.amend(fresh)
    for (const text of [
      ...['kinds', 'contact', 'note', 'shop.customer', 'shop.sale', 'shop.totals', 'shop.sale_count', 'shop.names'].map(
        (name) => `table ${name}`,
      ),
      ...relations.map((name) => `table ${name}`),
      'select description from pg_description order by 1',
      "select viewname, definition from pg_views where schemaname in ('public', 'shop') order by 1",
      'select id from shop.sale where amount > 149 order by amount desc',
      `select indexdef from pg_indexes order by 1`,
      `select table_name, column_name, data_type, column_default from information_schema.columns
     where table_schema in ('public', 'shop') order by 1, 2`,
    ]) {
      expect(await rowsOf(stored, text), text).toEqual(await rowsOf(fresh, text))
    }
    const { rows } = await stored.query('select photo, essay from file order by id')
    const values = await Promise.all(
      rows.map(async ({ photo, essay }) => [(await photo.bytes()).join(), await essay.text()]),
    )
    const large = [sample.PHOTO.join(), sample.ESSAY]
    expect(values).toEqual([large, ['1,2', 'small'], large])
  },
)

test.each(FORMATS)('the rules, counters and functions of format $version go on working', async ({ version }) => {
  const db = await openStored(version)
  expect(await rowsOf(db, "insert into shop.customer (name) values ('di') returning *")).toEqual([['4', 'DI', '7']])
  expect(
    await rowsOf(
      db,
      "select nextval('ticket'), twice(21), enum_range(null::mood), obj_description('shop.sale'::regclass)",
    ),
  ).toEqual([['105', '42', '{sad,calm,glad}', 'One row for each sale']])
  await expect(db.query("insert into shop.customer (name) values ('ann')")).rejects.toMatchObject({ code: '23505' })
  await expect(db.query('insert into shop.sale (customer) values (99)')).rejects.toMatchObject({ code: '23503' })
  await expect(db.query('insert into shop.sale (amount) values (-1)')).rejects.toMatchObject({ code: '23514' })
  await db.exec('delete from shop.customer where id = 1; delete from file where id = 1')
  expect(await rowsOf(db, 'select count(*) from shop.sale')).toEqual([['300']])
})

test('in format 2, views keep their meaning and dropped columns stay out of sight', async () => {
  const db = await openStored(2)
  expect(await rowsOf(db, 'table pairs order by q')).toEqual([
    ['7', '1', '1'],
    ['7', '2', '2'],
  ])
  expect(await rowsOf(db, 'select * from ledger where id in (1, 51) order by id')).toEqual([
    ['1', 'memo 1', '1', '2020-01-02'],
    ['51', 'none', '-5', '2020-01-02'],
  ])
  await db.exec('vacuum full')
  expect(await rowsOf(db, 'table archive')).toEqual([['2']])
})

test('in format 2, routines, made types and their rules go on working', async () => {
  const db = await openStored(2)
  await db.query('call move(2)')
  await db.query("insert into small_bookings values (2, '[2030-01-05,2030-01-06)')")
  expect(
    await rowsOf(
      db,
      'select total(room), max(touched), max(guests::text), (select sum(rooms) from audit) from booking',
    ),
  ).toEqual([['4', '1', '{"(ann,30,)"}', '1']])
  const book = (room) => db.query("insert into small_bookings values ($1, '[2030-01-04,2030-01-09)')", [room])
  await expect(book(2)).rejects.toMatchObject({ code: '23P01' })
  await expect(book(20)).rejects.toMatchObject({ code: '44000' })
})
