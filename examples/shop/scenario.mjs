// Three customers shop at two instances of the shop. To plant one of its bugs and look for it:
//   SHOP_BUG=double-charge furlong sim examples/shop/scenario.mjs --html timeline.html
import assert from 'node:assert/strict'
import { BUGS } from './bugs.mjs'
import { ORDERS_PER_CUSTOMER } from './src/orders.mjs'
import { MIGRATION } from './src/schema.mjs'
import { startShop } from './src/shop.mjs'

const STOCK = 5
// The first customer is in two browser tabs at once.
const CARTS = [
  { customerId: 1, productId: 1 },
  { customerId: 1, productId: 2 },
  { customerId: 2, productId: 1 },
  { customerId: 3, productId: 2 },
]

async function prepare(db) {
  await db.exec(MIGRATION)
  await db.exec('insert into customer values (1), (2), (3)')
  await db.query('insert into product values (1, 30, $1), (2, 45, $1)', [STOCK])
}

export function shopScenario(bug) {
  assert(bug === undefined || bug in BUGS, `the bugs are ${Object.keys(BUGS).join(', ')}`)
  return {
    prepare,
    setup: () => ({ charges: [], announced: new Set(), confirmed: [] }),

    services: 2,
    service: (_db, { id, url, note }) =>
      startShop({
        databaseUrl: url,
        port: 3000 + id,
        log: (error) => note(`logs: ${(error.cause ?? error).message}`),
        replacements: BUGS[bug],
      }),
    // Long enough for a lease to run out and for a worker to come round again.
    settle: 10_000,

    hosts: {
      async 'pay.example'(request, { state }) {
        const key = request.headers.get('idempotency-key')
        const charge = await request.json()
        if (key === null || !state.charges.some((each) => each.key === key)) state.charges.push({ ...charge, key })
        return Response.json({ status: 'charged' })
      },
      async 'events.example'(request, { state }) {
        for (const id of (await request.json()).orders) state.announced.add(id)
        return new Response(null, { status: 204 })
      },
    },

    clients: CARTS.length,
    async client(_db, { id, state, sleep }) {
      const body = JSON.stringify({ key: `cart-${id}`, ...CARTS[id] })
      for (let attempt = 0; attempt < 3; attempt++) {
        const url = `http://localhost:${3000 + ((id + attempt) % 2)}/orders`
        const answer = await fetch(url, { method: 'POST', body })
          .then((response) => response.json())
          .catch((error) => ({ error }))
        if (answer.id) state.confirmed.push(answer.id)
        if (!answer.error) break
        await sleep(500)
      }
      // Faults last for as long as any client does, and the workers must meet them too.
      await sleep(3000)
    },

    async check(db, { charges, announced, confirmed }) {
      const { rows: orders } = await db.query('select * from orders')
      const exists = (id) => orders.some((order) => order.id === id)
      for (const id of confirmed) assert(exists(id), `order ${id} was confirmed, and does not exist`)
      for (const id of announced) assert(exists(id), `order ${id} was announced, and does not exist`)
      for (const { id, customer_id: customer, paid } of orders) {
        const times = charges.filter(({ order }) => order === id).length
        assert(times <= 1, `order ${id} was charged ${times} times`)
        assert(times === 1 && paid, `order ${id} was never paid`)
        assert(announced.has(id), `order ${id} was never announced`)
        const count = orders.filter((order) => order.customer_id === customer).length
        assert(count <= ORDERS_PER_CUSTOMER, `customer ${customer} has ${count} orders`)
      }
      for (const { id, stock } of (await db.query('select * from product')).rows) {
        const sold = orders.filter((order) => order.product_id === id).length
        assert(stock === STOCK - sold, `product ${id} sold ${sold} of ${STOCK}, and has ${stock} left`)
      }
    },
  }
}

export default shopScenario(process.env.SHOP_BUG)
