// Two ways to charge a customer, both of which retry when the database fails.
import { SqlError } from 'furlong'

export function createSchema(db) {
  return db.exec(`
    create table customer (id int primary key, balance int not null);
    create table charge (order_id text primary key, amount int not null)`)
}

// The bug: an error does not mean that the commit failed. If the power goes after the commit has
// reached the disk and before its answer has come back, the retry charges again.
export function charge(db, { customer, amount }) {
  return retrying(() => db.query('update customer set balance = balance - $1 where id = $2', [amount, customer]))
}

// The fix: record the order in the same transaction, so that a retry can tell that the work is done.
export function chargeOnce(db, { orderId, customer, amount }) {
  return retrying(() =>
    db.transaction(async (tx) => {
      const { rowCount } = await tx.query('insert into charge values ($1, $2) on conflict do nothing', [
        orderId,
        amount,
      ])
      if (rowCount === 0) return
      await tx.query('update customer set balance = balance - $1 where id = $2', [amount, customer])
    }),
  )
}

async function retrying(attempt, attemptsLeft = 5) {
  try {
    return await attempt()
  } catch (error) {
    if (!(error instanceof SqlError) || attemptsLeft === 1) throw error
    return retrying(attempt, attemptsLeft - 1)
  }
}
