/** The five transactions of TPC-C in its proportions, on a smaller schema. It is not that benchmark. */
import type { Engine, Statements } from '../engine.ts'
import { below, closedLoop, createTable, expectNumber, type Workload } from './support.ts'

const CLIENTS = 32
const WAREHOUSES = 4
const DISTRICTS = WAREHOUSES * 10
const CUSTOMERS_PER_DISTRICT = 1000
const ITEMS = 10_000

async function createSchema(engine: Engine): Promise<void> {
  const create = createTable.bind(undefined, engine)
  await create('warehouse', 'id integer primary key, paid bigint', WAREHOUSES, (id) => [id, 0])
  await create('district', 'id integer primary key, paid bigint, next_order integer', DISTRICTS, (id) => [id, 0, 1])
  await create(
    'customer',
    'id integer primary key, balance bigint, name text',
    DISTRICTS * CUSTOMERS_PER_DISTRICT,
    (id) => [id, 0, `customer ${id}`],
  )
  await create('item', 'id integer primary key, price integer, name text', ITEMS, (id) => [
    id,
    1 + (id % 100),
    `item ${id}`,
  ])
  await create(
    'stock',
    'warehouse integer, item integer, quantity integer, primary key (warehouse, item)',
    WAREHOUSES * ITEMS,
    (n) => [Math.floor(n / ITEMS), n % ITEMS, 50],
  )
  await engine.query('create table orders (district integer, id integer, customer integer, primary key (district, id))')
  await engine.query('create index orders_by_customer on orders (customer, id)')
  await engine.query('create table undelivered (district integer, id integer, primary key (district, id))')
  await engine.query(
    'create table line (district integer, order_id integer, item integer, amount integer, primary key (district, order_id, item))',
  )
  await engine.query('analyze')
}

interface Visit {
  readonly warehouse: number
  readonly district: number
  readonly customer: number
}

async function newOrder(tx: Statements, { warehouse, district, customer }: Visit): Promise<void> {
  const { rows } = await tx.query(
    'update district set next_order = next_order + 1 where id = $1 returning next_order',
    [district],
  )
  const id = Number(rows[0]?.next_order) - 1
  await tx.query('select name, balance from customer where id = $1', [customer])
  await tx.query('insert into orders values ($1, $2, $3)', [district, id, customer])
  await tx.query('insert into undelivered values ($1, $2)', [district, id])
  const items = [...new Set(Array.from({ length: 5 + below(11) }, () => below(ITEMS)))].sort((a, b) => a - b)
  for (const item of items) {
    const [found] = (await tx.query('select price from item where id = $1', [item])).rows
    await tx.query(
      'update stock set quantity = case when quantity > 15 then quantity - 5 else quantity + 86 end where warehouse = $1 and item = $2',
      [warehouse, item],
    )
    await tx.query('insert into line values ($1, $2, $3, $4)', [district, id, item, 5 * Number(found?.price)])
  }
}

async function payment(tx: Statements, { warehouse, district, customer }: Visit): Promise<void> {
  const amount = 1 + below(5000)
  await tx.query('update customer set balance = balance - $1 where id = $2', [amount, customer])
  await tx.query('update district set paid = paid + $1 where id = $2', [amount, district])
  await tx.query('update warehouse set paid = paid + $1 where id = $2', [amount, warehouse])
}

async function orderStatus(tx: Statements, { district, customer }: Visit): Promise<void> {
  const [order] = (await tx.query('select id from orders where customer = $1 order by id desc limit 1', [customer]))
    .rows
  if (order) await tx.query('select item, amount from line where district = $1 and order_id = $2', [district, order.id])
}

async function delivery(tx: Statements, { warehouse }: Visit): Promise<void> {
  for (let district = warehouse * 10; district < (warehouse + 1) * 10; district++) {
    const [oldest] = (await tx.query('select id from undelivered where district = $1 order by id limit 1', [district]))
      .rows
    if (!oldest) continue
    await tx.query('delete from undelivered where district = $1 and id = $2', [district, oldest.id])
    await tx.query('select sum(amount) from line where district = $1 and order_id = $2', [district, oldest.id])
  }
}

async function stockLevel(tx: Statements, { warehouse, district }: Visit): Promise<void> {
  const [found] = (await tx.query('select next_order from district where id = $1', [district])).rows
  await tx.query(
    `select count(distinct stock.item) from line join stock on stock.item = line.item
     where line.district = $1 and line.order_id >= $2 and stock.warehouse = $3 and stock.quantity < 20`,
    [district, Number(found?.next_order) - 20, warehouse],
  )
}

export const orders: Workload = {
  clients: CLIENTS,
  async run(engine) {
    await createSchema(engine)
    let orderCount = 0
    const { figures } = await closedLoop(CLIENTS, async () => {
      const district = below(DISTRICTS)
      const visit = {
        warehouse: Math.floor(district / 10),
        district,
        customer: district * CUSTOMERS_PER_DISTRICT + below(CUSTOMERS_PER_DISTRICT),
      }
      const roll = below(100)
      const body =
        roll < 45 ? newOrder : roll < 88 ? payment : roll < 92 ? orderStatus : roll < 96 ? delivery : stockLevel
      await engine.transaction((tx) => body(tx, visit))
      if (body === newOrder) orderCount++
    })
    await expectNumber(engine, 'select count(*) from orders', orderCount)
    await expectNumber(engine, 'select sum(next_order - 1) from district', orderCount)
    await expectNumber(engine, 'select (select sum(paid) from warehouse) + (select sum(balance) from customer)', 0)
    return figures
  },
}
