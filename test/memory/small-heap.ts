/**
 * Runs under `--max-old-space-size`, with tables that are larger than the heap. It prints what became of each statement,
 * so that a test can tell a result from an SQL error, and either from the death of the process.
 *
 *     node --max-old-space-size=HEAP small-heap.mjs SUITE DIRECTORY HEAP SEED
 */
import { open, SqlError } from 'furlong'
import { seededRandom } from '../support/seed.ts'
import { createTables, KINDS, OPERATORS, tryOperator } from './operators.ts'

const MIB = 2 ** 20
const [suite = '', directory, heapMib, seed] = process.argv.slice(2)
const heapBytes = Number(heapMib) * MIB
const random = seededRandom(Number(seed))
const db = await open(directory, { durability: 'relaxed' })

async function report(name, work) {
  const outcome = await work().catch((error) => {
    if (error instanceof SqlError && error.severity === 'statement') return error.code
    throw error
  })
  console.log(JSON.stringify([name, outcome]))
}

const count = (text, parameters) => () => db.query(text, parameters).then(({ rowCount }) => rowCount)
const first = (text, parameters) => async () => (await db.query(text, parameters, { rowMode: 'array' })).rows[0]

async function streamed(text, handle = db) {
  let rows = 0
  for await (const _ of handle.stream(text)) rows++
  return rows
}

function shuffled(items) {
  return items
    .map((item) => [random(), item])
    .sort(([left], [right]) => left - right)
    .map(([, item]) => item)
}

async function operators(kindCount, operatorCount) {
  const kinds = shuffled(Object.keys(KINDS)).slice(0, kindCount)
  for (const table of await createTables(db, random, 1, 1.1 * heapBytes, kinds)) {
    for (const name of shuffled(Object.keys(OPERATORS)).slice(0, operatorCount)) {
      await report(`${name} over ${table.name}`, () => tryOperator(db, OPERATORS[name], table))
    }
  }
}

/** At a heap of 256 MiB there are 600 rows of 1 MB. A smaller heap gets just too many. */
async function wideRows() {
  const rows = Math.round((heapBytes < 256 * MIB ? 1.1 : 600 / 256) * (heapBytes / MIB))
  await db.exec('create table t (id int primary key, a int, body text)')
  await db.query(`insert into t select n, 0, repeat(md5(n::text), 31250) from generate_series(1, ${rows}) n`)
  const share = (work) => async () => (await work()) / rows
  await report('update', share(count('update t set a = a + 1')))
  await report('like', count(`select id from t where body like '%' || md5('7') || '%'`))
  await report('sort', share(count('select id from t order by body')))
  await report(
    'sorted stream',
    share(() => streamed('select * from t order by body desc')),
  )
  await report('excerpts', share(count(`select left(body, 40), split_part(body, 'a', 2), body::varchar(20) from t`)))
  await report('whole', count('select * from t'))
  await report('many scans', async () => {
    const scan = count(`select id, length(body) from t where id <= 1`)
    return [...new Set(await Promise.all(Array.from({ length: Number(heapMib) }, scan)))]
  })
}

async function largeResults() {
  const rows = Math.ceil(heapBytes / 12_000)
  const items = Array.from({ length: 800 }, (_, id) => ({ id, ok: true }))
  const vector = Array.from({ length: 1536 }, random)
  await report('jsonb', count(`select $1::jsonb from generate_series(1, ${rows})`, [JSON.stringify(items)]))
  await report('json', count(`select $1::json from generate_series(1, ${rows})`, [JSON.stringify(items)]))
  await report('vectors', count(`select $1::float8[] from generate_series(1, ${rows})`, [vector]))
  await report('fewer vectors', async () => {
    const fewer = Math.floor(rows / 6)
    return (await count(`select $1::float8[] from generate_series(1, ${fewer})`, [vector])()) === fewer
  })
  await report('dates', count(`select now(), now(), now() from generate_series(1, ${heapBytes / 256})`))
  await report('one text', count(`select upper(repeat('ж', ${Math.min(heapBytes / 2, 100 * MIB)})) is null`))
}

/** At a heap of 1 GiB it is 32 MB, with 4 million objects. */
async function largeDocument() {
  const objects = Math.round((4e6 * heapBytes) / (1024 * MIB))
  await db.exec('create table d (id int primary key, doc jsonb)')
  await db.query('insert into d values (1, $1)', [`{"items":[${'{"a":1},'.repeat(objects - 1)}{"a":2}],"zzzzzz":7}`])
  await report(
    'fields',
    first(`select doc->'zzzzzz', doc#>>'{items,-1,a}', doc ? 'b', doc @> '{"items":[{"a":2}]}' from d`),
  )
  await report(
    'changes',
    first(`select (jsonb_set(doc, '{items,0}', '5') || '{"b":1}') - 'zzzzzz' #> '{items,0}' from d`),
  )
  await report('path', first(`select jsonb_path_query_array(doc, '$.items[*].a') -> -1 from d`))
  await report(
    'elements',
    async () => (await first(`select count(*) from d, jsonb_array_elements(doc->'items')`)())[0] === objects,
  )
  await report('distinct', count('select distinct 1 from d group by doc'))
  await report(
    'whole',
    async () => (await db.query('select doc from d where id = 1')).rows[0].doc.items.length === objects,
  )
}

async function streamedDocuments() {
  const rows = Number(heapMib) / 2
  const doc = JSON.stringify(Array.from({ length: 25_000 }, (_, id) => ({ id, a: [] })))
  await db.exec('create table s (doc jsonb)')
  await db.query(`insert into s select $1 from generate_series(1, ${rows})`, [doc])
  await report('stream', async () => (await streamed('select doc from s')) === rows)
}

async function crowd() {
  const statements = heapBytes < 256 * MIB ? 100 : 1000
  await db.exec(
    `create table c as select n, md5(n::text) as m from generate_series(1, ${heapBytes < 256 * MIB ? 6000 : 20_000}) n`,
  )
  const [least] = await first('select min(m) from c')()
  const together = (work) => async () => [...new Set(await Promise.all(Array.from({ length: statements }, work)))]
  const sort = first('select min(m) from (select m, n from c order by m offset 0) s')
  await report(
    'sorts',
    together(async () => (await sort())[0] === least),
  )
}

const SUITES = {
  someOperators: () => operators(1, 3),
  everyOperator: () => operators(Infinity, Infinity),
  wideRows,
  largeResults,
  largeDocument,
  streamedDocuments,
  crowd,
}
await SUITES[suite]()
await report('held', async () => (await db.inspect()).memoryBytes ?? 0)
await db.close()
