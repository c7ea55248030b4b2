/** PostgreSQL's lock modes. Each family has its own conflict table, and a lock has modes of one family only. */
import type { RowLockMode } from '../../sql/bind/algebra.ts'
import type { TableLockMode } from '../../sql/execute/execution.ts'
import type { AdvisoryLock } from '../../sql/system/session-services.ts'

export interface LockMode {
  readonly name: string
  /** Its place in its family. */
  readonly index: number
  /** One bit for each mode of the family that it conflicts with. */
  readonly conflicts: number
  /** Held until it is unlocked or the session ends, whatever becomes of transactions. */
  readonly outlastsTransaction: boolean
  /** Whether it is granted ahead of waiters that it conflicts with, as long as no holder is in its way. */
  readonly overtakes: boolean
}

/** `conflicts` is the mode's row of the conflict table, with an X for each conflict. */
function mode(index: number, name: string, conflicts: string, outlastsTransaction = false): LockMode {
  const mask = [...conflicts].reduce((bits, cell, column) => (cell === 'X' ? bits | (1 << column) : bits), 0)
  return { name, index, conflicts: mask, outlastsTransaction, overtakes: false }
}

export const ROW_MODES: Readonly<Record<RowLockMode, LockMode>> = {
  'key share': { ...mode(0, 'ForKeyShare', '...X'), overtakes: true },
  share: mode(1, 'ForShare', '..XX'),
  'no key update': mode(2, 'ForNoKeyUpdate', '.XXX'),
  update: mode(3, 'ForUpdate', 'XXXX'),
}

export const TABLE_MODES: Readonly<Record<TableLockMode, LockMode>> = {
  'access share': mode(0, 'AccessShareLock', '.......X'),
  'row share': mode(1, 'RowShareLock', '......XX'),
  'row exclusive': mode(2, 'RowExclusiveLock', '....XXXX'),
  'share update exclusive': mode(3, 'ShareUpdateExclusiveLock', '...XXXXX'),
  share: mode(4, 'ShareLock', '..XX.XXX'),
  'share row exclusive': mode(5, 'ShareRowExclusiveLock', '..XXXXXX'),
  exclusive: mode(6, 'ExclusiveLock', '.XXXXXXX'),
  'access exclusive': mode(7, 'AccessExclusiveLock', 'XXXXXXXX'),
}

/** Taken on a table beside an explicit access exclusive lock. While it is held, readers lock the table too. */
export const FENCE_MODE: LockMode = mode(8, 'ReaderFence', '........')

/** Each scope has its own pair of modes, so that a session can hold one key in both and release them apart. */
const ADVISORY_MODES = {
  transaction: { shared: mode(0, 'ShareLock', '.X.X'), exclusive: mode(1, 'ExclusiveLock', 'XXXX') },
  session: { shared: mode(2, 'ShareLock', '.X.X', true), exclusive: mode(3, 'ExclusiveLock', 'XXXX', true) },
}

export function advisoryMode({ scope, shared }: AdvisoryLock): LockMode {
  return ADVISORY_MODES[scope][shared ? 'shared' : 'exclusive']
}

export function conflict(first: LockMode, second: LockMode): boolean {
  return (first.conflicts & (1 << second.index)) !== 0
}
