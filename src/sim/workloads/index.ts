/** The engine's own scenarios. Each checks it against a model that shares no code with it. */

import { required } from '../../context/invariant.ts'
import type { Scenario } from '../scenario.ts'
import { cursors } from './cursors.ts'
import { definitions } from './definitions.ts'
import { largeObjects } from './large-objects.ts'
import { listAppend } from './list-append.ts'
import { memory } from './memory.ts'
import { savepoints } from './savepoints.ts'
import { transfers } from './transfers.ts'
import { triggers } from './triggers.ts'
import { upkeep } from './upkeep.ts'

export const WORKLOADS: ReadonlyMap<string, Scenario> = new Map<string, Scenario>([
  ['transfers', transfers],
  ['list-append', listAppend],
  ['savepoints', savepoints],
  ['ddl', definitions],
  ['triggers', triggers],
  ['cursors', cursors],
  ['lobs', largeObjects],
  ['memory', memory],
  ['upkeep', upkeep],
])

/** They take turns. */
export function workloadOf(seed: number): Scenario {
  return required([...WORKLOADS.values()].at(seed % WORKLOADS.size), 'a workload')
}
