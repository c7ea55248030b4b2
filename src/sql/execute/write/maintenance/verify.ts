/**
 * Checks a table against its indexes. Each row's entries are looked up and counted; since no two
 * rows share an entry, an index that has no more entries than that has exactly the right ones.
 */

import { toSqlError } from '../../../../context/sql-error.ts'
import { andThen, type Eventual, PAUSE, type Task } from '../../../../context/task.ts'
import type { Cursor, Key } from '../../../../store/contract.ts'
import { listedRoots } from '../../../../store/lob/ledger.ts'
import { Block } from '../../../../store/lob/node.ts'
import type { TableDefinition } from '../../../catalog/objects.ts'
import type { Row } from '../../../types/type.ts'
import type { Execution } from '../../execution.ts'
import type { Run } from '../../operator.ts'
import { createRun } from '../../run.ts'
import type { IndexShape } from '../table/index-shape.ts'
import { bytesOf } from '../table/stored-bytes.ts'
import { encodeRowNumber, shapeOf, type TableShape } from '../table/table-shape.ts'
import { eachEntry } from './each-entry.ts'

const MAX_PROBLEMS = 20

export function* verifyTable(table: TableDefinition, execution: Execution): Task<string[]> {
  const audit = new TableAudit(shapeOf(table, execution), createRun(execution))
  yield* eachEntry(execution, execution.reader, table.space, (stored) => audit.checkRow(stored))
  yield* audit.findStrayEntries()
  yield* audit.checkLobCounts()
  return audit.problems
}

class TableAudit {
  readonly problems: string[] = []
  readonly #shape: TableShape
  readonly #run: Run
  /** For each index with entries of its own, how many belong to rows. */
  readonly #accounted: Map<IndexShape, number>
  /** How many of its values refer to each large object, by address. */
  readonly #lobCounts = new Map<number, number>()

  constructor(shape: TableShape, run: Run) {
    this.#shape = shape
    this.#run = run
    this.#accounted = new Map(shape.indexes.filter((index) => !index.isClustered).map((index) => [index, 0]))
  }

  checkRow(stored: Cursor): Eventual<void> {
    const key = stored.key()
    const row = this.#decode(stored, key)
    if (row === undefined) return undefined
    for (const value of [...row, ...(this.#shape.decodeDroppedLobs?.(stored) ?? [])]) {
      if (value instanceof Block) this.#lobCounts.set(value.address, (this.#lobCounts.get(value.address) ?? 0) + 1)
    }
    return andThen(this.#shape.extend(row, row, this.#run), () => this.#checkKeys(key, row))
  }

  *findStrayEntries(): Task<void> {
    const { execution } = this.#run
    for (const [index, accounted] of this.#accounted) {
      let strayCount = -accounted
      yield* eachEntry(execution, execution.reader, index.space, (): undefined => {
        strayCount++
      })
      if (strayCount > 0) this.#report(`index "${index.definition.name}" has entries that match no row: ${strayCount}`)
    }
  }

  *checkLobCounts(): Task<void> {
    const { execution } = this.#run
    for (const { root, rows } of listedRoots(execution.reader, this.#shape.space)) {
      const found = this.#lobCounts.get(root.address) ?? 0
      if (found !== rows)
        this.#report(`large object ${root.address} is kept for ${rows} values, but ${found} refer to it`)
      this.#lobCounts.delete(root.address)
      if (execution.shouldPause()) yield PAUSE
    }
    for (const address of this.#lobCounts.keys()) this.#report(`large object ${address} is missing`)
  }

  #decode(stored: Cursor, key: Key): Row | undefined {
    try {
      return this.#shape.codec.decode(stored)
    } catch (error) {
      this.#report(`${describe(key)} cannot be decoded: ${toSqlError(error).message}`)
      return undefined
    }
  }

  #checkKeys(key: Key, row: Row): undefined {
    const { reader, counters } = this.#run.execution
    const { indexes, space, table } = this.#shape
    for (const [position, column] of table.columns.entries()) {
      if (column.notNull && row[position] === null) this.#report(`${describe(key)} has a null in "${column.name}"`)
    }
    if (indexes[0]?.isClustered) {
      if (indexes[0].encode(row) !== key) this.#report(`${describe(key)} is not stored under its primary key`)
    } else if (key > encodeRowNumber(counters.get(space) ?? 0)) {
      this.#report(`${describe(key)} has a number that will be given out again`)
    }
    for (const [index, accounted] of this.#accounted) {
      if (!index.covers(row)) continue
      const entry = reader.find(index.space, index.entryKey(index.encode(row), row, key))
      if (entry !== undefined && bytesOf(entry) === key) this.#accounted.set(index, accounted + 1)
      else this.#report(`${describe(key)} is missing from index "${index.definition.name}"`)
    }
  }

  #report(problem: string): void {
    if (this.problems.length < MAX_PROBLEMS) this.problems.push(`table "${this.#shape.table.name}": ${problem}`)
  }
}

function describe(key: Key): string {
  return `the row at key ${Buffer.from(key.slice(0, 32), 'latin1').toString('hex')}`
}
