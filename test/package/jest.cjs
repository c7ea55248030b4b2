// Run under Jest's default settings by `npm run test:package`.
const { expect, test } = require('@jest/globals')
const { open, SqlError } = require('furlong')
const { serve } = require('furlong/server')

test('a database opens in memory and through a URL', async () => {
  const local = await open()
  const server = await serve(local, { port: 0 })
  const db = await open(`postgres://app@127.0.0.1:${server.port}/app`)
  try {
    const row = { at: new Date(0), bytes: Buffer.from('ab'), data: { a: [1] } }
    const { rows } = await db.query(
      'select $1::timestamptz as at, $2::bytea as bytes, $3::jsonb as data',
      Object.values(row),
    )
    expect({ ...rows[0], bytes: Buffer.from(rows[0].bytes) }).toEqual(row)
    await expect(db.query('select 1 / 0')).rejects.toBeInstanceOf(SqlError)
  } finally {
    await db.close()
    await server.close()
    await local.close()
  }
})

test('a host that does not answer is named', async () => {
  const local = await open()
  const server = await serve(local, { port: 0 })
  await server.close()
  await local.close()
  await expect(open(`postgres://app@127.0.0.1:${server.port}/app`)).rejects.toMatchObject({
    code: '08001',
    message: expect.stringContaining('ECONNREFUSED'),
  })
})
