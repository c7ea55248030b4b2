/** PostgreSQL's readable listings of tables, indexes, views and sequences. */

import { required } from '../../../context/invariant.ts'
import { asView, isMaterialized } from '../../catalog/materialized.ts'
import { USER_NAME } from '../../catalog/names.ts'
import type { SequenceDefinition, TableDefinition } from '../../catalog/objects.ts'
import { narrowInteger } from '../../types/integer.ts'
import { indexText, viewText } from '../definition-text.ts'
import { regtypeType } from '../object-name-types.ts'
import { positionOf } from '../sequences.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'
import { bool, columnOf, defineView, int8, name, text, type ViewColumn } from './define.ts'
import { allIndexes, allSequences, allTables, allViews, hasTriggers } from './items.ts'

function tablesOnly(session: SessionServices): TableDefinition[] {
  return allTables(session).filter((table) => !isMaterialized(table))
}

function materializedOnly(session: SessionServices): TableDefinition[] {
  return allTables(session).filter(isMaterialized)
}

const tables = defineView('pg_catalog', 'pg_tables', 12_010, tablesOnly, {
  schemaname: name((table, { catalog }) => catalog.schemaNameOf(table)),
  tablename: name((table) => table.name),
  tableowner: name(USER_NAME),
  tablespace: name(null),
  hasindexes: bool(({ indexes }) => indexes.length > 0),
  hasrules: bool(false),
  hastriggers: bool(hasTriggers),
  rowsecurity: bool(false),
})

const indexes = defineView('pg_catalog', 'pg_indexes', 12_011, allIndexes, {
  schemaname: name(({ table }, { catalog }) => catalog.schemaNameOf(table)),
  tablename: name(({ table }) => table.name),
  indexname: name(({ index }) => index.name),
  tablespace: name(null),
  indexdef: text(({ table, index }, session) => indexText(session, table, index)),
})

const views = defineView('pg_catalog', 'pg_views', 12_012, allViews, {
  schemaname: name((view, { catalog }) => catalog.schemaNameOf(view)),
  viewname: name((view) => view.name),
  viewowner: name(USER_NAME),
  definition: text((view, session) => viewText(session, view)),
})

const materializedViews = defineView('pg_catalog', 'pg_matviews', 12_023, materializedOnly, {
  schemaname: name((view, { catalog }) => catalog.schemaNameOf(view)),
  matviewname: name((view) => view.name),
  matviewowner: name(USER_NAME),
  tablespace: name(null),
  hasindexes: bool(({ indexes }) => indexes.length > 0),
  ispopulated: bool(({ materialized }) => materialized?.isPopulated),
  definition: text((table, session) => viewText(session, required(asView(table), 'a materialized view'))),
})

export function sequenceOption(field: 'start' | 'minimum' | 'maximum' | 'increment'): ViewColumn<SequenceDefinition> {
  return int8((sequence) => narrowInteger(BigInt(sequence[field])))
}

const sequences = defineView('pg_catalog', 'pg_sequences', 12_013, allSequences, {
  schemaname: name((sequence, { catalog }) => catalog.schemaNameOf(sequence)),
  sequencename: name((sequence) => sequence.name),
  sequenceowner: name(USER_NAME),
  data_type: columnOf(regtypeType)(({ typeOid }) => typeOid),
  start_value: sequenceOption('start'),
  min_value: sequenceOption('minimum'),
  max_value: sequenceOption('maximum'),
  increment_by: sequenceOption('increment'),
  cycle: bool(({ cycle }) => cycle),
  cache_size: int8(1),
  last_value: int8((sequence, session) => {
    const { value, isCalled } = positionOf(session, sequence)
    return isCalled ? value : undefined
  }),
})

export const SUMMARY_VIEWS: readonly SystemView[] = [tables, indexes, views, materializedViews, sequences]
