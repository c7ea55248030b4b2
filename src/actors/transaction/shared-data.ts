import type { Catalog } from '../../sql/catalog/catalog.ts'
import type { ObjectId } from '../../sql/catalog/objects.ts'
import { ClaimBoard } from '../../sql/execute/claims.ts'
import type { StoreAccess } from '../../store/access.ts'
import type { CommitRequest } from '../../store/contract.ts'
import { Channels } from '../notifications/channels.ts'
import type { Address } from '../shared/address.ts'
import { CounterTable } from '../shared/counter-table.ts'
import type { Certifier } from './serializable/certifier.ts'

/** What commits publish besides rows. It is replaced in the same step that makes the rows visible. */
export interface Published {
  readonly catalog: Catalog
  /** For each table, how many commits have given one of its rows a new primary key. */
  readonly keyChanges: ReadonlyMap<ObjectId, number>
}

type StorageAddress = Address<{ readonly type: 'commit'; readonly request: CommitRequest }>

/** What the transactions of one database read from and commit to. */
export class SharedData {
  readonly store: StoreAccess
  readonly storage: StorageAddress
  readonly counters: CounterTable
  readonly channels = new Channels()
  readonly claims = new ClaimBoard()
  readonly certifier: Certifier
  published: Published

  constructor(store: StoreAccess, storage: StorageAddress, catalog: Catalog, certifier: Certifier) {
    this.certifier = certifier
    this.store = store
    this.storage = storage
    this.counters = new CounterTable(store.latest)
    this.published = { catalog, keyChanges: new Map() }
  }
}
