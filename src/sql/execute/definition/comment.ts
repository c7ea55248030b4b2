/** COMMENT, and the statements whose only work is to find what they name. */

import type { Task } from '../../../context/task.ts'
import type { MemberName, ObjectName } from '../../bind/definition/definitions.ts'
import type { Execution } from '../execution.ts'
import { edited, editedConstraint, notice, save } from './changes.ts'
import { lockExtension } from './extensions.ts'
import { columnOf, constraintOf, lockNamed, lockRowType, lockTable, lockTableOrView, notA } from './lookup.ts'

export function* comment(execution: Execution, target: ObjectName | MemberName, text: string | undefined): Task<void> {
  const fields = { comment: text }
  if (target.kind === 'column') {
    const relation = yield* lockRowType(execution, target.relation, 'share update exclusive')
    const columns = edited(relation.columns, columnOf(relation, target.name).column, fields)
    return yield* save(execution, { ...relation, columns })
  }
  if (target.kind === 'constraint') {
    const table = yield* lockTable(execution, target.relation, 'share update exclusive')
    return yield* save(execution, editedConstraint(table, constraintOf(table, target.name, 'for table'), fields))
  }
  if (target.kind === 'extension') {
    yield* lockExtension(execution, target.name)
    return notice(execution, 'COMMENT ON EXTENSION has no effect: only its functions are recorded')
  }
  const found = yield* lockNamed(execution, target, 'share update exclusive')
  if (target.kind === 'table' && found.kind !== 'table') throw notA('table', target.name.name)
  if (found.kind !== 'index') return yield* save(execution, { ...found, ...fields })
  const { table, index } = found
  const indexes = edited(table.indexes, index, index.constraint ? { indexComment: text } : fields)
  yield* save(execution, { ...table, indexes })
}

export function* checkNames(execution: Execution, targets: readonly (ObjectName | MemberName)[]): Task<void> {
  for (const target of targets) {
    if (target.kind === 'column' || target.kind === 'constraint') {
      columnOf(yield* lockTableOrView(execution, target.relation, 'access share'), target.name)
    } else if (target.kind !== 'extension') {
      yield* lockNamed(execution, target, 'access share')
    }
  }
}
