/** The engine's own scenarios. Each checks it against a model that shares no code with it. */

import { required } from '../../context/invariant.ts'
import { loadDriver } from '../../remote/index.ts'
import type { Scenario } from '../scenario.ts'
import { bookings } from './bookings.ts'
import { cursors } from './cursors.ts'
import { definitions } from './definitions.ts'
import { largeObjects } from './large-objects.ts'
import { listAppend } from './list-append.ts'
import { memory } from './memory.ts'
import { misuse } from './misuse.ts'
import { plpgsql } from './plpgsql.ts'
import { remote } from './remote.ts'
import { savepoints } from './savepoints.ts'
import { server } from './server.ts'
import { transfers } from './transfers.ts'
import { triggers } from './triggers.ts'
import { upkeep } from './upkeep.ts'

export const WORKLOADS: ReadonlyMap<string, Scenario> = new Map<string, Scenario>([
  ['transfers', transfers],
  ['list-append', listAppend],
  ['savepoints', savepoints],
  ['ddl', definitions],
  ['triggers', triggers],
  ['plpgsql', plpgsql],
  ['cursors', cursors],
  ['lobs', largeObjects],
  ['memory', memory],
  ['upkeep', upkeep],
  ['bookings', bookings],
  ['misuse', misuse],
  ['server', server],
  ['remote', remote],
])

/** They take turns. Where the package pg is not installed, `server` takes the turns of `remote` too. */
export async function workloadsInTurn(): Promise<(seed: number) => Scenario> {
  const hasDriver = await loadDriver().then(Boolean, () => false)
  const turns = [...WORKLOADS.values()].map((workload) => (workload === remote && !hasDriver ? server : workload))
  return (seed) => required(turns.at(seed % turns.length), 'a workload')
}
