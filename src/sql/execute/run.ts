import type { Execution } from './execution.ts'
import type { Run } from './operator.ts'

export function createRun(execution: Execution): Run {
  return { execution, slots: [], atEnd: [] }
}
