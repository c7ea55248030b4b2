import type { ActorLogic, EventObject, Snapshot } from 'xstate'

/** The state behind an actor. A handler runs to its end, and never awaits in the middle of a change. */
export interface Handler<Message> {
  receive(message: Message): void
}

type HandlerSnapshot<Message> = Snapshot<undefined> & { readonly handler: Handler<Message> }

export type HandlerLogic<Message extends EventObject> = ActorLogic<HandlerSnapshot<Message>, Message, Handler<Message>>

/**
 * Actor logic that gives each message to a handler. It costs a fraction of a statechart's
 * transition, which is what lets every statement and every lock be a message.
 */
export function handlerLogic<Message extends EventObject>(): HandlerLogic<Message> {
  return {
    getInitialSnapshot: (_scope, handler) => ({ status: 'active', output: undefined, error: undefined, handler }),
    transition(snapshot, message) {
      if (message.type === 'xstate.stop') return { ...snapshot, status: 'stopped', output: undefined, error: undefined }
      snapshot.handler.receive(message)
      return snapshot
    },
    getPersistedSnapshot: (snapshot) => snapshot,
  }
}
