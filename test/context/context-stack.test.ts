import { describe, expect, test } from 'vitest'
import { ContextStack } from '../../src/context/context-stack.ts'
import { rollbackOrStop } from '../../src/context/rollback.ts'
import { SessionContext } from '../../src/context/session-context.ts'
import { SqlError, sqlError } from '../../src/context/sql-error.ts'
import { StatementContext } from '../../src/context/statement-context.ts'
import { TransactionContext } from '../../src/context/transaction-context.ts'

/** A session, a transaction and a statement that note each step of their cleanup, and fail at the steps named. */
function stackOfThree(failures = {}, { savepoint = true } = {}) {
  const steps = []
  const step = (name) => () => {
    steps.push(name)
    if (failures[name]) throw failures[name]
  }
  const stack = new ContextStack()
  stack.push(new SessionContext(1)).own({ release: step('session resource') })
  const transaction = stack.push(new TransactionContext({ description: 'a transaction' }))
  transaction.own({ release: () => rollbackOrStop({ rollback: step('transaction rollback') }) })
  transaction.own({ release: step('transaction resource') })
  const statement = stack.push(
    new StatementContext('select 1', savepoint ? { rollback: step('savepoint rollback') } : undefined),
  )
  statement.own({ release: step('older resource') })
  statement.own({ release: step('newer resource') })
  return { stack, statement, steps }
}

const kinds = (contexts) => contexts.map(({ kind }) => kind)
const STATEMENT_RESOURCES = ['newer resource', 'older resource']
const TRANSACTION_STEPS = ['transaction resource', 'transaction rollback']

describe('an error unwinds as far as its severity', () => {
  test.each([
    ['unique_violation', ['statement'], ['savepoint rollback']],
    ['deadlock_detected', ['statement', 'transaction'], TRANSACTION_STEPS],
    ['admin_shutdown', ['statement', 'transaction', 'session'], [...TRANSACTION_STEPS, 'session resource']],
    ['io_error', ['statement', 'transaction', 'session'], [...TRANSACTION_STEPS, 'session resource']],
  ])('%s', (condition, unwound, laterSteps) => {
    const { stack, steps } = stackOfThree()
    const error = stack.cleanupOnError(sqlError(condition, 'failed'))
    expect(kinds(error.contexts)).toEqual(unwound)
    expect(steps).toEqual([...STATEMENT_RESOURCES, ...laterSteps])
    expect(stack.describe()).toHaveLength(3 - unwound.length)
  })
})

test('a statement without a savepoint rolls back its parent', () => {
  const { stack } = stackOfThree({}, { savepoint: false })
  const error = stack.cleanupOnError(sqlError('unique_violation', 'failed'))
  expect(kinds(error.contexts)).toEqual(['statement', 'transaction'])
  expect(error.severity).toBe('statement')
  expect(stack.innermost('transaction')).toBeUndefined()
  expect(stack.innermost('session')?.description).toBe('session 1')
})

test('a handler that throws no more than the error is noted, and the walk goes on', () => {
  const minor = sqlError('division_by_zero', 'in cleanup')
  const { stack, steps } = stackOfThree({ 'newer resource': minor })
  const error = stack.cleanupOnError(sqlError('unique_violation', 'first'))
  expect(error).toMatchObject({ code: '23505', severity: 'statement', suppressed: [minor] })
  expect(steps).toEqual([...STATEMENT_RESOURCES, 'savepoint rollback'])
})

test('a handler that throws something more severe restarts the walk, and nothing is released twice', () => {
  const severe = sqlError('deadlock_detected', 'in cleanup')
  const { stack, steps } = stackOfThree({ 'newer resource': severe })
  const error = stack.cleanupOnError(sqlError('unique_violation', 'first'))
  expect(error).toMatchObject({ code: '23505', severity: 'transaction', suppressed: [severe] })
  expect(kinds(error.contexts)).toEqual(['statement', 'transaction'])
  expect(steps).toEqual([...STATEMENT_RESOURCES, ...TRANSACTION_STEPS])
})

test('a rollback that fails stops the database', () => {
  const { stack } = stackOfThree({ 'savepoint rollback': new Error('broken') })
  const error = stack.cleanupOnError(sqlError('unique_violation', 'first'))
  expect(error).toMatchObject({ code: '23505', severity: 'database', suppressed: [{ code: 'XX000' }] })
  expect(stack.describe()).toEqual([])
})

test('an exception that is not a SqlError ends the session', () => {
  const bug = new TypeError('oops')
  const error = stackOfThree().stack.cleanupOnError(bug)
  expect(error).toBeInstanceOf(SqlError)
  expect(error).toMatchObject({ code: 'XX000', severity: 'session', cause: bug })
})

test('a context that ends well releases its resources and undoes nothing', () => {
  const { stack, statement, steps } = stackOfThree()
  stack.pop(statement)
  expect(steps).toEqual(STATEMENT_RESOURCES)
  expect(kinds(stack.describe())).toEqual(['session', 'transaction'])
})
