// Placing an order. It is charged and announced later, by the worker.
import { randomUUID } from 'node:crypto'
import { and, eq, gt, sql } from 'drizzle-orm'
import { drizzle } from 'drizzle-orm/node-postgres'
import { customer, job, orders, outbox, product } from './schema.mjs'

export const ORDERS_PER_CUSTOMER = 1

export const orderSteps = {
  async transaction(pool, work) {
    const connection = await pool.connect()
    try {
      await connection.query('begin')
      const result = await work(drizzle(connection))
      await connection.query('commit')
      connection.release()
      return result
    } catch (error) {
      // Closing the connection rolls back, whatever state it is in.
      connection.release(error)
      throw error
    }
  },

  // The lock on the customer makes their orders take turns.
  async earlierOrders(tx, customerId) {
    await tx.select().from(customer).where(eq(customer.id, customerId)).for('no key update')
    return tx.select({ id: orders.id, key: orders.requestKey }).from(orders).where(eq(orders.customerId, customerId))
  },

  async takeFromStock(tx, productId) {
    const [taken] = await tx
      .update(product)
      .set({ stock: sql`${product.stock} - 1` })
      .where(and(eq(product.id, productId), gt(product.stock, 0)))
      .returning({ price: product.price })
    return taken
  },

  async announce(tx, orderId) {
    await tx.insert(outbox).values({ orderId })
  },
}

// A request that is repeated with the same key gets the same order.
export function placeOrder(pool, steps, { key, customerId, productId }) {
  return steps.transaction(pool, async (tx) => {
    const earlier = await steps.earlierOrders(tx, customerId)
    const same = earlier.find((order) => order.key === key)
    if (same) return { id: same.id }
    if (earlier.length >= ORDERS_PER_CUSTOMER) return { refused: 'over the limit' }
    const taken = await steps.takeFromStock(tx, productId)
    if (!taken) return { refused: 'sold out' }
    const id = randomUUID()
    await tx.insert(orders).values({ id, requestKey: key, customerId, productId, amount: taken.price })
    await steps.announce(tx, id)
    await tx.insert(job).values({ orderId: id })
    return { id }
  })
}
