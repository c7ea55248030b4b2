/** The database actor: it supervises the lock and storage actors, and takes everything down in order. */
import { assign, fromPromise, setup } from 'xstate'
import { type SqlError, toSqlError } from '../../context/sql-error.ts'
import type { LockTable } from '../lock/lock-table.ts'
import type { LockMessage } from '../lock/messages.ts'
import { handlerLogic } from '../shared/handler-logic.ts'
import { type StorageInput, storageLogic } from '../storage/storage-actor.ts'

/** The work of each state. None of it rejects. */
export interface Shutdown {
  closeSessions(failure: SqlError | undefined): Promise<void>
  closeStore(): Promise<void>
  childCrashed(error: SqlError): void
}

interface Input {
  readonly lockTable: LockTable
  readonly storage: StorageInput
  readonly shutdown: Shutdown
}

interface Context extends Input {
  readonly failure: SqlError | undefined
}

type Message = { readonly type: 'close' } | { readonly type: 'fail'; readonly error: SqlError }

const types: { input?: Input; context?: Context; events?: Message; children?: { locks: 'locks'; storage: 'storage' } } =
  {}

export const databaseChart = setup({
  types,
  actors: {
    locks: handlerLogic<LockMessage>(),
    storage: storageLogic,
    closeSessions: fromPromise<void, Context>(({ input }) => input.shutdown.closeSessions(input.failure)),
    closeStore: fromPromise<void, Context>(({ input }) => input.shutdown.closeStore()),
  },
}).createMachine({
  id: 'database',
  context: ({ input }) => ({ ...input, failure: undefined }),
  invoke: [
    {
      id: 'locks',
      src: 'locks',
      input: ({ context }) => context.lockTable,
      onError: { actions: ({ context, event }) => context.shutdown.childCrashed(toSqlError(event.error)) },
    },
    {
      id: 'storage',
      src: 'storage',
      input: ({ context }) => context.storage,
      onError: { actions: ({ context, event }) => context.shutdown.childCrashed(toSqlError(event.error)) },
    },
  ],
  initial: 'running',
  states: {
    running: {
      on: {
        close: 'closingSessions',
        fail: { target: 'closingSessions', actions: assign({ failure: ({ event }) => event.error }) },
      },
    },
    closingSessions: { invoke: { src: 'closeSessions', input: ({ context }) => context, onDone: 'closingStore' } },
    closingStore: { invoke: { src: 'closeStore', input: ({ context }) => context, onDone: 'stopped' } },
    stopped: { type: 'final' },
  },
})
