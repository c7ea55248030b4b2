import { expect, test } from 'vitest'
import { simulate } from '../../src/sim/index.ts'

const storyOf = async (scenario, options = { faults: 'none' }) => (await simulate(scenario, options)).failure.story

test('both transactions of a write skew are shown whole, however much else goes on', async () => {
  const story = await storyOf({
    clients: 4,
    setup: (db) =>
      db.exec(`create table doctor (name text primary key, on_call boolean); create table log (id serial, client int);
        insert into doctor values ('ann', true), ('bob', true)`),
    async client(db, { id, sleep }) {
      const leave = async (tx) => {
        const [{ count }] = (await tx.query('select count(*) from doctor where on_call')).rows
        await sleep(5)
        if (count > 1) await tx.query('update doctor set on_call = false where name = $1', [['ann', 'bob'][id]])
      }
      if (id < 2) await db.transaction(leave, { isolation: 'repeatable read' })
      for (let round = 0; round < 20; round++) await db.query('insert into log (client) values ($1)', [id])
    },
    check: async (db) => expect((await db.query('select * from doctor where on_call')).rowCount).toBeGreaterThan(0),
  })
  const evidence = story.slice(story.indexOf('The transactions that touched doctor'))
  expect(
    evidence.match(/┌ client \d|read count = 2|wrote doctor: name = '\w+', on_call = false|└ commits/g),
  ).toHaveLength(8)
  expect(evidence).toMatch(/│ {29}│ update doctor/)
  expect(evidence).not.toContain('log')
})

test('a read and a write with no transaction around them are shown with those that they raced', async () => {
  const story = await storyOf({
    clients: 2,
    setup: (db) => db.exec('create table counter (id int primary key, n int); insert into counter values (1, 40)'),
    async client(db, { sleep }) {
      const [{ n }] = (await db.query('select n from counter where id = 1')).rows
      await sleep(5)
      await db.query('update counter set n = $1 where id = 1', [n + 1])
    },
    check: async (db) => expect((await db.query('select n from counter')).rows).toEqual([{ n: 42 }]),
  })
  expect(story.split('touched counter (id = 1):')[1].match(/read n = 40|wrote counter: id = 1, n = 41/g)).toHaveLength(
    4,
  )
})

test('a commit that a crash cut short is not said to have rolled back', async () => {
  const scenario = {
    setup: (db) => db.exec('create table t (n int)'),
    client: (db) => db.query('insert into t values (1)').catch(() => expect.fail()),
  }
  expect(await storyOf(scenario, { only: ['crash@1'] })).toContain('└ may or may not have committed')
})

test('of many calls to hosts, those that the failure names are kept, and values cannot steer the terminal', async () => {
  const story = await storyOf({
    hosts: { 'pay.example': () => new Response('paid') },
    async client(db, { note }) {
      for (let order = 100; order < 130; order++)
        await fetch('https://pay.example/', { method: 'POST', body: `order ${order}` })
      await db.query('select $1::text', ['\x1b[2J'])
      note('all\x1b[2J sent')
    },
    check: () => expect.fail('order 103 is wrong'),
  })
  expect(story).toMatch(/<= POST \/ from client 0 order 103\n.*all�\[2J sent/s)
  expect([story.includes('order 110'), story.includes('\x1b')]).toEqual([false, false])
})
