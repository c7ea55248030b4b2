/** What each transaction of a run read and wrote. Only a run that someone will read keeps these. */
import type { Key, KeyRange, Space } from '../../store/contract.ts'
import type { TraceEvent } from '../trace.ts'

export interface Read extends KeyRange {
  readonly space: Space
}

export interface Write {
  readonly space: Space
  readonly key: Key
  /** Undefined for an entry of an index. */
  readonly row: { readonly table: string; readonly name: string; readonly identity: string } | undefined
}

export interface StatementRecord {
  /** Its `values` grow as the statement runs. */
  readonly event: TraceEvent & { readonly values: string[] }
  readonly reads: Read[]
  readonly writes: Write[]
  /** The moment whose data it saw. */
  viewMs: number
  /** Whether or not it found rows to change. */
  isWrite: boolean
  hasRows: boolean
  error: string | undefined
}

export interface TransactionRecord {
  /** The lane of the client or service that it was run for. */
  readonly who: string
  readonly startMs: number
  readonly statements: StatementRecord[]
  endMs: number
  outcome: 'open' | 'committed' | 'in doubt' | 'ended' | 'rolled back'
}
