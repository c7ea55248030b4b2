/** Triggers that await, change rows, run statements of their own, swallow errors and fail. */
import type { RoutineContext } from '../../client/routines.ts'
import { hasCondition } from '../../context/sql-error.ts'
import type { Scenario } from '../scenario.ts'
import { range, refusal } from './outcome.ts'
import { ownedWorkload } from './owned.ts'

const FORBIDDEN_AMOUNT = 13
const WRITES = { returns: 'trigger', sqlAllowed: 'modifies sql data' } as const

/** The audit has a row for each sale, and the total, kept by a trigger on the audit, is their sum. */
interface Books {
  readonly sales: readonly number[]
  readonly audited: readonly number[]
  readonly total: number
}

export const triggers: Scenario = ownedWorkload<Books>({
  initial: booksOf([]),

  async create(db, { sleep }): Promise<void> {
    db.function('double_it', { returns: 'trigger' }, ({ trigger }) => {
      if (trigger.new?.amount === FORBIDDEN_AMOUNT) throw new Error('unlucky')
      return { ...trigger.new, amount: Number(trigger.new?.amount) * 2 }
    })
    db.function('audit_it', WRITES, async (context) => {
      const { old, new: row } = context.trigger
      if (row === null) await context.query('delete from audit where owner = $1 and id = $2', [old?.owner, old?.id])
      else {
        await sleep(0.1)
        await context.query('insert into audit values ($1, $2, $3)', [row.owner, row.id, row.amount])
      }
    })
    db.function('total_it', WRITES, keepTotal)
    await db.exec(`begin;
      create table sale (owner int, id int, amount int, primary key (owner, id));
      create table audit (owner int, id int, amount int, primary key (owner, id));
      create table total (owner int primary key, amount int);
      create trigger a before insert on sale for each row execute function double_it();
      create trigger b after insert or delete on sale for each row execute function audit_it();
      create trigger c after insert or delete on audit for each row execute function total_it();
      commit`)
  },

  async read(tx, owner): Promise<Books> {
    const { rows } = await tx.query<Books>(
      `select array(select amount from sale where owner = $1 order by id) as sales,
        array(select amount from audit where owner = $1 order by id) as audited,
        coalesce((select amount from total where owner = $1), 0) as total`,
      [owner],
    )
    return { ...booksOf([]), ...rows[0] }
  },

  async change(tx, owner, books, dice): Promise<Books> {
    const { sales } = books
    if (dice.chance(0.25)) {
      const kept = dice.below(sales.length + 1)
      await tx.query('delete from sale where owner = $1 and id > $2', [owner, kept])
      return booksOf(sales.slice(0, kept))
    }
    const amounts = range(1 + dice.below(3), 1 + dice.below(FORBIDDEN_AMOUNT))
    const text =
      'insert into sale select $1, $2 + n, amount from unnest($3::int[]) with ordinality as given (amount, n)'
    const insert = tx.query(text, [owner, sales.length, amounts])
    if (amounts.includes(FORBIDDEN_AMOUNT)) return refusal(insert, 'external_routine_exception').then(() => books)
    return insert.then(() => booksOf([...sales, ...amounts.map((amount) => amount * 2)]))
  },
})

async function keepTotal(context: RoutineContext): Promise<void> {
  const { old, new: row } = context.trigger
  const parameters = [(row ?? old)?.owner, Number(row?.amount ?? 0) - Number(old?.amount ?? 0)]
  try {
    await context.query('insert into total values ($1, $2)', parameters)
  } catch (error) {
    if (!hasCondition(error, 'unique_violation')) throw error
    await context.query('update total set amount = amount + $2 where owner = $1', parameters)
  }
}

function booksOf(sales: readonly number[]): Books {
  return { sales, audited: sales, total: sales.reduce((sum, amount) => sum + amount, 0) }
}
