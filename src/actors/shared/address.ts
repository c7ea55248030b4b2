import type { ActorObserver } from '../../host/observer.ts'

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
