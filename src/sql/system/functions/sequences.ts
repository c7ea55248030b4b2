/** `nextval` and its kin. */
import { sqlError } from '../../../context/sql-error.ts'
import { qualifiedText } from '../../catalog/names.ts'
import type { ObjectId } from '../../catalog/objects.ts'
import { boolType } from '../../types/boolean.ts'
import { type Integer, int8Type } from '../../types/integer.ts'
import { textType } from '../../types/text.ts'
import { regclassType } from '../object-name-types.ts'
import { nextValue, sequenceById, setValue } from '../sequences.ts'
import type { SessionServices } from '../session-services.ts'
import { type SessionFunction, stable, volatile } from './define.ts'

function currentValue(session: SessionServices, id: ObjectId): Integer {
  const { name } = sequenceById(session, id)
  const value = session.drawnValues.get(id)
  if (value !== undefined) return value
  throw sqlError('object_not_in_prerequisite_state', `currval of sequence "${name}" is not yet defined in this session`)
}

function lastValue(session: SessionServices): Integer {
  const last = [...session.drawnValues].at(-1)
  if (last && session.catalog.get(last[0])) return last[1]
  throw sqlError('object_not_in_prerequisite_state', 'lastval is not yet defined in this session')
}

function serialSequence(session: SessionServices, tableName: string, columnName: string): string | null {
  const { catalog } = session
  const table = catalog.get(regclassType.parse(tableName, session))
  const column = table && 'columns' in table ? table.columns.find(({ name }) => name === columnName) : undefined
  if (table === undefined || column === undefined) {
    throw sqlError(
      'undefined_column',
      `column "${columnName}" of relation "${table?.name ?? tableName}" does not exist`,
    )
  }
  const sequences = catalog.dependentsOf(table.id).filter((object) => object.kind === 'sequence')
  const owned = sequences.find(({ ownedBy }) => ownedBy?.columnId === column.id)
  return owned ? qualifiedText(catalog, owned) : null
}

export const SEQUENCE_FUNCTIONS: readonly SessionFunction[] = [
  volatile('nextval', [regclassType], int8Type, nextValue),
  volatile('currval', [regclassType], int8Type, currentValue),
  volatile('lastval', [], int8Type, lastValue),
  volatile('setval', [regclassType, int8Type], int8Type, (session, id, value) => setValue(session, id, value, true)),
  volatile('setval', [regclassType, int8Type, boolType], int8Type, setValue),
  stable('pg_get_serial_sequence', [textType, textType], textType, serialSequence),
]
