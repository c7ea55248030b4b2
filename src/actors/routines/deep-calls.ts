/**
 * Lets functions recurse deeper than JavaScript's stack would allow. A task that is resumed through `yield*` has all its
 * callers on that stack, so a deep call is handed back to a loop that runs it directly, and then resumes its caller.
 */
import { required } from '../../context/invariant.ts'
import type { Task, Wait } from '../../context/task.ts'
import type { Session } from '../state/session.ts'

/** Calls up to this depth run in place. */
export const SHALLOW_DEPTH = 16

class Handover implements Wait {
  readonly reason = 'a nested call'
  readonly interruptible = false
  readonly task: Task<void>

  constructor(task: Task<void>) {
    this.task = task
  }

  begin(): never {
    throw new Error('a nested call was handed past the loop that runs it')
  }
}

/** Those whose tasks are inside `drive`. */
const driven = new WeakSet<Session>()

export function atAnyDepth<T>(call: Task<T>, session: Session): Task<T> {
  return (session.routine?.depth ?? 0) < SHALLOW_DEPTH ? call : handOver(call, session)
}

function* handOver<T>(call: Task<T>, session: Session): Task<T> {
  let outcome: { readonly value: T } | undefined
  function* keepResult(): Task<void> {
    outcome = { value: yield* call }
  }
  if (driven.has(session)) yield new Handover(keepResult())
  else yield* drive(keepResult(), session)
  return required(outcome, "a call's result").value
}

/** What a task throws is thrown into its caller, and what interrupts a wait into the task that is waiting. */
function* drive(first: Task<void>, session: Session): Task<void> {
  const tasks = [first]
  let failure: { readonly thrown: unknown } | undefined
  driven.add(session)
  for (let task = tasks.at(-1); task !== undefined; task = tasks.at(-1)) {
    let step: IteratorResult<Wait, void> | undefined
    try {
      step = failure ? task.throw(failure.thrown) : task.next()
      failure = undefined
      if (step.done) tasks.pop()
      else if (step.value instanceof Handover) tasks.push(step.value.task)
      else yield step.value
    } catch (thrown) {
      failure = { thrown }
      if (step === undefined) tasks.pop()
    }
  }
  driven.delete(session)
  if (failure) throw failure.thrown
}
