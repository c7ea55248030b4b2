/** A system view is a list of things, and for each column a way to read it from one of them. */
import { boolType } from '../../types/boolean.ts'
import { int2Type, int4Type, int8Type, oidType } from '../../types/integer.ts'
import { charType, nameType, textType, varcharType } from '../../types/text.ts'
import type { Datum, Row, SqlType } from '../../types/type.ts'
import type { SessionServices } from '../session-services.ts'
import type { SystemView } from '../system-view.ts'

type Read<Item, D> = (item: Item, session: SessionServices) => D | undefined

export interface ViewColumn<Item> {
  readonly type: SqlType
  readonly read: Read<Item, Datum>
}

export type ViewColumns<Item> = Readonly<Record<string, ViewColumn<Item>>>

/** Makes a column of the type from a reader, or from the value that every row has. */
type ColumnMaker<D extends Datum> = <Item>(read: Read<Item, D> | Exclude<D, object> | null) => ViewColumn<Item>

export function columnOf<D extends Datum>(type: SqlType<D>): ColumnMaker<D> {
  return (read) => ({ type, read: typeof read === 'function' ? read : () => read ?? undefined })
}

export const bool = columnOf(boolType)
export const int2 = columnOf(int2Type)
export const int4 = columnOf(int4Type)
export const int8 = columnOf(int8Type)
export const oid = columnOf(oidType)
export const char = columnOf(charType)
export const name = columnOf(nameType)
export const text = columnOf(textType)
export const varchar = columnOf(varcharType)

export function defineView<Item>(
  schema: SystemView['schema'],
  viewName: string,
  id: number,
  items: (session: SessionServices) => Iterable<Item>,
  columns: ViewColumns<NoInfer<Item>>,
): SystemView {
  const readers = Object.values(columns).map(({ read }) => read)
  return {
    kind: 'system view',
    oid: id,
    schema,
    name: viewName,
    columns: Object.entries(columns).map(([columnName, { type }]) => ({ name: columnName, type })),
    *rows(session: SessionServices): Iterable<Row> {
      for (const item of items(session)) yield readers.map((read) => read(item, session) ?? null)
    },
  }
}
