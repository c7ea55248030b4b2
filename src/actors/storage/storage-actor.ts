/**
 * The only writer of the store. It does one thing at a time, and whatever commits arrive meanwhile
 * go together in the next group, so the busier the database is, the more each sync carries.
 */
import { type CallbackActorLogic, fromCallback } from 'xstate'
import { type SqlError, sqlError, toSqlError } from '../../context/sql-error.ts'
import { type Task, waitFor } from '../../context/task.ts'
import type { Host } from '../../host/host.ts'
import type { ActorObserver } from '../../host/observer.ts'
import { runTask, TaskRunner } from '../../host/task-runner.ts'
import type { CommitRequest } from '../../store/contract.ts'
import type { Store } from '../../store/store.ts'

export interface StorageInput {
  readonly store: Store
  readonly host: Host
  /** Called once, if the store stops for good. Requests in flight and later ones fail with the same code. */
  onFailure(error: SqlError): void
}

type VerifyReply = (problems: string[]) => void
type CloseReply = (error: SqlError | undefined) => void

export type StorageEvent =
  | { readonly type: 'commit'; readonly request: CommitRequest }
  | { readonly type: 'verify'; readonly reply: VerifyReply }
  /** Finishes what is queued and checkpoints. The reply has an error if the store has failed. */
  | { readonly type: 'close'; readonly reply: CloseReply }

export const storageLogic: CallbackActorLogic<StorageEvent, StorageInput> = fromCallback<StorageEvent, StorageInput>(
  ({ input, receive }) => {
    const queue = new StorageQueue(input)
    receive((event) => queue.accept(event))
  },
)

class StorageQueue {
  readonly #store: Store
  readonly #host: Host
  readonly #observer: ActorObserver | undefined
  #commits: CommitRequest[] = []
  readonly #verifyReplies: VerifyReply[] = []
  readonly #closeReplies: CloseReply[] = []
  readonly #verifications = new Set<Promise<void>>()
  #isWorking = false
  #isClosing = false
  #isClosed = false

  constructor(input: StorageInput) {
    this.#store = input.store
    this.#host = input.host
    this.#observer = input.host.observer?.watch('storage')
    input.store.health.onFailure = (error: SqlError): void => input.onFailure(error)
  }

  accept(event: StorageEvent): void {
    this.#observer?.received(event)
    if (event.type === 'close') {
      this.#isClosing = true
      this.#closeReplies.push(event.reply)
    } else if (this.#isClosing) {
      this.#host.scheduler.defer(() => refuseAsClosed(event))
    } else if (event.type === 'commit') {
      this.#commits.push(event.request)
    } else {
      this.#verifyReplies.push(event.reply)
    }
    if (this.#isWorking) return
    this.#isWorking = true
    // Deferred, so that sessions that are ready to run can join the group.
    this.#host.scheduler.defer(() => this.#start())
  }

  /** Only a bug can throw out of the work. It stops the store, and what is queued is still answered. */
  #start(): void {
    const failed = (error: unknown): void => {
      this.#store.health.fail(error)
      this.#start()
    }
    new TaskRunner<void>(this.#host.scheduler, { completed: (): void => {}, failed }, this.#observer).start(
      this.#work(),
    )
  }

  *#work(): Task<void> {
    while (this.#commits.length + this.#verifyReplies.length > 0) {
      if (this.#commits.length > 0) {
        const requests = this.#commits
        this.#commits = []
        yield* this.#store.commit(requests)
      }
      const reply = this.#verifyReplies.shift()
      if (reply !== undefined) yield* this.#verify(reply)
    }
    if (this.#isClosing) yield* this.#close()
    this.#isWorking = false
  }

  *#verify(reply: VerifyReply): Task<void> {
    const describe = (error: unknown): string[] => [toSqlError(error).message]
    try {
      const rest = yield* this.#store.beginVerification()
      const verification: Promise<void> = runTask(rest, this.#host.scheduler)
        .catch(describe)
        .then((problems) => {
          this.#verifications.delete(verification)
          reply(problems)
        })
      this.#verifications.add(verification)
    } catch (error) {
      reply(describe(error))
    }
  }

  *#close(): Task<void> {
    const { health } = this.#store
    if (!this.#isClosed) {
      this.#isClosed = true
      yield* waitFor(Promise.all(this.#verifications), 'verification', false)
      try {
        yield* this.#store.finish()
      } catch (error) {
        health.fail(error)
      }
    }
    for (let reply = this.#closeReplies.shift(); reply !== undefined; reply = this.#closeReplies.shift()) {
      reply(health.failure)
    }
  }
}

function refuseAsClosed(event: Exclude<StorageEvent, { type: 'close' }>): void {
  const error = sqlError('admin_shutdown', 'the database is closed')
  if (event.type === 'commit') event.request.failed(error)
  else event.reply([error.message])
}
