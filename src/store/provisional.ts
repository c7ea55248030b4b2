/**
 * A provisional space is filled by several commits before anything refers to it, as an index that is built
 * concurrently is. It is listed in a space of its own meanwhile, so that the next open drops it after a crash.
 */
import type { Task } from '../context/task.ts'
import { NO_BYTES, sliceOf } from './bytes.ts'
import { ALL_KEYS, type Key, type Reader, type Space, type WriteSet } from './contract.ts'
import type { Pager } from './pages/pager.ts'
import { Published, State } from './tree/state.ts'
import type { TreeWriter } from './tree/tree-writer.ts'

const PROVISIONAL_LIST: Space = 5

function keyOf(space: Space): Key {
  return String(space)
}

export function markProvisional(writes: WriteSet, space: Space): void {
  writes.put(PROVISIONAL_LIST, keyOf(space), sliceOf(NO_BYTES))
}

/** For the commit that refers to the space, or drops it. */
export function unmarkProvisional(writes: WriteSet, space: Space): void {
  writes.delete(PROVISIONAL_LIST, keyOf(space))
}

export function isProvisional(reader: Reader, space: Space): boolean {
  return reader.find(PROVISIONAL_LIST, keyOf(space)) !== undefined
}

/** For recovery, whose checkpoint then commits the result. */
export function* withoutProvisionalSpaces(state: State, pager: Pager, writer: TreeWriter): Task<State> {
  const spaces: Space[] = []
  const cursor = new Published(pager, state).scan(PROVISIONAL_LIST, ALL_KEYS, false)
  while (cursor.next()) spaces.push(Number(cursor.key()))
  if (spaces.length === 0) return state
  writer.begin(state.spaces, state.number + 1)
  for (const space of [...spaces, PROVISIONAL_LIST]) yield* writer.drop(space)
  return new State(state.number + 1, writer.finish())
}
