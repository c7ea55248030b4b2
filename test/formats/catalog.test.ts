/** What guards the stored catalog, and what becomes of SQL that format 1 kept as text. */
import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { supervisorOf } from '../../src/client/database.ts'
import { type Database, open } from '../../src/index.ts'
import { CATALOG_SPACE } from '../../src/sql/catalog/objects.ts'
import { sliceOf } from '../../src/store/bytes.ts'
import { requireFeature } from '../../src/store/durability/features.ts'
import { openTestDatabase, testDirectory } from '../support/database.ts'

const rowsOf = async (db, text) => (await db.query(text, [], { raw: true, rowMode: 'array' })).rows
const objectNamed = (db: Database, name: string) =>
  supervisorOf(db).data.published.catalog.objects.find((object) => object.name === name)

function commit(db: Database, write) {
  return supervisorOf(db).perform('writing', function* ({ writes }) {
    write(writes)
  })
}

/** Replaces an object's entry behind the catalog's back, as another release or a bug might. */
function storeEntry(db: Database, id: number, entry: unknown) {
  const key = Buffer.alloc(4)
  key.writeUInt32BE(id)
  const bytes = Buffer.from(typeof entry === 'string' ? entry : JSON.stringify(entry))
  return commit(db, (writes) => writes.put(CATALOG_SPACE, key.toString('latin1'), sliceOf(bytes)))
}

const isData = (name: string) => !name.includes('furlong.lock')
const filesOf = (directory: string) =>
  readdirSync(directory)
    .filter(isData)
    .map((name) => [name, readFileSync(join(directory, name)).toString('base64')])

test.each(['its log', 'a checkpoint'])(
  'an unknown feature in %s is refused by name, with nothing written',
  async (place) => {
    const [directory, crashed] = [testDirectory(), testDirectory()]
    const db = await open(directory)
    await db.exec("create type mood as enum ('ok')")
    await commit(db, (writes) => requireFeature(writes, 'time travel'))
    cpSync(directory, crashed, { recursive: true, filter: isData })
    await db.close()
    const refused = place === 'its log' ? crashed : directory
    const before = filesOf(refused)
    await expect(open(refused)).rejects.toMatchObject({
      code: '0A000',
      message: 'the database needs features that this release lacks: time travel',
    })
    expect(filesOf(refused)).toEqual(before)
  },
)

test.each([
  ['an unknown field', (table) => [2, { ...table, policies: [] }], 'The field "policies"'],
  ['an unknown kind', (table) => [2, { ...table, kind: 'graph' }], 'The field "kind"'],
  [
    'a missing field',
    (table) => [2, { ...table, columns: [{ ...table.columns[0], name: undefined }] }],
    '"columns.0.name"',
  ],
  [
    'an unknown expression',
    (table) => JSON.stringify([2, table]).replace('"operator"', '"spell"'),
    'expression.tree.kind',
  ],
  ['a missing type', (table) => [2, { ...table, columns: [{ ...table.columns[0], typeOid: 99_999 }] }], 'type 99999'],
  ['a missing column', (table) => [2, { ...table, columns: [{ ...table.columns[0], id: 7 }] }], 'column 1 of table'],
  ['an unknown field of format 1', (table) => ({ kind: 'schema', id: table.id, name: 's', owner: 1 }), '"owner"'],
  ['text that is no JSON', () => '[2, {', 'cannot be read'],
])('an entry with %s is refused', async (_, entryFor, detail) => {
  const directory = testDirectory()
  const db = await open(directory)
  await db.exec('create table t (id int primary key check (id > 0))')
  const table = objectNamed(db, 't')
  await storeEntry(db, table.id, entryFor(table))
  await db.close()
  await expect(open(directory)).rejects.toMatchObject({ code: 'XX001', detail: expect.stringContaining(detail) })
})

test('an upgraded directory says format 2 in both headers, which the release of format 1 refuses', async () => {
  const directory = testDirectory()
  cpSync(new URL('version-1', import.meta.url), directory, { recursive: true })
  await using db = await open(directory)
  const data = readFileSync(join(directory, 'furlong.data'))
  expect([data.readUInt32LE(8), data.readUInt32LE(8192 + 8)]).toEqual([2, 2])
  expect(supervisorOf(db).data.published.catalog.unbound).toEqual([])
})

test("text that calls a function of the application's is bound once that is registered", async () => {
  const directory = testDirectory()
  const old = await open(directory)
  await old.exec('create table t (n int, other int); insert into t values (2, 0); create view v as select 1 as m')
  const [table, view] = [objectNamed(old, 't'), objectNamed(old, 'v')]
  const columns = view.columns.map(({ id, ...column }) => column)
  await storeEntry(old, view.id, { ...view, columns, query: 'SELECT twice(t.n) + 1 FROM public.t', uses: [table.id] })
  await old.close()

  const db = await openTestDatabase(directory)
  await db.exec('alter table t add more int; create table unrelated (); alter table unrelated rename to other')
  await expect(db.exec('alter table t rename n to renamed')).rejects.toMatchObject({ code: '42883' })
  await expect(db.exec('alter table t drop n')).rejects.toMatchObject({ code: '42883' })
  db.function('twice', { args: ['int'], returns: 'int' }, (_, n) => 2 * n)
  expect(await rowsOf(db, 'table v')).toEqual([['5']])
  await db.exec('alter table t rename n to renamed')
  await expect(db.exec('alter table t drop renamed')).rejects.toMatchObject({ code: '2BP01' })
  expect(await rowsOf(db, "select m, pg_get_viewdef('v') from v")).toEqual([
    ['5', ' SELECT (twice(t.renamed) + 1) AS m\n   FROM t;'],
  ])
})
