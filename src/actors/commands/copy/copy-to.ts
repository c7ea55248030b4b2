/** COPY TO is a cursor whose rows become lines, read either by the statement itself or a fetch at a time. */

import { sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { CopyCommand } from '../../../sql/bind/copy/command.ts'
import { RowWriter } from '../../../sql/execute/copy/row-writer.ts'
import { BATCH_ROWS } from '../../../sql/execute/operator.ts'
import type { Row } from '../../../sql/types/type.ts'
import type { OpenCursor } from '../../query/open-cursor.ts'
import { Parameters } from '../../shared/parameters.ts'
import { commandResult, type QueryResult } from '../../shared/results.ts'
import { RESTART, staleViewError } from '../../statement/restart-signal.ts'
import type { StatementExecution } from '../../statement/statement-execution.ts'
import type { Backend, StatementCall } from '../backend.ts'

const BATCH_CHARACTERS = 256 * 1024

export class CopyOutput {
  readonly cursor: OpenCursor
  rowCount = 0
  readonly #writer: RowWriter
  #header: string | undefined
  /** Fetched, but not yet given out. */
  #rows: Row[] = []
  #batchRows = 1

  private constructor(cursor: OpenCursor, writer: RowWriter) {
    this.cursor = cursor
    this.#writer = writer
    this.#header = writer.header
  }

  static *open(command: CopyCommand, backend: Backend, execution: StatementExecution): Task<CopyOutput> {
    const options = { scroll: false, hold: !execution.session.isInTransaction }
    const cursor = yield* backend.openCursor(command, Parameters.NONE, options, execution)
    return new CopyOutput(cursor, new RowWriter(cursor.plan.bound.columns, command.options))
  }

  /** The next lines, or none at the end. The longer they are, the fewer come at once. */
  *next(execution: StatementExecution): Task<string[]> {
    this.cursor.attachTo(execution)
    if (this.#rows.length === 0) this.#rows = yield* this.cursor.next(this.#batchRows)
    const lines: string[] = []
    let characters = 0
    for (const row of this.#rows) {
      const line = this.#writer.line(row, execution)
      lines.push(line)
      characters += line.length
      if (characters >= BATCH_CHARACTERS) break
    }
    this.#rows = this.#rows.slice(lines.length)
    this.#batchRows = characters < BATCH_CHARACTERS ? Math.min(BATCH_ROWS, 2 * this.#batchRows) : lines.length
    this.rowCount += lines.length
    if (this.#header !== undefined) lines.unshift(this.#header)
    this.#header = undefined
    return lines
  }
}

export function* copyTo(
  command: CopyCommand,
  { backend, options: { copy: channel } }: StatementCall,
  execution: StatementExecution,
): Task<QueryResult<object>> {
  if (channel?.send === undefined) {
    throw sqlError('feature_not_supported', 'COPY TO STDOUT has nowhere to write here', {
      hint: 'Use copyTo(statement).',
    })
  }
  const output = yield* CopyOutput.open(command, backend, execution)
  const sink = channel.send(output.cursor.plan.bound.columns.length)
  try {
    for (let lines = yield* output.next(execution); lines.length > 0; lines = yield* output.next(execution)) {
      yield* sink(lines)
      if (execution.shouldPause()) yield PAUSE
    }
  } catch (thrown) {
    throw thrown === RESTART ? staleViewError() : thrown
  }
  output.cursor.release()
  return { ...commandResult('COPY', execution), rowCount: output.rowCount }
}
