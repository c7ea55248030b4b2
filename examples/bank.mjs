// A small bank behind HTTP. It takes 300 concurrent transfers, some of which must fail, then
// restarts and audits its books. Usage: node examples/bank.mjs [DIR]
import { once } from 'node:events'
import { mkdtemp, rm } from 'node:fs/promises'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { json } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { open, SqlError, sql } from 'furlong'

const ACCOUNTS = 100
const OPENING_BALANCE = 100
const TRANSFERS = 300

const SCHEMA = `
  create table if not exists account (id int primary key, balance numeric(12, 2) not null check (balance >= 0));
  create table if not exists transfer (
    id bigint generated always as identity primary key,
    payer int not null references account,
    payee int not null references account,
    amount numeric(12, 2) not null check (amount > 0),
    status text not null default 'paid'
  );
  insert into account select id, ${OPENING_BALANCE} from generate_series(1, ${ACCOUNTS}) id on conflict do nothing`

function transfer(db, { payer, payee, amount }) {
  const body = async (tx) => {
    const inserted = await tx.query(
      sql`insert into transfer (payer, payee, amount) values (${payer}, ${payee}, ${amount}) returning id`,
    )
    await sleep(5) // Stands for a call to a fraud check. Other transactions go on meanwhile.
    try {
      await tx.query(sql`update account set balance = balance - ${amount} where id = ${payer}`)
    } catch (error) {
      if (error.constraint !== 'account_balance_check') throw error
      // Only that statement was undone, so this transaction can still record the refusal.
      await tx.query(sql`update transfer set status = 'declined' where id = ${inserted.rows[0].id}`)
      return 'declined'
    }
    await tx.query(sql`update account set balance = balance + ${amount} where id = ${payee}`)
    return 'paid'
  }
  // Transfers in opposite directions can deadlock. One of them is rolled back and runs again.
  return db.transaction(body, { retries: 20 })
}

async function listen(db) {
  const server = createServer(async (request, response) => {
    try {
      response.end(await transfer(db, await json(request)))
    } catch (error) {
      const isBadInput = error instanceof SyntaxError || (error instanceof SqlError && /^2[23]/.test(error.code))
      response.writeHead(isBadInput ? 400 : 500).end(error.message)
    }
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return server
}

async function sendTransfers(port) {
  const send = async (_, n) => {
    const order = {
      payer: 1 + (n % ACCOUNTS),
      payee: 1 + ((n * 7 + 3) % ACCOUNTS),
      amount: n % 10 === 0 ? '99999' : '12.50',
    }
    return (await fetch(`http://127.0.0.1:${port}`, { method: 'POST', body: JSON.stringify(order) })).text()
  }
  return Promise.all(Array.from({ length: TRANSFERS }, send))
}

async function audit(db) {
  const { rows } = await db.query(`
    select count(*) filter (where status = 'paid') as paid,
           count(*) filter (where status = 'declined') as declined,
           (select sum(balance) from account) as total
    from transfer`)
  return rows[0]
}

const directory = process.argv[2] ?? (await mkdtemp(join(tmpdir(), 'furlong-bank-')))
const db = await open(directory)
await db.exec(SCHEMA)
const before = await audit(db)
const server = await listen(db)
const answers = await sendTransfers(server.address().port)
const count = (status) => answers.filter((answer) => answer === status).length
console.log(
  `${TRANSFERS} concurrent transfers: ${count('paid')} paid, ${count('declined')} declined by a CHECK constraint`,
)
server.close().closeAllConnections()
await db.close()

const reopened = await open(directory)
const after = await audit(reopened)
const { ok } = await reopened.verify()
await reopened.close()
if (process.argv[2] === undefined) await rm(directory, { recursive: true })

const [paid, declined] = [after.paid - before.paid, after.declined - before.declined]
console.log(`After reopening: ${paid} paid, ${declined} declined, ${after.total} in all accounts`)
const isWhole = ok && paid === count('paid') && paid + declined === TRANSFERS && after.total === before.total
console.log(isWhole ? 'The books balance.' : 'The books do not balance.')
process.exitCode = isWhole ? 0 : 1
