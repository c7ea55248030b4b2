/**
 * How a host watches the engine work. The real host has no observer. The simulator's keeps the
 * trace, checks the order of what it sees, and throws from the stack's calls to make them fail.
 */
import type { StackObserver } from '../context/context-stack.ts'
import type { Wait } from '../context/task.ts'

export interface Observer {
  /** Called once for each actor, as it starts. */
  watch(actor: 'session' | 'locks' | 'storage'): ActorObserver
}

export interface ActorObserver extends StackObserver, RunObserver {
  received(message: { readonly type: string }): void
}

/** Each `running` is followed by one `stopped`. One task may start another between the two. */
export interface RunObserver {
  running(): void
  /** `wait` is undefined when the task has ended. */
  stopped(wait: Wait | undefined): void
}
