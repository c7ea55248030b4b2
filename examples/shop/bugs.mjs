// Six bugs to plant in the shop. Each replaces one of its steps with a version that looks right, and usually works.
import { eq, inArray, isNull } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { job, orders, product } from './src/schema.mjs'
import { LEASE_MS, post } from './src/worker.mjs'

export const BUGS = {
  // Two orders read the same stock, and the second write wipes out the first.
  'lost-update': {
    async takeFromStock(tx, productId) {
      const [found] = await tx.select().from(product).where(eq(product.id, productId))
      if (found.stock === 0) return undefined
      await tx
        .update(product)
        .set({ stock: found.stock - 1 })
        .where(eq(product.id, productId))
      return found
    },
  },

  // Without the lock, two orders of one customer each see that there is no other.
  'write-skew': {
    earlierOrders: (tx, customerId) =>
      tx.select({ id: orders.id, key: orders.requestKey }).from(orders).where(eq(orders.customerId, customerId)),
  },

  // Without a key, the provider cannot tell a retry from a new charge.
  'double-charge': {
    charge: ({ id, amount }) => post('https://pay.example/charges', { order: id, amount }),
  },

  // A job that has been claimed is never claimed again, even if its worker has died.
  'lost-job': {
    async claimJob(db) {
      const free = isNull(job.leasedUntil)
      const next = db.select({ id: job.id }).from(job).where(free).limit(1).for('update', { skipLocked: true })
      const leasedUntil = new Date(Date.now() + LEASE_MS)
      const [claimed] = await db.update(job).set({ leasedUntil }).where(inArray(job.id, next)).returning()
      return claimed
    },
  },

  // After an error, the connection is neither rolled back nor released.
  'leaked-connection': {
    async transaction(pool, work) {
      const connection = await pool.connect()
      await connection.query('begin')
      const result = await work(drizzle(connection))
      await connection.query('commit')
      connection.release()
      return result
    },
  },

  // The event goes out at once, though its transaction may yet roll back.
  'early-event': {
    announce: (_tx, orderId) => post('https://events.example/placed', { orders: [orderId] }),
  },
}
