/** The rows for which one statement has put off a constraint trigger. They wait with the transaction's other checks. */
import { asTask, PAUSE, type Task } from '../../../../context/task.ts'
import type { TriggerOperation } from '../../../catalog/objects.ts'
import { encodeIntegerKey } from '../../../types/integer.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution, PendingCheck, TriggerFiring } from '../../execution.ts'
import type { Run } from '../../operator.ts'
import { grantForKeys } from '../constraints/follow-ups.ts'
import { WorkList } from '../constraints/work-list.ts'

/** Takes apart a row that has the old values and then the new. */
export function oldAndNew(both: Row, width: number, operation: TriggerOperation): [Row | undefined, Row | undefined] {
  return [
    operation === 'INSERT' ? undefined : both.slice(0, width),
    operation === 'DELETE' ? undefined : both.slice(width, 2 * width),
  ]
}

export class DeferredFirings implements PendingCheck {
  readonly constraint: PendingCheck['constraint']
  readonly tableId: number
  readonly #firing: TriggerFiring
  readonly #rows: WorkList
  #count = 0

  constructor(firing: TriggerFiring, constraint: PendingCheck['constraint'], run: Run) {
    this.constraint = constraint
    this.tableId = firing.table.id
    this.#firing = firing
    this.#rows = new WorkList([...firing.types, ...firing.types], grantForKeys(run, constraint))
    run.execution.deferredChecks.add(this)
  }

  add(both: Row, execution: Execution): void {
    this.#rows.add(execution, encodeIntegerKey(this.#count++), both)
  }

  *run(execution: Execution): Task<void> {
    const { types, operation } = this.#firing
    const call = execution.triggers.prepare(this.#firing)
    for (const [, both] of this.#rows.entries(execution)) {
      yield* asTask(call(...oldAndNew(both, types.length, operation)))
      if (execution.shouldPause()) yield PAUSE
    }
    this.#rows.discard(execution)
  }
}
