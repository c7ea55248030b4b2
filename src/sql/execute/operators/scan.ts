/** Reads a table, directly or through indexes, and decodes just the columns that the plan needs. */

import { required } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import { ALL_KEYS, type Cursor, type Key, type Reader, type Slice, type Space } from '../../../store/contract.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import { findsByKey } from '../../plan/access/usable-index.ts'
import type { IndexPath, NodeOf } from '../../plan/plan.ts'
import { rangeOperands } from '../../plan/tree.ts'
import type { Row } from '../../types/type.ts'
import type { PlanBuilder } from '../builder.ts'
import { directFunctions, evaluateAll } from '../compile/evaluate.ts'
import { BATCH_ROWS, type Evaluator, type Operator, type RowFunction, type RowSource, type Run } from '../operator.ts'
import { HeapGuard } from '../rows/memory-budget.ts'
import { Pacer } from '../rows/pacer.ts'
import { singleRowSource } from '../rows/sources.ts'
import {
  combinationsOf,
  KEYS_PER_PIECE,
  type PartEncoder,
  partEncoders,
  type Span,
  spansInPieces,
  spansOf,
} from './key-ranges.ts'
import { filterOperator } from './simple.ts'

const NO_ROW: Row = []

interface CompiledPath {
  readonly path: IndexPath
  readonly encoders: readonly PartEncoder[]
  readonly operands: readonly Evaluator[]
}

interface Scan {
  readonly table: TableDefinition
  readonly paths: readonly CompiledPath[]
  readonly reverse: boolean
  readonly decode: (stored: Slice) => Row
  readonly givesKey: boolean
  readonly filter: RowFunction | undefined
}

export function buildScan(node: NodeOf<'scan'>, builder: PlanBuilder): Operator {
  const { table, columns, rowKey } = node.source
  if (table.materialized?.isPopulated === false) {
    throw sqlError('object_not_in_prerequisite_state', `materialized view "${table.name}" has not been populated`, {
      hint: 'Use the REFRESH MATERIALIZED VIEW command.',
    })
  }
  const filter = node.filter && builder.condition(node, node.filter, node.columns)
  const positions = node.columns.filter((column) => column !== rowKey).map((column) => columns.indexOf(column))
  const scan: Scan = {
    table,
    paths: node.paths.map((path) => ({
      path,
      encoders: partEncoders(path),
      operands: path.ranges.flatMap(rangeOperands).map((operand) => builder.expression(operand, [])),
    })),
    reverse: node.reverse,
    decode: builder.catalog.codecOf(table).decoder(positions),
    givesKey: positions.length < node.columns.length,
    filter: filter?.suspends ? undefined : filter?.evaluate,
  }
  const single = lookupFunction(scan)
  const operator: Operator = {
    open: (run) => (single ? singleRowSource(single, run) : new ScanSource(scan, run)),
    single,
  }
  return filter?.suspends ? filterOperator(operator, filter) : operator
}

/** An index entry's value is the key of its row. */
function rowKeyIn({ bytes, start, end }: Slice): Key {
  return bytes.toString('latin1', start, end)
}

function fetch({ table, decode, givesKey }: Scan, reader: Reader, key: Key): Row | undefined {
  const stored = reader.find(table.space, key)
  if (stored === undefined) return undefined
  const row = decode(stored)
  if (givesKey) row.push(key)
  return row
}

function fetchIndexed(scan: Scan, reader: Reader, key: Key): Row {
  const row = fetch(scan, reader, key)
  if (row !== undefined) return row
  throw sqlError('data_corrupted', `an index of table "${scan.table.name}" points to a row that is not there`)
}

/** For a scan of one whole unique key. */
function lookupFunction(scan: Scan): Operator['single'] {
  const [only] = scan.paths
  const [range] = only?.path.ranges ?? []
  if (only === undefined || range === undefined || scan.paths.length > 1 || only.path.ranges.length > 1)
    return undefined
  const { index } = only.path
  const functions = directFunctions(only.operands)
  const isOneKey = range.matches.every((match) => match.kind === 'values' && match.values.length === 1)
  if (functions === undefined || !isOneKey || !findsByKey(index, range.matches)) return undefined
  const parts = only.encoders.map(({ encode }, i) => ({ encode, evaluate: required(functions[i], 'a key part') }))
  const isClustered = index.space === scan.table.space
  const { filter } = scan
  return (run) => {
    let key = ''
    for (const { encode, evaluate } of parts) {
      const value = evaluate(NO_ROW, run)
      if (value === null) return undefined
      key += encode(value)
    }
    const { reader } = run.execution
    const entry = isClustered ? undefined : reader.find(index.space, key)
    const row = isClustered ? fetch(scan, reader, key) : entry && fetchIndexed(scan, reader, rowKeyIn(entry))
    return row === undefined || filter === undefined || filter(row, run) === true ? row : undefined
  }
}

class ScanSource implements RowSource {
  readonly #scan: Scan
  readonly #run: Run
  /** The keys of the rows found so far, when several indexes may find the same. */
  readonly #seen: Set<Key> | undefined
  /** Only a filter can make a row slow. */
  readonly #pacer: Pacer | undefined
  #guard: HeapGuard | undefined
  #nextPath = 0
  #space: Space
  /** Those still to read, the next one last. */
  #spans: Span[]
  #cursor: Cursor | undefined

  constructor(scan: Scan, run: Run) {
    this.#scan = scan
    this.#run = run
    this.#pacer = scan.filter && new Pacer(run.execution)
    this.#seen = scan.paths.length > 1 ? new Set() : undefined
    this.#space = scan.table.space
    this.#spans = scan.paths.length === 0 ? [ALL_KEYS] : []
  }

  *next(wanted: number): Task<Row[] | undefined> {
    const rows: Row[] = []
    while (rows.length === 0) {
      if (this.#cursor === undefined && this.#spans.length === 0) {
        const compiled = this.#scan.paths[this.#nextPath++]
        if (compiled === undefined) return undefined
        const { path, encoders } = compiled
        const operands = yield* evaluateAll(compiled.operands, NO_ROW, this.#run)
        const spans =
          combinationsOf(operands) > KEYS_PER_PIECE
            ? yield* spansInPieces(path, encoders, operands, this.#run.execution)
            : spansOf(path, encoders, operands)
        this.#spans = this.#scan.reverse ? spans : spans.reverse()
        this.#space = compiled.path.index.space
      }
      if (this.#run.execution.shouldPause()) yield PAUSE
      this.#fill(rows, wanted)
    }
    return rows
  }

  /** Reads at most a batch of entries, however few of them pass the filter. */
  #fill(rows: Row[], wanted: number): void {
    const run = this.#run
    const { filter, decode, givesKey, table } = this.#scan
    const isPlain = this.#space === table.space && this.#seen === undefined
    for (let steps = 0; steps < BATCH_ROWS && rows.length < wanted; steps++) {
      const cursor = this.#cursor
      let row: Row | undefined
      if (cursor === undefined) {
        const span = this.#spans.pop()
        if (span === undefined) return
        row = this.#begin(span)
      } else if (!cursor.next()) this.#cursor = undefined
      else if (isPlain) {
        row = decode(cursor)
        if (givesKey) row.push(cursor.key())
      } else row = this.#follow(this.#space === table.space ? cursor.key() : rowKeyIn(cursor))
      if (row === undefined) continue
      if (filter === undefined || filter(row, run) === true) rows.push(row)
      if (this.#pacer?.isDue()) return
    }
  }

  /** Opens a cursor on a range, or gives the row of a whole key. */
  #begin(span: Span): Row | undefined {
    const { reader } = this.#run.execution
    if (typeof span !== 'string') {
      this.#cursor = reader.scan(this.#space, span, this.#scan.reverse)
      return undefined
    }
    if (this.#space === this.#scan.table.space) return this.#isNew(span) ? fetch(this.#scan, reader, span) : undefined
    const entry = reader.find(this.#space, span)
    return entry && this.#follow(rowKeyIn(entry))
  }

  #follow(key: Key): Row | undefined {
    return this.#isNew(key) ? fetchIndexed(this.#scan, this.#run.execution.reader, key) : undefined
  }

  #isNew(key: Key): boolean {
    if (this.#seen === undefined) return true
    if (this.#seen.size === this.#seen.add(key).size) return false
    this.#guard ??= new HeapGuard('a scan of several indexes')
    this.#guard.charge([key])
    return true
  }
}
