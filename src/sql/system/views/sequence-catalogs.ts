/** PostgreSQL's catalogs of sequences, and of the columns that own them. */

import { columnById } from '../../catalog/columns.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { bool, char, defineView, int4, int8, oid } from './define.ts'
import { allSequences } from './items.ts'
import { sequenceOption } from './summaries.ts'
import { CATALOG_OIDS } from './system-catalogs.ts'

const sequences = defineView('pg_catalog', 'pg_sequence', 2224, allSequences, {
  seqrelid: oid(({ id }) => id),
  seqtypid: oid(({ typeOid }) => typeOid),
  seqstart: sequenceOption('start'),
  seqincrement: sequenceOption('increment'),
  seqmax: sequenceOption('maximum'),
  seqmin: sequenceOption('minimum'),
  seqcache: int8(1),
  seqcycle: bool(({ cycle }) => cycle),
})

function allOwnerships(session: SessionServices): { id: number; tableId: number; columnId: number }[] {
  return allSequences(session).flatMap(({ id, ownedBy }) => (ownedBy ? { id, ...ownedBy } : []))
}

const dependencies = defineView('pg_catalog', 'pg_depend', 2608, allOwnerships, {
  classid: oid(CATALOG_OIDS.relation),
  objid: oid(({ id }) => id),
  objsubid: int4(0),
  refclassid: oid(CATALOG_OIDS.relation),
  refobjid: oid(({ tableId }) => tableId),
  refobjsubid: int4(({ columnId }) => columnId),
  deptype: char(({ id, tableId, columnId }, { catalog }) =>
    columnById(catalog.table(tableId), columnId).identity?.sequenceId === id ? 'i' : 'a',
  ),
})

export const SEQUENCE_CATALOGS: readonly SystemView[] = [sequences, dependencies]
