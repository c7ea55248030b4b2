/** How large objects travel, a chunk at a time. Here they are the engine's own values, so handles work as they do embedded. */
import type { ResultColumn } from '../../actors/index.ts'
import type { Task } from '../../context/task.ts'
import { Intake, type Piece } from '../../sql/types/lob/intake.ts'
import type { LobKind } from '../../sql/types/lob/services.ts'
import type { SqlType } from '../../sql/types/type.ts'
import { Draft } from '../../store/lob/draft.ts'
import type { Lob } from '../../store/lob/node.ts'
import type { Link } from '../link.ts'

/** A reference is the text that stands for a value in a parameter or a row. */
export interface LobTransport {
  /** The statement that takes and gives references. */
  rewrite(text: string, parameters: readonly SqlType[], columns: readonly ResultColumn[]): string
  upload(kind: LobKind, value: Lob, link: Link): Task<string>
  download(kind: LobKind, reference: string, link: Link): Task<Lob>
  discard(kind: LobKind, reference: string, link: Link): Task<void>
}

/** Puts together a value that the running statement holds. `next` gives undefined at the end. */
export function* assemble(kind: LobKind, link: Link, next: () => Task<Piece | undefined>): Task<Lob> {
  const store = link.session.data.store.lobs
  const draft = link.statement.own(new Draft(store))
  const intake = new Intake(store, kind)
  for (let piece = yield* next(); piece !== undefined; piece = yield* next()) {
    for (const chunk of intake.take(piece, 'full')) yield* draft.append(chunk)
  }
  for (const chunk of intake.end()) yield* draft.append(chunk)
  return draft.value
}
