/** A column of a file, joined to the column of a table that it fills. */
import type { Profile } from './profile.ts'

export interface TableColumn {
  readonly name: string
  readonly type: string
  /** It cannot be null but has a default, which is what an empty cell then asks for. */
  readonly fillsItself: boolean
  readonly isGenerated: boolean
}

export interface Pairing {
  /** In the file. */
  readonly position: number
  readonly profile: Profile
  readonly column: TableColumn
  /** The column's type comes from the file's cells. */
  readonly isInferred: boolean
  /** The column's name ends in a number, because another heading has taken the plain name. */
  readonly isNumbered: boolean
}
