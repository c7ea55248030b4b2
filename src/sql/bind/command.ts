/** Statements that steer the session or its transaction, rather than read or write data. */
import type { DefElem, LockStmt, Node, RangeVar, TransactionStmt, VariableSetStmt } from 'libpg-query'
import { required } from '../../context/invariant.ts'
import { sqlError, unsupported } from '../../context/sql-error.ts'
import type { ParsedStatement } from '../parse/parse.ts'
import { bindCall, type CallCommand } from './call.ts'
import { bindCopy, type CopyCommand } from './copy/command.ts'
import { bindCursorCommand, type CursorCommand } from './cursor-command.ts'
import { bindPreparedCommand, type PreparedCommand } from './prepared-command.ts'

export type Isolation = 'read committed' | 'repeatable read' | 'serializable'

/** In the parser's order, from 1. */
const TABLE_LOCK_MODES = [
  'access share',
  'row share',
  'row exclusive',
  'share update exclusive',
  'share',
  'share row exclusive',
  'exclusive',
  'access exclusive',
] as const

export type TableLockMode = (typeof TABLE_LOCK_MODES)[number]

export interface QualifiedName {
  readonly schema: string | undefined
  readonly name: string
}

/** Undefined restores the default. */
export interface SettingChange {
  readonly name: string
  readonly value: string | undefined
}

/** How a transaction ends. */
export interface Conclusion {
  readonly kind: 'commit' | 'rollback'
  /** Starts another with the same characteristics. */
  readonly chain: boolean
}

export type TransactionCommand =
  | { readonly kind: 'begin'; readonly tag: string; readonly modes: readonly SettingChange[] }
  | Conclusion
  | { readonly kind: 'savepoint' | 'release' | 'rollbackTo'; readonly name: string }

export type ChannelCommand =
  | { readonly kind: 'listen'; readonly channel: string }
  /** No channel means all. */
  | { readonly kind: 'unlisten'; readonly channel: string | undefined }
  | { readonly kind: 'notify'; readonly channel: string; readonly payload: string }

export type Command =
  | ChannelCommand
  | PreparedCommand
  | TransactionCommand
  | CursorCommand
  | CallCommand
  | CopyCommand
  | { readonly kind: 'set'; readonly tag: string; readonly changes: readonly SettingChange[]; readonly local: boolean }
  | { readonly kind: 'resetAll' }
  | { readonly kind: 'show'; readonly name: string }
  | { readonly kind: 'discard'; readonly target: string }
  | {
      readonly kind: 'lock'
      readonly tables: readonly QualifiedName[]
      readonly mode: TableLockMode
      readonly nowait: boolean
    }
  /** No names means all. */
  | { readonly kind: 'setConstraints'; readonly names: readonly QualifiedName[]; readonly deferred: boolean }
  | { readonly kind: 'explain'; readonly query: ParsedStatement; readonly analyze: boolean; readonly costs: boolean }

/** Undefined if the statement is not a command. */
export function bindCommand(statement: ParsedStatement): Command | undefined {
  const { node } = statement
  if ('TransactionStmt' in node) return bindTransaction(node.TransactionStmt)
  if ('VariableSetStmt' in node) return bindSet(node.VariableSetStmt)
  if ('VariableShowStmt' in node) return { kind: 'show', name: node.VariableShowStmt.name ?? '' }
  if ('DiscardStmt' in node) return { kind: 'discard', target: (node.DiscardStmt.target ?? '').replace('DISCARD_', '') }
  if ('LockStmt' in node) return bindLock(node.LockStmt)
  if ('ConstraintsSetStmt' in node) {
    const { constraints, deferred = false } = node.ConstraintsSetStmt
    return { kind: 'setConstraints', names: namesOf(constraints), deferred }
  }
  if ('ExplainStmt' in node) {
    const query = { ...statement, node: required(node.ExplainStmt.query, 'the statement to explain') }
    return { kind: 'explain', query, ...explainOptions(node.ExplainStmt.options) }
  }
  if ('CopyStmt' in node) return bindCopy(node.CopyStmt, statement)
  if ('CallStmt' in node) return bindCall(required(node.CallStmt.funccall, 'the call'), statement)
  if ('ListenStmt' in node) return { kind: 'listen', channel: node.ListenStmt.conditionname ?? '' }
  if ('UnlistenStmt' in node) return { kind: 'unlisten', channel: node.UnlistenStmt.conditionname }
  if ('NotifyStmt' in node) {
    const { conditionname = '', payload = '' } = node.NotifyStmt
    return { kind: 'notify', channel: conditionname, payload }
  }
  return bindPreparedCommand(statement) ?? bindCursorCommand(statement)
}

function bindTransaction({ kind, options, savepoint_name: name = '', chain = false }: TransactionStmt): Command {
  switch (kind) {
    case 'TRANS_STMT_BEGIN':
      return { kind: 'begin', tag: 'BEGIN', modes: transactionModes(options, '') }
    case 'TRANS_STMT_START':
      return { kind: 'begin', tag: 'START TRANSACTION', modes: transactionModes(options, '') }
    case 'TRANS_STMT_COMMIT':
      return { kind: 'commit', chain }
    case 'TRANS_STMT_ROLLBACK':
      return { kind: 'rollback', chain }
    case 'TRANS_STMT_SAVEPOINT':
      return { kind: 'savepoint', name }
    case 'TRANS_STMT_RELEASE':
      return { kind: 'release', name }
    case 'TRANS_STMT_ROLLBACK_TO':
      return { kind: 'rollbackTo', name }
    default:
      throw unsupported('two-phase commit')
  }
}

/** The parser names each mode after its setting: transaction_isolation, transaction_read_only, transaction_deferrable. */
function transactionModes(options: Node[] | undefined, prefix: '' | 'default_'): SettingChange[] {
  return optionsOf(options).map(({ defname = '', arg }) => ({ name: prefix + defname, value: arg && literalText(arg) }))
}

export function bindSet({ kind, name = '', args, is_local: local = false }: VariableSetStmt): Command {
  switch (kind) {
    case 'VAR_SET_VALUE': {
      const quote = name === 'search_path' ? quoteListItem : (text: string): string => text
      const value = (args ?? []).map((arg) => quote(literalText(arg))).join(', ')
      return { kind: 'set', tag: 'SET', changes: [{ name, value }], local }
    }
    case 'VAR_SET_DEFAULT':
    case 'VAR_RESET':
      return { kind: 'set', tag: kind === 'VAR_RESET' ? 'RESET' : 'SET', changes: [{ name, value: undefined }], local }
    case 'VAR_RESET_ALL':
      return { kind: 'resetAll' }
    case 'VAR_SET_MULTI':
      if (name === 'TRANSACTION SNAPSHOT') throw unsupported('SET TRANSACTION SNAPSHOT')
      return {
        kind: 'set',
        tag: 'SET',
        changes: transactionModes(args, name === 'TRANSACTION' ? '' : 'default_'),
        local,
      }
    default:
      throw unsupported('SET … FROM CURRENT')
  }
}

function quoteListItem(item: string): string {
  return /^[a-z_][a-z0-9_]*$/.test(item) ? item : `"${item.replaceAll('"', '""')}"`
}

function bindLock({ relations, mode = 0, nowait = false }: LockStmt): Command {
  return { kind: 'lock', tables: namesOf(relations), mode: required(TABLE_LOCK_MODES[mode - 1], 'a lock mode'), nowait }
}

function explainOptions(options: Node[] | undefined): { analyze: boolean; costs: boolean } {
  const chosen = { analyze: false, costs: true }
  for (const { defname = '', arg } of optionsOf(options)) {
    const value = arg === undefined ? 'true' : literalText(arg).toLowerCase()
    if (defname === 'format' && value === 'text') continue
    if (defname === 'format') throw unsupported(`EXPLAIN (FORMAT ${value.toUpperCase()})`)
    const isOn = ['true', 'on', '1'].includes(value)
    if (!isOn && !['false', 'off', '0'].includes(value)) {
      throw sqlError('syntax_error', `${defname} requires a Boolean value`)
    }
    if (defname === 'analyze' || defname === 'costs') chosen[defname] = isOn
    else if (isOn) throw unsupported(`EXPLAIN (${defname.toUpperCase()})`)
  }
  return chosen
}

function optionsOf(nodes: Node[] = []): DefElem[] {
  return nodes.flatMap((node) => ('DefElem' in node ? [node.DefElem] : []))
}

function namesOf(nodes: Node[] = []): QualifiedName[] {
  return nodes.flatMap((node) => ('RangeVar' in node ? [nameOf(node.RangeVar)] : []))
}

function nameOf({ catalogname, schemaname, relname = '' }: RangeVar): QualifiedName {
  if (catalogname !== undefined) throw unsupported('a cross-database reference')
  return { schema: schemaname, name: relname }
}

export function literalText(node: Node): string {
  if ('String' in node) return node.String.sval ?? ''
  if ('Integer' in node) return String(node.Integer.ival ?? 0)
  if ('Boolean' in node) return String(node.Boolean.boolval ?? false)
  // The grammar allows a cast only in SET TIME ZONE INTERVAL '…'.
  if ('TypeCast' in node && node.TypeCast.arg) return `interval '${literalText(node.TypeCast.arg)}'`
  if (!('A_Const' in node)) throw unsupported('a setting that is not a plain literal')
  const { sval, ival, fval } = node.A_Const
  return ival === undefined ? (fval?.fval ?? sval?.sval ?? '') : String(ival.ival ?? 0)
}
