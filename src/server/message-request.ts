import { type Backend, type Reply, Request, runStatement, type Session } from '../actors/index.ts'
import { SqlError } from '../context/sql-error.ts'
import type { Task } from '../context/task.ts'

/** A session's work on one message. Any error in it does to the transaction what a failed statement does. */
export class MessageRequest extends Request<void> {
  /** Whether the message only gets a statement ready, as Parse, Bind and Describe do. */
  readonly isPreparatory: boolean
  readonly #work: () => Task<void>

  constructor(work: () => Task<void>, isPreparatory: boolean, reply: Reply<void>) {
    super({}, reply)
    this.isPreparatory = isPreparatory
    this.#work = work
  }

  *run(session: Session, backend: Backend): Task<void> {
    try {
      yield* this.#work()
    } catch (thrown) {
      if (session.statement !== undefined || !(thrown instanceof SqlError)) throw thrown
      const attempt = (): never => {
        throw thrown
      }
      yield* runStatement(session, backend, { text: 'a message from the client', endsFailure: true, attempt })
    }
  }
}
