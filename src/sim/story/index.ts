/** A failed run in words: what happened around its faults, and the transactions that touched the rows in question. */
import type { Problem } from '../scenario.ts'
import type { World } from '../world.ts'
import { chronicle } from './chronicle.ts'
import { sideBySide } from './side-by-side.ts'
import { findSuspects } from './suspects.ts'

const MAX_OPEN_SHOWN = 3
const MAX_ROWS_NAMED = 3

export function storyLines(world: World, problem: Problem): string[] {
  return [...chronicle(world.trace.events, world.transactions, problem.message), ...evidenceLines(world, problem)]
}

function evidenceLines({ trace: { events }, transactions }: World, { kind, message }: Problem): string[] {
  if (kind === 'leak' || kind === 'stuck') {
    const open = transactions.filter(({ outcome }) => outcome === 'open').slice(0, MAX_OPEN_SHOWN)
    return open.length === 0 ? [] : ['', 'The transactions that were still open:', '', ...sideBySide(open)]
  }
  if (kind === 'escape' || kind === 'setup') return []
  const failingLane = events.findLast((event) => event.kind === 'error')?.lane
  const faultTimesMs = events.filter((event) => event.kind === 'fault').map(({ timeMs }) => timeMs)
  const suspects = findSuspects(transactions, message, failingLane, faultTimesMs)
  if (suspects.transactions.length === 0) return []
  const rows = suspects.rows.slice(0, MAX_ROWS_NAMED).map(({ table, name }) => `${table} (${name})`)
  const heading = `The transactions that touched ${rows.join(' and ')}:`.replace(/\p{Cc}/gu, '�')
  return ['', heading, '', ...sideBySide(suspects.transactions)]
}
