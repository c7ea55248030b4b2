import type { Task } from '../../context/task.ts'
import type { LobKind } from '../../sql/types/lob/services.ts'
import { EMPTY_LOB } from '../../store/lob/node.ts'
import type { Backend } from '../commands/backend.ts'
import type { LobHandle } from '../state/lob-handle.ts'
import type { Reply } from '../state/parts.ts'
import type { Session } from '../state/session.ts'
import { runStatement } from '../statement/run-statement.ts'
import { Request } from './requests.ts'

/** It waits its turn like any statement, which decides the transaction that it belongs to. */
export class CreateLobRequest extends Request<LobHandle> {
  readonly #kind: LobKind

  constructor(kind: LobKind, reply: Reply<LobHandle>) {
    super({}, reply)
    this.#kind = kind
  }

  run(session: Session, backend: Backend): Task<LobHandle> {
    const kind = this.#kind
    return runStatement(session, backend, {
      text: `create ${kind}`,
      *attempt() {
        return session.lobs.open(kind, EMPTY_LOB)
      },
    })
  }
}
