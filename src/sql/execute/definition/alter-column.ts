/** The forms of ALTER COLUMN. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { ColumnStep } from '../../bind/definition/definitions.ts'
import type { ColumnDefinition, TableDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { validateTable } from '../write/index.ts'
import { edited, notice, save } from './changes.ts'
import type { SetType } from './column-type.ts'
import { filledColumn } from './columns.ts'
import { dropTargets } from './drop.ts'
import { primaryKeyColumns } from './indexes.ts'
import { columnOf } from './lookup.ts'
import { alterSequence, identitySequence } from './sequences.ts'

class ColumnEditor {
  readonly #execution: Execution
  readonly #table: TableDefinition
  readonly #column: ColumnDefinition
  readonly #position: number

  constructor(execution: Execution, table: TableDefinition, name: string) {
    const { column, position } = columnOf(table, name)
    this.#execution = execution
    this.#table = table
    this.#column = column
    this.#position = position
  }

  *setDefault({ expression }: Extract<ColumnStep, { kind: 'setDefault' }>): Task<void> {
    if (this.#column.identity) throw sqlError('syntax_error', this.#says('is an identity column'))
    if (this.#column.generated !== undefined) throw sqlError('syntax_error', this.#says('is a generated column'))
    if (expression === undefined) return yield* this.#save({ default: undefined })
    yield* this.#save(
      yield* filledColumn(this.#execution, this.#table, this.#position, { kind: 'default', expression }),
    )
  }

  *setNotNull(notNull: boolean): Task<void> {
    if (notNull === this.#column.notNull) return
    if (notNull) {
      yield* validateTable(this.#table, { notNull: [this.#position] }, this.#execution)
    } else if (this.#column.identity) {
      throw sqlError('syntax_error', this.#says('is an identity column'))
    } else if (this.#table.indexes.flatMap(primaryKeyColumns).includes(this.#column.id)) {
      throw sqlError('invalid_table_definition', `column "${this.#column.name}" is in a primary key`)
    }
    yield* this.#save({ notNull })
  }

  *addIdentity({ always, options }: Extract<ColumnStep, { kind: 'addIdentity' }>): Task<void> {
    const column = this.#column
    if (!column.notNull) throw this.#unready('must be declared NOT NULL before identity can be added')
    if (column.identity) throw this.#unready('is already an identity column')
    if ((column.default ?? column.generated) !== undefined) throw this.#unready('already has a default value')
    yield* this.#save(
      yield* filledColumn(this.#execution, this.#table, this.#position, { kind: 'identity', always, options }),
    )
  }

  *setIdentity({ always, options }: Extract<ColumnStep, { kind: 'setIdentity' }>): Task<void> {
    const sequence = identitySequence(this.#execution, this.#column)
    if (sequence === undefined) throw this.#unready('is not an identity column')
    yield* alterSequence(this.#execution, sequence, options)
    if (always !== undefined) yield* this.#save({ identity: { always, sequenceId: sequence.id } })
  }

  *dropIdentity(ifExists: boolean): Task<void> {
    const sequence = identitySequence(this.#execution, this.#column)
    if (sequence === undefined) return this.#skip(ifExists, 'is not an identity column')
    yield* this.#save({ identity: undefined })
    yield* dropTargets(this.#execution, [{ kind: 'object', object: sequence }], 'restrict')
  }

  *dropExpression(ifExists: boolean): Task<void> {
    if (this.#column.generated === undefined) return this.#skip(ifExists, 'is not a stored generated column')
    yield* this.#save({ generated: undefined })
  }

  #save(fields: Partial<ColumnDefinition>): Task<void> {
    return save(this.#execution, { ...this.#table, columns: edited(this.#table.columns, this.#column, fields) })
  }

  #says(predicate: string): string {
    return `column "${this.#column.name}" of relation "${this.#table.name}" ${predicate}`
  }

  #unready(predicate: string): SqlError {
    return sqlError('object_not_in_prerequisite_state', this.#says(predicate))
  }

  #skip(ifExists: boolean, predicate: string): void {
    if (!ifExists) throw this.#unready(predicate)
    notice(this.#execution, `${this.#says(predicate)}, skipping`)
  }
}

export function alterColumn(
  execution: Execution,
  table: TableDefinition,
  step: Exclude<ColumnStep, SetType>,
): Task<void> {
  const editor = new ColumnEditor(execution, table, step.column)
  switch (step.kind) {
    case 'setDefault':
      return editor.setDefault(step)
    case 'setNotNull':
      return editor.setNotNull(step.notNull)
    case 'addIdentity':
      return editor.addIdentity(step)
    case 'setIdentity':
      return editor.setIdentity(step)
    case 'dropIdentity':
      return editor.dropIdentity(step.ifExists)
    case 'dropExpression':
      return editor.dropExpression(step.ifExists)
  }
}
