import type { LobHandle } from '../../actors/index.ts'
import { SqlBlob } from './sql-blob.ts'
import { SqlClob } from './sql-clob.ts'

/** The engine lies below the client, and is given this to make the objects in its results. */
export function exposeLob(handle: LobHandle): object {
  return handle.kind === 'blob' ? new SqlBlob(handle) : new SqlClob(handle)
}
