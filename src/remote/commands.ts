/** The statements that steer a session. It checks and takes each step as it does embedded, and the server follows. */
import { changeSetting, controlTransaction, type StatementCall, type StatementExecution } from '../actors/index.ts'
import { unsupported } from '../context/sql-error.ts'
import type { Task } from '../context/task.ts'
import type { Command, TransactionCommand } from '../sql/bind/command.ts'
import type { Link } from './link.ts'

/** The session enforces these itself. */
const OWN_SETTINGS = ['on_error', 'statement_timeout', 'idle_in_transaction_session_timeout']
/** These decide how values are read and printed, so both sides must accept a change. */
const SHARED_SETTINGS = [
  'timezone',
  'datestyle',
  'intervalstyle',
  'client_encoding',
  'extra_float_digits',
  'standard_conforming_strings',
]
const TRANSACTION_KINDS = ['begin', 'commit', 'rollback', 'savepoint', 'release', 'rollbackTo']

export function isTransactionCommand(command: Command): command is TransactionCommand {
  return TRANSACTION_KINDS.includes(command.kind)
}

export function isOwnSetting(command: Command): boolean {
  const name = command.kind === 'set' ? command.changes[0]?.name : command.kind === 'show' ? command.name : undefined
  return OWN_SETTINGS.includes(name?.toLowerCase() ?? '')
}

/** A savepoint would forbid it, or undo it. */
export function setsTransactionMode(command: Command): boolean {
  return command.kind === 'set' && /^transaction_/i.test(command.changes[0]?.name ?? '')
}

/** Call before the server runs the command. If it refuses, this is undone with the statement. */
export function followSettings(command: Command, { transaction }: StatementExecution): void {
  if (resetsAll(command)) {
    const { initial } = transaction.state.settings
    transaction.change({ settings: initial, lastingSettings: initial })
  }
  if (command.kind !== 'set') return
  for (const change of command.changes) {
    if (SHARED_SETTINGS.includes(change.name.toLowerCase())) changeSetting(transaction, change, command.local)
  }
}

/** Call after the server has run the command. Behind a pooler, a reset goes back to the server's values and not to ours. */
export function restoreDefaults(command: Command, { connection }: Link): void {
  if (resetsAll(command)) connection.restoreSettings('session')
  if (command.kind !== 'set') return
  for (const { name, value } of command.changes) {
    if (value === undefined) connection.restoreSettings(command.local ? 'transaction' : 'session', name)
  }
}

function resetsAll(command: Command): boolean {
  return command.kind === 'resetAll' || (command.kind === 'discard' && command.target === 'ALL')
}

/** Savepoints go by depth on the server, since the session has decided which one a name means. Returns the tag. */
export function* steer(
  command: TransactionCommand,
  statement: StatementCall,
  link: Link | undefined,
  execution: StatementExecution,
): Task<string> {
  if ('chain' in command && command.chain) throw unsupported('AND CHAIN on a server')
  const { transaction, session } = execution
  const tag = controlTransaction(command, statement, execution)
  const depth = transaction.savepoints?.length ?? 0
  if (link === undefined) return tag
  if (command.kind === 'begin') {
    // If the server refuses, no block is left open.
    const { onError } = session
    session.onError = 'ends'
    yield* link.begin(transaction.context, statement.text)
    session.onError = onError
  } else if (command.kind === 'savepoint') yield* link.mirror(`SAVEPOINT furlong_${depth}`)
  else if (command.kind === 'release') yield* link.mirror(`RELEASE SAVEPOINT furlong_${depth + 1}`)
  else if (command.kind === 'rollbackTo') yield* link.mirror(`ROLLBACK TO SAVEPOINT furlong_${depth}`)
  else if (statement.conclusion?.kind === 'rollback') yield* link.rollback()
  return tag
}
