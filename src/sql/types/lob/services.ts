import type { Task } from '../../../context/task.ts'
import type { Draft } from '../../../store/lob/draft.ts'
import type { LobStore } from '../../../store/lob/lob-store.ts'
import type { Lob } from '../../../store/lob/node.ts'
import type { LobEditor } from './editor.ts'
import type { LobKind } from './kind.ts'

export type { LobKind }

/** What large objects need of the statement that uses them. A locator that is not good for `kind` here is 0F001. */
export interface LobServices {
  readonly store: LobStore
  /** Keeps a value readable until the statement ends. */
  keep(value: Lob): Lob
  /** A draft of the value, which the statement owns. */
  draftOf(value: Lob): Draft
  /** A new handle, as the application sees it. */
  handleFor(kind: LobKind, value: Lob): object
  /** Undefined if the object is no handle. */
  valueOfHandle(kind: LobKind, object: unknown): Lob | undefined
  createLocator(kind: LobKind, value: Lob): number
  useLocator<T>(kind: LobKind, locator: number, work: (editor: LobEditor) => Task<T>): Task<T>
  releaseLocator(kind: LobKind, locator: number): void
}
