/**
 * Statement → trigger → function → nested statement, with a cursor and a large object open in the
 * transaction, the trigger and the function. An error of each severity strikes at each depth.
 */
import { describe, expect, test } from 'vitest'
import { openOn } from '../../src/client/open.ts'
import { sqlError } from '../../src/context/sql-error.ts'
import { createMemoryHost } from '../../src/host/node-host.ts'
import { column, failureOf } from '../support/concurrency.ts'
import { checked } from '../support/database.ts'

const CONDITIONS = {
  statement: 'division_by_zero',
  transaction: 'serialization_failure',
  session: 'admin_shutdown',
  database: 'io_error',
}
const SEVERITIES = Object.keys(CONDITIONS)

/** `random()` is where the error comes from, in whichever statement is told to call it. */
const STRIKE = 'case when $1 then random() end'
const OUTER = `insert into t values (2) returning ${STRIKE}`
const IN_TRIGGER = `select work(), ${STRIKE}`
const IN_FUNCTION = `insert into log values (3) returning ${STRIKE}`
const FETCHED = `select ${STRIKE} from generate_series(1, 9)`

/** What lies above the transaction's own large object when each strikes, innermost first. */
const ABOVE = {
  [OUTER]: [OUTER],
  [IN_TRIGGER]: [IN_TRIGGER, 'lob', OUTER],
  [IN_FUNCTION]: [IN_FUNCTION, 'lob', IN_TRIGGER, 'lob', OUTER],
  [FETCHED]: [FETCHED, 'lob', IN_TRIGGER, 'lob', OUTER],
}
const BELOW = {
  statement: [],
  transaction: ['lob', 'transaction'],
  session: ['lob', 'transaction', 'session'],
  database: ['lob', 'transaction', 'session'],
}

const labelOf = ({ kind, description }) => (kind === 'statement' ? description : kind)

/** With `handler`, the cleanup of that context throws an error of `handler.severity`, each time it is run. */
async function strike(where, severity, handler) {
  const base = createMemoryHost()
  const popped = []
  const watcher = {
    pushed() {},
    received() {},
    running() {},
    stopped() {},
    popped: (context, error) => error && popped.push(labelOf(context)),
    cleaning(context) {
      if (labelOf(context) === handler?.label) throw sqlError(CONDITIONS[handler.severity], 'in a handler')
    },
  }
  const first = sqlError(CONDITIONS[severity], 'the first error')
  let isArmed = false
  const next = () => {
    if (isArmed) throw first
    return 0.5
  }
  const host = {
    ...base,
    random: { next, bytes: (count) => base.random.bytes(count) },
    observer: { watch: () => watcher },
  }
  const db = await openOn(host, '/db', {})

  const handles = []
  const openBoth = async (target, text = 'select generate_series(1, 9)', params = []) => {
    const [blob, cursor] = [await target.createBlob(), await target.cursor(text, params)]
    await blob.setBytes(1, new Uint8Array(600_000))
    handles.push({ blob, cursor })
    return cursor
  }
  db.function('work', { sqlAllowed: 'modifies sql data' }, async (ctx) => {
    const cursor = await openBoth(ctx, FETCHED, [where === FETCHED])
    await ctx.query(IN_FUNCTION, [where === IN_FUNCTION])
    await cursor.next()
  })
  db.function('fire', { returns: 'trigger', sqlAllowed: 'modifies sql data' }, async (ctx) => {
    await openBoth(ctx)
    await ctx.query('insert into log values (2)')
    await ctx.query(IN_TRIGGER, [where === IN_TRIGGER])
  })
  await db.exec(`
    create table t (id int); create table log (id int); insert into log values (0);
    create trigger fire before insert on t for each row execute function fire()`)
  const session = await db.session()
  await session.exec('begin; insert into log values (1)')
  await openBoth(session)
  isArmed = true
  const error = await failureOf(session.query(OUTER, [where === OUTER]))
  isArmed = false
  expect(error).toBe(first)
  return { db, host: base, session, error, popped: [...popped], handles }
}

async function expectOutcome({ db, host, session, error, popped, handles }, where, severity) {
  const unwound = [...ABOVE[where], ...BELOW[severity]]
  expect({ severity: error.severity, contexts: error.contexts.map(labelOf), popped }).toEqual({
    severity,
    contexts: unwound,
    popped: unwound,
  })

  const [ofTransaction, ...ofRoutines] = handles
  const survives = severity === 'statement'
  for (const { blob, cursor } of survives ? ofRoutines : handles) {
    expect((await failureOf(blob.length())).code).toBe('0F001')
    await failureOf(cursor.next())
  }
  if (survives) {
    expect(await db.inspect()).toMatchObject({ transactions: 1, cursors: 1, lobs: 1 })
    expect([await ofTransaction.blob.length(), await ofTransaction.cursor.next()]).toEqual([
      600_000,
      { generate_series: 1 },
    ])
  } else {
    expect(await db.inspect()).toMatchObject({
      transactions: 0,
      locks: 0,
      snapshots: 0,
      cursors: 0,
      lobs: 0,
      tempBytes: 0,
    })
  }

  const ending = await session.query('commit').then(
    ({ command }) => command,
    ({ code }) => code,
  )
  expect(ending).toBe({ statement: 'COMMIT', transaction: 'ROLLBACK', session: '08003', database: '08003' }[severity])
  if (severity === 'database') {
    expect((await failureOf(db.query('select 1'))).code).toBe('08003')
    await db.close()
  }
  const after = checked(severity === 'database' ? await openOn(host, '/db', {}) : db)
  expect(await column(after, 'table log union all table t')).toEqual(survives ? [0, 1] : [0])
}

describe.each(Object.keys(ABOVE))('in %s', (where) => {
  test.each(SEVERITIES)('an error of %s severity', async (severity) => {
    const outcome = await strike(where, severity)
    expect(outcome.error.suppressed).toEqual([])
    await expectOutcome(outcome, where, severity)
  })

  const labels = [...new Set(ABOVE[where])]
  const cases = SEVERITIES.flatMap((severity) =>
    labels.flatMap((label) => SEVERITIES.map((raised) => [severity, label, raised])),
  )
  test.each(cases)(
    'an error of %s severity, when the handler of %s throws one of %s severity',
    async (severity, label, raised) => {
      const outcome = await strike(where, severity, { label, severity: raised })
      expect(new Set(outcome.error.suppressed.map(({ message }) => message))).toEqual(new Set(['in a handler']))
      await expectOutcome(
        outcome,
        where,
        SEVERITIES[Math.max(SEVERITIES.indexOf(severity), SEVERITIES.indexOf(raised))],
      )
    },
  )
})
