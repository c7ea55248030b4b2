// The shop: an HTTP server and a worker, on one pool.
import { once } from 'node:events'
import { serve } from '@hono/node-server'
import { drizzle } from 'drizzle-orm/node-postgres'
import { Hono } from 'hono'
import pg from 'pg'
import { orderSteps, placeOrder } from './orders.mjs'
import { work, workerSteps } from './worker.mjs'

// `replacements` take the place of the steps of the same names.
export async function startShop({ databaseUrl, port, log = console.error, replacements = {} }) {
  const steps = { ...orderSteps, ...workerSteps, ...replacements }
  const pool = new pg.Pool({ connectionString: databaseUrl })
  pool.on('error', log)
  // A connection that breaks while it is in use fails its query too, which is where that is handled.
  pool.on('connect', (connection) => connection.on('error', () => {}))

  const app = new Hono()
  app.post('/orders', async (c) => {
    const result = await placeOrder(pool, steps, await c.req.json())
    return c.json(result, result.refused ? 409 : 201)
  })
  app.onError((error, c) => {
    log(error)
    return c.json({ error: 'try again' }, 503)
  })

  void work(drizzle(pool), steps, log)
  await once(serve({ fetch: app.fetch, hostname: '127.0.0.1', port, overrideGlobalObjects: false }), 'listening')
}
