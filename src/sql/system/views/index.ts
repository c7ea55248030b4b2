/** The read-only relations of `pg_catalog` and `information_schema`. */

import type { SystemView } from '../system-view.ts'
import { ABSENT_OBJECT_VIEWS } from './absent-objects.ts'
import { ACTIVITY_VIEWS } from './activity.ts'
import { CLUSTER_VIEWS } from './cluster.ts'
import { STANDARD_CONSTRAINT_VIEWS } from './information-constraints.ts'
import { STANDARD_OBJECT_VIEWS } from './information-schema.ts'
import { ROUTINE_VIEWS } from './routines.ts'
import { SEQUENCE_CATALOGS } from './sequence-catalogs.ts'
import { SUMMARY_VIEWS } from './summaries.ts'
import { SYSTEM_CATALOGS } from './system-catalogs.ts'
import { TRIGGER_VIEWS } from './triggers.ts'
import { TYPE_CATALOGS } from './type-catalogs.ts'

const SYSTEM_VIEWS: readonly SystemView[] = [
  ...STANDARD_OBJECT_VIEWS,
  ...STANDARD_CONSTRAINT_VIEWS,
  ...SYSTEM_CATALOGS,
  ...TYPE_CATALOGS,
  ...SEQUENCE_CATALOGS,
  ...ROUTINE_VIEWS,
  ...TRIGGER_VIEWS,
  ...CLUSTER_VIEWS,
  ...ABSENT_OBJECT_VIEWS,
  ...SUMMARY_VIEWS,
  ...ACTIVITY_VIEWS,
]

const BY_NAME = new Map(SYSTEM_VIEWS.map((view) => [`${view.schema}.${view.name}`, view]))
const BY_OID = new Map(SYSTEM_VIEWS.map((view) => [view.oid, view]))

export function findSystemView(schema: string, name: string): SystemView | undefined {
  return BY_NAME.get(`${schema}.${name}`)
}

export function systemViewByOid(oid: number): SystemView | undefined {
  return BY_OID.get(oid)
}
