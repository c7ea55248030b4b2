/** Whatever a client sends, it gets an error of its own at worst: never an internal one, a hang or a leak. */
import { expect, test } from 'vitest'
import type { LogEntry } from '../../src/index.ts'
import { Framer } from '../../src/server/protocol/framer.ts'
import { seededRandom, testSeed } from '../support/seed.ts'
import { BINARY_SAMPLES } from './support/binary-samples.ts'
import * as m from './support/messages.ts'
import { logIn, openSocket } from './support/raw-client.ts'
import { startServer } from './support/server.ts'

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 100)
const STATEMENTS = [
  ...['', 'begin', 'commit', 'rollback', 'savepoint s', 'rollback to s', 'commit and chain', 'discard all', 'selec'],
  ...['table t', 'select $1::int', 'select 1 / 0', 'select 1; select 2', 'select from t for update', 'show timezone'],
  ...['insert into t values (1), (2) returning *', 'delete from t', 'copy t from stdin', 'copy t to stdout'],
  ...['declare a cursor with hold for table t', 'fetch 2 a', 'close all', 'explain select $1', 'listen a', 'notify a'],
  ...[
    'prepare a as table t',
    'execute a',
    'deallocate all',
    'set on_error = statement',
    'alter table t add n int',
    'alter table t drop n',
  ],
]

function fuzzer(name: string) {
  const random = seededRandom(testSeed(name))
  const below = (limit: number) => Math.floor(random() * limit)
  const pick = <T>(items: readonly T[]) => items[below(items.length)] as T
  const noise = (length: number) =>
    Buffer.from(Array.from({ length }, () => pick([0, 0, 1, 0x7f, 0x80, 0xff, below(256)])))
  /** Overwrites, inserts or removes a few bytes. */
  function mutate(bytes: Buffer) {
    const [at, count] = [below(bytes.length + 1), 1 + below(4)]
    const [added, removed] = pick([
      [count, count],
      [1, 1],
      [count, 0],
      [0, count],
    ] as const)
    return Buffer.concat([bytes.subarray(0, at), noise(added), bytes.subarray(at + removed)])
  }
  const anyName = () => pick(['', '', '', 'a'])
  const anyMessage = () =>
    pick([
      () => m.query(pick(STATEMENTS)),
      () => m.run(pick(STATEMENTS)),
      () => m.parse(pick(STATEMENTS), anyName(), pick([[], [], [23], [0, 25], [2249], [2278], [1]])),
      () =>
        m.bind(pick([[], [], ['1'], [null], [noise(4)]]), {
          statement: anyName(),
          portal: anyName(),
          results: pick([[], [1], [0, 1]]),
        }),
      () => m.execute(below(3), anyName()),
      () => pick([m.describePortal, m.describeStatement, m.closePortal, m.closeStatement])(anyName()),
      () => m.sync,
      () => pick([m.sync, m.flush, m.copyData('3\n'), m.copyDone, m.message('f', 'no'), m.message('F')]),
    ])()
  /** A damaged body under a true length gets past the framing, to the decoder. */
  const withDamagedBody = (bytes: Buffer) =>
    m.message(bytes.toString('latin1', 0, 1), mutate(bytes.subarray(5, 1 + bytes.readUInt32BE(1))))
  return { below, pick, noise, mutate, anyMessage, withDamagedBody }
}

async function start(options = {}) {
  const logged: LogEntry[] = []
  const { db, address } = await startServer(options, { logger: (entry) => logged.push(entry) })
  await db.exec('create table t (id int)')
  return { address, unforeseen: () => logged.filter(({ code }) => code.startsWith('XX')) }
}

test('messages are framed alike however their bytes are cut', () => {
  const { below, noise } = fuzzer('framing')
  const sent = Array.from({ length: ROUNDS * 5 }, () => ({ type: 'd', body: noise(below(40) ** 2) }))
  const stream = Buffer.concat(sent.map(({ type, body }) => m.message(type, body)))
  const framer = new Framer()
  const received = []
  for (let at = 0, length = 0; at < stream.length; at += length) {
    length = 1 + below(2 ** below(12))
    framer.push(stream.subarray(at, at + length))
    for (let frame = framer.take(true, 2000); frame; frame = framer.take(true, 2000)) received.push(frame)
  }
  expect(received.map(({ body }) => body.toString('hex'))).toEqual(sent.map(({ body }) => body.toString('hex')))
})

test('any messages, in any order and with any damage', async () => {
  const { below, mutate, anyMessage, withDamagedBody } = fuzzer('messages')
  const { address, unforeseen } = await start()
  const seen = new Set<string>()
  for (let round = 0; round < ROUNDS; round++) {
    const { socket, until } = await logIn(address)
    const messages = Array.from({ length: 60 }, () => (below(8) === 0 ? withDamagedBody(anyMessage()) : anyMessage()))
    const ending = [m.copyDone, m.sync, m.message('X')]
    const isFramed = below(5) > 0
    // With a false length the server may be waiting for more, so then the client hangs up.
    if (isFramed) socket.write(Buffer.concat([...messages, ...ending]))
    else socket.end(mutate(Buffer.concat(messages)))
    const transcript = await until('')
    expect(transcript).not.toContain(' XX')
    if (isFramed) expect(transcript).toMatch(/(ready [ITE]|heard a:|FATAL 08P01)$/)
    for (const words of transcript.split(', ')) seen.add(words)
  }
  expect(unforeseen()).toEqual([])
  expect([...seen]).toEqual(expect.arrayContaining(['ERROR 08P01', 'ERROR 25P02', 'ready T', 'bound', 'copy in']))
})

test('any bytes as a value, in either format', async () => {
  const { below, pick, mutate } = fuzzer('values')
  const { address } = await start()
  const { send } = await logIn(address)
  for (let round = 0; round < ROUNDS * 15; round++) {
    const [type, text, hex] = pick(BINARY_SAMPLES)
    const value = below(4) > 0 ? mutate(Buffer.from(hex, 'hex')) : mutate(Buffer.from(text)).toString()
    const messages = [
      m.parse(`select $1::${type}, $1::${type}`),
      m.bind([value], { results: [0, 1] }),
      m.execute(),
      m.sync,
    ]
    expect(await send(...messages), `${type} ${Buffer.from(value).toString('hex')}`).toMatch(/ready I$/)
  }
})

test('any damage to a login lets nobody in', async () => {
  const { below, mutate, withDamagedBody } = fuzzer('login')
  const { address, unforeseen } = await start({ password: 'secret' })
  const clientFirst = Buffer.from('n,,n=,r=nonce')
  for (let round = 0; round < ROUNDS; round++) {
    const { socket, replies } = await openSocket(address.port)
    const [startup, first] = [
      m.startup({ user: 'app' }),
      m.message('p', 'SCRAM-SHA-256', m.int32(clientFirst.length), clientFirst),
    ]
    const stage = below(4)
    if (stage === 0) socket.end(mutate(startup))
    else if (stage === 1) socket.end(Buffer.concat([startup, withDamagedBody(first)]))
    else {
      await replies('R', startup)
      const [challenge] = await replies('R', first)
      const nonce = String(challenge?.body.subarray(4)).split(',')[0]
      const final = m.message('p', Buffer.from(`c=biws,${nonce},p=${Buffer.alloc(32).toString('base64')}`))
      socket.write(stage === 2 ? withDamagedBody(final) : final)
    }
    expect((await replies('')).map(({ type }) => type).join('')).toMatch(stage < 2 ? /^v?R{0,2}E?$/ : /^E$/)
  }
  expect(unforeseen()).toEqual([])
})
