import type { Task } from '../../../context/task.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'

/** What STDIN and STDOUT are to a COPY. Each is asked for once, when the statement is bound and has its locks. */
export interface CopyChannel {
  /** The source gives pieces that are cut anywhere, and then undefined. */
  receive?(columnCount: number): (execution: StatementExecution) => Task<Uint8Array | string | undefined>
  /** The sink gets whole rows, each with its newline, and holds the statement up for as long as it waits. */
  send?(columnCount: number): (lines: string[]) => Task<void>
}
