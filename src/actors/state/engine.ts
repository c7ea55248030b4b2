import type { Host } from '../../host/host.ts'
import type { ActorObserver } from '../../host/observer.ts'
import type { Catalog } from '../../sql/catalog/catalog.ts'
import type { ObjectId } from '../../sql/catalog/objects.ts'
import type { LockActivity, SessionActivity } from '../../sql/system/session-services.ts'
import type { Environment } from '../../sql/types/type.ts'
import type { StoreAccess } from '../../store/access.ts'
import type { CommitRequest } from '../../store/contract.ts'
import type { callSqlFunction } from '../commands/call-sql-function.ts'
import type { LockMessage } from '../lock/messages.ts'
import type { Channels } from '../notifications/channels.ts'
import type { StatementCache } from '../query/statement-cache.ts'
import type { RoutineRegistry } from '../routines/routine-registry.ts'
import type { CounterTable } from '../shared/counter-table.ts'
import type { Settings } from '../shared/settings.ts'
import type { Delegate } from '../statement/delegate.ts'
import type { LobHandle } from './lob-handle.ts'

/** Where to send an actor's messages. */
export interface Address<Message> {
  send(message: Message): void
}

/** The address itself, unless there is an observer to show each message to once it has been handled. */
export function observed<Message extends { readonly type: string }>(
  address: Address<Message>,
  observer: ActorObserver | undefined,
): Address<Message> {
  if (observer === undefined) return address
  return {
    send(message: Message): void {
      address.send(message)
      observer.received(message)
    },
  }
}

/** What commits publish besides rows. It is replaced in the same step that makes the rows visible. */
export interface Published {
  readonly catalog: Catalog
  /** For each table, how many commits have given one of its rows a new primary key. */
  readonly keyChanges: ReadonlyMap<ObjectId, number>
}

export interface SessionDirectory {
  activity(): readonly SessionActivity[]
  locks(): readonly LockActivity[]
  signal(id: number, signal: 'cancel' | 'terminate'): boolean
}

/** What every session of one database shares. */
export interface Engine {
  readonly host: Host
  readonly store: StoreAccess
  readonly locks: Address<LockMessage>
  readonly storage: Address<{ readonly type: 'commit'; readonly request: CommitRequest }>
  readonly sessions: SessionDirectory
  readonly counters: CounterTable
  readonly statements: StatementCache
  readonly routines: RoutineRegistry
  /** Handed in, since statements and the functions that they call each run the other. */
  readonly callSqlFunction: typeof callSqlFunction
  readonly channels: Channels
  readonly defaults: Settings
  readonly int8: Environment['int8']
  /** Tables under an explicit LOCK TABLE in access exclusive mode: the only locks that readers heed. */
  readonly fencedTables: ObjectId[]
  published: Published
  /** Set, before the first session, if the data is on a server. */
  delegate: Delegate | undefined
  /** How many handles to large objects its sessions have made. */
  lobCount: number
  /** Makes the object that the application gets for a handle. */
  exposeLob(handle: LobHandle): object
}
