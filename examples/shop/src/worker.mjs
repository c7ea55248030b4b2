// The background work: charging orders, and passing on the events in the outbox.
import { setTimeout as sleep } from 'node:timers/promises'
import { eq, inArray, isNull, lt, or } from 'drizzle-orm'
import { job, orders, outbox } from './schema.mjs'

const POLL_MS = 2000
const REQUEST_TIMEOUT_MS = 2000
export const LEASE_MS = 3000

export async function post(url, body, headers = {}) {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS),
  })
  if (!response.ok) throw new Error(`${url} answered ${response.status}`)
}

export const workerSteps = {
  // A lease runs out, so the job of a worker that has died goes to another.
  async claimJob(db) {
    const free = or(isNull(job.leasedUntil), lt(job.leasedUntil, new Date()))
    const next = db.select({ id: job.id }).from(job).where(free).limit(1).for('update', { skipLocked: true })
    const leasedUntil = new Date(Date.now() + LEASE_MS)
    const [claimed] = await db.update(job).set({ leasedUntil }).where(inArray(job.id, next)).returning()
    return claimed
  },

  // The provider charges once for each key, however often it is asked.
  charge({ id, amount }) {
    return post('https://pay.example/charges', { order: id, amount }, { 'idempotency-key': id })
  },
}

async function chargeOrders(db, steps) {
  for (let claimed = await steps.claimJob(db); claimed; claimed = await steps.claimJob(db)) {
    const [order] = await db.select().from(orders).where(eq(orders.id, claimed.orderId))
    if (!order.paid) await steps.charge(order)
    await db.update(orders).set({ paid: true }).where(eq(orders.id, order.id))
    await db.delete(job).where(eq(job.id, claimed.id))
  }
}

async function relayEvents(db) {
  const events = await db.select().from(outbox)
  if (events.length === 0) return
  await post('https://events.example/placed', { orders: events.map((event) => event.orderId) })
  const sent = events.map((event) => event.id)
  await db.delete(outbox).where(inArray(outbox.id, sent))
}

export async function work(db, steps, log) {
  for (;;) {
    await sleep(POLL_MS * (0.5 + Math.random()))
    await chargeOrders(db, steps).catch(log)
    await relayEvents(db).catch(log)
  }
}
