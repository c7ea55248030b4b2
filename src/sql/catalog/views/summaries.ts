/** PostgreSQL's readable listings of tables, indexes, views and sequences. */
import { int8Type, narrowInteger } from '../../types/integer.ts'
import { indexText } from '../definition-text.ts'
import { USER_NAME } from '../names.ts'
import { regtypeType } from '../object-name-types.ts'
import type { SequenceDefinition } from '../objects.ts'
import { positionOf } from '../sequences.ts'
import type { SystemView } from '../system-view.ts'
import { bool, columnOf, defineView, name, text, type ViewColumn } from './define.ts'
import { allIndexes, allSequences, allTables, allViews } from './items.ts'

const int8 = columnOf(int8Type)

const tables = defineView('pg_catalog', 'pg_tables', 12_010, allTables, {
  schemaname: name((table, { catalog }) => catalog.schemaNameOf(table)),
  tablename: name((table) => table.name),
  tableowner: name(USER_NAME),
  tablespace: name(null),
  hasindexes: bool(({ indexes }) => indexes.length > 0),
  hasrules: bool(false),
  hastriggers: bool(({ id, foreignKeys }, { catalog }) => foreignKeys.length + catalog.referencesTo(id).length > 0),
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
  definition: text(({ query }) => ` ${query};`),
})

function option(field: 'start' | 'minimum' | 'maximum' | 'increment'): ViewColumn<SequenceDefinition> {
  return int8((sequence) => narrowInteger(BigInt(sequence[field])))
}

const sequences = defineView('pg_catalog', 'pg_sequences', 12_013, allSequences, {
  schemaname: name((sequence, { catalog }) => catalog.schemaNameOf(sequence)),
  sequencename: name((sequence) => sequence.name),
  sequenceowner: name(USER_NAME),
  data_type: columnOf(regtypeType)(({ typeOid }) => typeOid),
  start_value: option('start'),
  min_value: option('minimum'),
  max_value: option('maximum'),
  increment_by: option('increment'),
  cycle: bool(({ cycle }) => cycle),
  cache_size: int8(1),
  last_value: int8((sequence, session) => {
    const { value, isCalled } = positionOf(session, sequence)
    return isCalled ? value : undefined
  }),
})

export const SUMMARY_VIEWS: readonly SystemView[] = [tables, indexes, views, sequences]
