/** The rows that a statement has changed, as its trigger's function reads them. */
import type { SetFunction } from '../../functions/routine.ts'
import { recordType } from '../../types/record.ts'
import type { Row, Value } from '../../types/type.ts'
import type { Selection } from '../algebra.ts'
import type { Binding } from '../binding.ts'
import { singleRow } from '../build.ts'

interface KeptRows {
  readonly length: number
  copy(position: number, count: number): Row[]
}

const ROWS_AT_A_TIME = 256

function isKeptRows(value: Value): value is KeptRows {
  return typeof value === 'object' && value !== null && 'copy' in value
}

function* rowsOf(_: unknown, kept: Value): Iterable<Row> {
  for (let position = 0; isKeptRows(kept) && position < kept.length; ) {
    const rows = kept.copy(position, ROWS_AT_A_TIME)
    position += rows.length
    yield* rows
  }
}

export function bindTransitionTable(name: string, binding: Binding): Selection | undefined {
  const table = binding.variables?.table(name)
  if (table === undefined) return undefined
  const columns = table.fields.map((field) => binding.column(field.name, field.type, field.modifier))
  const routine: SetFunction = {
    kind: 'set',
    name,
    args: [recordType],
    returns: recordType,
    strict: true,
    implement: () => ({ rows: rowsOf }),
  }
  const calls = [{ routine, args: [table.rows], columns }]
  return { relation: { kind: 'expand', input: singleRow(), calls, ordinality: undefined }, columns }
}
