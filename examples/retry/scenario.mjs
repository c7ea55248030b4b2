// Each customer pays for one order. Run it with: furlong sim examples/retry/scenario.mjs --html timeline.html
import assert from 'node:assert/strict'
import { charge, createSchema } from './billing.mjs'

export function checkout(chargeCustomer) {
  return {
    clients: 3,
    async setup(db) {
      await createSchema(db)
      await db.query('insert into customer select id, 100 from generate_series(0, 2) id')
      return { paid: new Set() }
    },
    async client(db, { id, state }) {
      await chargeCustomer(db, { orderId: `order-${id}`, customer: id, amount: 30 })
      state.paid.add(id)
    },
    async check(db, { paid }) {
      for (const { id, balance } of (await db.query('select * from customer')).rows) {
        assert(balance >= 70, `customer ${id} was charged ${100 - balance} for an order of 30`)
        assert(balance === 70 || !paid.has(id), `customer ${id} was never charged`)
      }
    },
  }
}

export default checkout(charge)
