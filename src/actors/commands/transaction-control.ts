/** BEGIN, COMMIT, ROLLBACK and savepoints. */

import { rollbackOrStop } from '../../context/rollback.ts'
import { type SqlError, type SqlWarning, sqlError, unsupported } from '../../context/sql-error.ts'
import type { Conclusion, TransactionCommand } from '../../sql/bind/command.ts'
import type { RoutineFrame } from '../state/parts.ts'
import type { StatementExecution } from '../statement/statement-execution.ts'
import { changeSetting } from '../transaction/configure.ts'
import type { StatementCall } from './backend.ts'

const ALREADY_IN_BLOCK: SqlWarning = {
  level: 'warning',
  code: '25001',
  message: 'there is already a transaction in progress',
}
const NOT_IN_BLOCK: SqlWarning = { level: 'warning', code: '25P01', message: 'there is no transaction in progress' }

/** Returns the command tag. */
export function controlTransaction(
  command: TransactionCommand,
  statement: StatementCall,
  execution: StatementExecution,
): string {
  const { session, transaction } = execution
  const isManaged = statement.origin === 'manager'
  if (session.routine !== undefined) checkInRoutine(command, session.routine)
  switch (command.kind) {
    case 'begin':
      begin(command, statement, execution)
      return command.tag
    case 'commit':
    case 'rollback':
      return end(command, statement, execution)
    case 'savepoint':
      requireExplicitBlock('SAVEPOINT', execution)
      transaction.savepoints ??= []
      transaction.savepoints.push({ name: command.name, point: transaction.savepoint(), isManaged })
      return 'SAVEPOINT'
    case 'release':
      requireExplicitBlock('RELEASE SAVEPOINT', execution)
      // As in PostgreSQL, SET TRANSACTION READ ONLY under a savepoint ends with it.
      transaction.change({ readOnly: transaction.returnToSavepoint(command.name, isManaged).point.wasReadOnly })
      transaction.savepoints?.pop()
      return 'RELEASE'
    case 'rollbackTo':
      requireExplicitBlock('ROLLBACK TO SAVEPOINT', execution)
      if (session.lifecycle.isFailed && session.failure?.severity === 'transaction') throw session.abortedError()
      rollbackOrStop(transaction.returnToSavepoint(command.name, isManaged).point)
      if (session.lifecycle.isFailed) session.advance('recover')
      return 'ROLLBACK'
  }
}

function checkInRoutine({ kind }: TransactionCommand, { traits, isAtomic }: RoutineFrame): void {
  if (kind !== 'commit' && kind !== 'rollback') {
    throw unsupported('BEGIN or a savepoint inside a routine', {
      hint: 'Each of its statements has a savepoint of its own.',
    })
  }
  if (!isAtomic) return
  throw sqlError(
    'invalid_transaction_termination',
    `${traits.kind} ${traits.name} cannot ${kind === 'commit' ? 'commit' : 'roll back'}`,
    {
      hint: 'Only a procedure can, when it is called outside any transaction, function or trigger.',
    },
  )
}

export function requireBlock(action: string, { session }: StatementExecution): void {
  if (!session.isInTransaction) throw outsideBlock(action)
}

function requireExplicitBlock(action: string, execution: StatementExecution): void {
  if (!isInExplicitBlock(execution)) throw outsideBlock(action)
}

function isInExplicitBlock({ session }: StatementExecution): boolean {
  return session.lifecycle.isInBlock || session.routine !== undefined
}

function outsideBlock(action: string): SqlError {
  return sqlError('no_active_sql_transaction', `${action} can only be used in transaction blocks`)
}

function begin(
  { modes }: TransactionCommand & { kind: 'begin' },
  { origin }: StatementCall,
  execution: StatementExecution,
): void {
  const { session, transaction } = execution
  if (origin === 'call') {
    throw sqlError(
      'invalid_transaction_state',
      'a call on the database cannot begin a transaction: use db.transaction()',
      {
        hint: 'Each call runs in a session of its own. Use db.transaction(), or db.session() for BEGIN in SQL.',
      },
    )
  }
  if (session.lifecycle.isInBlock && origin === 'manager') {
    throw sqlError('active_sql_transaction', 'the session is already in a transaction', {
      hint: 'To nest, call transaction() on the handle that the body was given.',
    })
  }
  for (const mode of modes) changeSetting(transaction, mode, true)
  if (session.lifecycle.isInBlock) execution.warn(ALREADY_IN_BLOCK)
  else session.advance('begin')
}

function end({ kind, chain }: Conclusion, statement: StatementCall, execution: StatementExecution): string {
  const { session } = execution
  if (session.control.isManaged && statement.origin !== 'manager') {
    throw sqlError('invalid_transaction_termination', `${kind.toUpperCase()} cannot be used inside transaction()`, {
      hint: 'Return from the body to commit, or throw to roll back.',
    })
  }
  if (chain) requireExplicitBlock(`${kind.toUpperCase()} AND CHAIN`, execution)
  if (!isInExplicitBlock(execution)) execution.warn(NOT_IN_BLOCK)
  statement.conclusion = { kind: session.lifecycle.isFailed ? 'rollback' : kind, chain }
  return statement.conclusion.kind.toUpperCase()
}
