/** Lets a simulation take steps that nothing real can come between. */
import timers from 'node:timers'

const { setImmediate } = timers

/**
 * Calls `turn` `count` times and then `done`. Node runs every promise reaction and tick between two
 * immediates, but no timer and no I/O between those that were queued together.
 */
export function takeTurns(count: number, turn: () => void, done: () => void): void {
  for (let taken = 0; taken < count; taken++) setImmediate(turn)
  setImmediate(done)
}
