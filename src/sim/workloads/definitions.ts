/** Each client creates, alters, fills and drops a table of its own, inside transactions. */
import type { Transaction } from '../../client/transaction.ts'
import { hasCondition } from '../../context/sql-error.ts'
import type { Dice } from '../dice.ts'
import type { Scenario } from '../scenario.ts'
import { range, refusal } from './outcome.ts'
import { ownedWorkload } from './owned.ts'

interface Table {
  /** By name, with their types. */
  readonly columns: Readonly<Record<string, string>>
  readonly rows: readonly Readonly<Record<string, unknown>>[]
  readonly isIndexed: boolean
}

export const definitions: Scenario = ownedWorkload<Table | undefined>({
  initial: undefined,
  create: async () => {},

  async read(tx, owner): Promise<Table | undefined> {
    try {
      const { rows, fields } = await tx.query(`select * from t${owner} order by id`)
      const index = await tx.query<{ found: boolean }>('select to_regclass($1) is not null as found', [`t${owner}_n`])
      const columns = Object.fromEntries(fields.map(({ name, type }) => [name, type]))
      return { columns, rows, isIndexed: index.rows[0]?.found === true }
    } catch (error) {
      if (hasCondition(error, 'undefined_table') && error.severity === 'statement') return undefined
      throw error
    }
  },

  async change(tx, owner, table, dice): Promise<Table | undefined> {
    if (table !== undefined) return alter(tx, `t${owner}`, table, dice)
    const count = dice.below(12)
    await tx.query(`create table t${owner} as select id, id % 5 as n from generate_series(1, ${count}) id`)
    return { columns: { id: 'integer', n: 'integer' }, rows: range(count, 1).map(rowOf), isIndexed: false }
  },
})

function rowOf(id: number): Record<string, unknown> {
  return { id, n: id % 5 }
}

async function alter(tx: Transaction, name: string, table: Table, dice: Dice): Promise<Table | undefined> {
  const { columns, rows, isIndexed } = table
  const hasNote = 'note' in columns
  const run = (text: string, changes: Partial<Table>): Promise<Table> =>
    tx.query(text).then(() => ({ ...table, ...changes }))
  switch (dice.pick(['insert', 'insert', 'column', 'index', 'rewrite', 'unique', 'truncate', 'drop'])) {
    case 'insert': {
      const [first, last] = [rows.length + 1, rows.length + 6]
      const added = range(6, first).map((id) => ({ ...rowOf(id), ...(hasNote && { note: 'none' }) }))
      return run(`insert into ${name} select id, id % 5 from generate_series(${first}, ${last}) id`, {
        rows: [...rows, ...added],
      })
    }
    case 'column': {
      const { note: _, ...others } = columns
      if (hasNote)
        return run(`alter table ${name} drop note`, { columns: others, rows: rows.map(({ id, n }) => ({ id, n })) })
      return run(`alter table ${name} add note text default 'none'`, {
        columns: { ...columns, note: 'text' },
        rows: rows.map((row) => ({ ...row, note: 'none' })),
      })
    }
    case 'index':
      return run(isIndexed ? `drop index ${name}_n` : `create index ${name}_n on ${name} (n)`, {
        isIndexed: !isIndexed,
      })
    case 'rewrite': {
      const type = columns.n === 'integer' ? 'bigint' : 'integer'
      return run(`alter table ${name} alter n type ${type}`, { columns: { ...columns, n: type } })
    }
    case 'unique':
      if (rows.length > 5) await refusal(tx.query(`alter table ${name} add unique (n)`), 'unique_violation')
      return table
    case 'truncate':
      return run(`truncate ${name}`, { rows: [] })
    default:
      return tx.query(`drop table ${name}`).then(() => undefined)
  }
}
