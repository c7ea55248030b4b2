/** Reads a table, directly or through indexes, and decodes just the columns that the plan needs. */

import { required } from '../../../context/invariant.ts'
import { type Grant, type Holder, SMALL_BYTES } from '../../../context/memory.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import { ALL_KEYS, type Cursor, type HeadTest, type Key, type Slice, type Space } from '../../../store/contract.ts'
import type { TableDefinition } from '../../catalog/objects.ts'
import { findsByKey } from '../../plan/access/usable-index.ts'
import type { IndexPath, NodeOf } from '../../plan/plan.ts'
import { rangeOperands } from '../../plan/tree.ts'
import { sizeOf } from '../../types/size.ts'
import type { Row } from '../../types/type.ts'
import type { PlanBuilder } from '../builder.ts'
import { directFunctions, evaluateAll } from '../compile/evaluate.ts'
import { BATCH_ROWS, type Evaluator, type Operator, type RowFunction, type RowSource, type Run } from '../operator.ts'
import { type Bulk, bulkOf, isHeavyEnough } from '../rows/batch.ts'
import { KEY_BYTES } from '../rows/hash-key.ts'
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
/** A row that is stored in fewer bytes is taken to weigh just those. */
const WEIGHED_ROW_BYTES = 256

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
  readonly suffices: HeadTest | undefined
  readonly bulk: Bulk | undefined
  readonly holders: Record<'keys' | 'seen', Holder>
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
  const codec = builder.catalog.codecOf(table)
  const scan: Scan = {
    table,
    paths: node.paths.map((path) => ({
      path,
      encoders: partEncoders(path),
      operands: path.ranges.flatMap(rangeOperands).map((operand) => builder.expression(operand, [])),
    })),
    reverse: node.reverse,
    decode: codec.decoder(positions),
    suffices: codec.headTest(positions),
    bulk: bulkOf(node.columns),
    holders: { keys: { name: 'the list of keys to look up' }, seen: { name: 'a scan of several indexes' } },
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

function find({ table, suffices }: Scan, { execution }: Run, key: Key): Slice | undefined {
  return execution.reader.find(table.space, key, suffices)
}

function findIndexed(scan: Scan, run: Run, key: Key): Slice {
  const stored = find(scan, run, key)
  if (stored !== undefined) return stored
  throw sqlError('data_corrupted', `an index of table "${scan.table.name}" points to a row that is not there`)
}

function isLight({ start, end }: Slice): boolean {
  return end - start <= WEIGHED_ROW_BYTES
}

/** Whether decoding the row may take much memory. */
function isHeavy({ bulk }: Scan, { start, end }: Slice): boolean {
  return end - start > SMALL_BYTES && bulk !== undefined
}

function decodeRow(scan: Scan, run: Run, stored: Slice, key: Key): Row {
  if (isHeavy(scan, stored)) run.execution.memory.checkRoom(stored.end - stored.start)
  const row = scan.decode(stored)
  if (scan.givesKey) row.push(key)
  return row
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
    if (!isClustered) {
      const entry = run.execution.reader.find(index.space, key)
      if (entry === undefined) return undefined
      key = rowKeyIn(entry)
    }
    const stored = isClustered ? find(scan, run, key) : findIndexed(scan, run, key)
    const row = stored && decodeRow(scan, run, stored, key)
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
  #seenGrant: Grant | undefined
  /** The key of a heavy row that is to be read once the statement has been admitted. */
  #postponed: Key | undefined
  /** The stored length of the row that was decoded last. */
  #rowBytes = 0
  #hasGivenRows = false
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
    const { execution } = this.#run
    while (rows.length === 0) {
      const admission = this.#admit()
      if (admission !== undefined) yield* admission
      if (this.#cursor === undefined && this.#spans.length === 0 && this.#postponed === undefined) {
        const compiled = this.#scan.paths[this.#nextPath++]
        if (compiled === undefined) return undefined
        const { path, encoders } = compiled
        const operands = yield* evaluateAll(compiled.operands, NO_ROW, this.#run)
        const spans =
          combinationsOf(operands) > KEYS_PER_PIECE
            ? yield* spansInPieces(
                path,
                encoders,
                operands,
                execution.memory.grantTo(this.#scan.holders.keys),
                execution,
              )
            : spansOf(path, encoders, operands)
        this.#spans = this.#scan.reverse ? spans : spans.reverse()
        this.#space = compiled.path.index.space
      }
      if (execution.shouldPause()) yield PAUSE
      this.#fill(rows, wanted)
    }
    this.#hasGivenRows = true
    return rows
  }

  #admit(): Task<void> | undefined {
    if (this.#postponed !== undefined) return this.#run.execution.memory.admit(this.#rowBytes)
    return this.#hasGivenRows ? this.#run.execution.memory.admit() : undefined
  }

  /** Reads at most a batch of entries, by number or by weight, however few of them pass the filter. */
  #fill(rows: Row[], wanted: number): void {
    const run = this.#run
    const { filter, bulk, table } = this.#scan
    const isPlain = this.#space === table.space && this.#seen === undefined
    let readBytes = 0
    let keptBytes = 0
    for (let steps = 0; steps < BATCH_ROWS && rows.length < wanted; steps++) {
      const cursor = this.#postponed === undefined ? this.#cursor : undefined
      let row: Row | undefined
      if (cursor === undefined) row = this.#begin()
      else if (!cursor.next()) this.#cursor = undefined
      else if (isPlain && steps <= 1 && isLight(cursor) && this.#fillWithLightRows(cursor, rows, wanted)) break
      else row = this.#read(cursor)
      if (row === undefined) {
        if (this.#postponed !== undefined || (this.#cursor === undefined && this.#spans.length === 0)) break
        continue
      }
      const bytes = this.#rowBytes > WEIGHED_ROW_BYTES ? (bulk?.(row) ?? 0) : 0
      if (this.#rowBytes > WEIGHED_ROW_BYTES) readBytes += Math.max(this.#rowBytes, bytes)
      if (filter === undefined || filter(row, run) === true) {
        rows.push(row)
        keptBytes += bytes
      }
      if (this.#pacer?.isDue() || isHeavyEnough(readBytes, run.execution)) break
    }
    if (keptBytes > SMALL_BYTES) run.execution.memory.carry(keptBytes)
  }

  /** Most scans spend their time here. It starts at the cursor's entry, and gives false if it stops at one that is not light. */
  #fillWithLightRows(cursor: Cursor, rows: Row[], wanted: number): boolean {
    const run = this.#run
    const pacer = this.#pacer
    const { filter, decode, givesKey } = this.#scan
    for (let steps = 1; isLight(cursor); steps++) {
      const row = decode(cursor)
      if (givesKey) row.push(cursor.key())
      if ((filter === undefined || filter(row, run) === true) && rows.push(row) >= wanted) return true
      if (steps === BATCH_ROWS || pacer?.isDue()) return true
      if (cursor.next()) continue
      this.#cursor = undefined
      return true
    }
    return false
  }

  /** The row of the cursor's entry, unless it has been found before or must wait. */
  #read(cursor: Cursor): Row | undefined {
    const { table, givesKey, decode } = this.#scan
    if (this.#space !== table.space) return this.#follow(rowKeyIn(cursor))
    this.#rowBytes = cursor.end - cursor.start
    if (this.#seen === undefined && !givesKey && this.#rowBytes <= SMALL_BYTES) return decode(cursor)
    const key = cursor.key()
    return this.#isNew(key) ? this.#decode(cursor, key) : undefined
  }

  /** Opens a cursor on a range, or gives the row of a whole key, or the one that had to wait. */
  #begin(): Row | undefined {
    if (this.#postponed !== undefined) {
      const key = this.#postponed
      this.#postponed = undefined
      return this.#decode(findIndexed(this.#scan, this.#run, key), key)
    }
    const span = this.#spans.pop()
    if (span === undefined) return undefined
    const { reader } = this.#run.execution
    const { table, reverse, suffices } = this.#scan
    const isTable = this.#space === table.space
    if (typeof span !== 'string') {
      this.#cursor = reader.scan(this.#space, span, reverse, isTable ? suffices : undefined)
      return undefined
    }
    if (!isTable) {
      const entry = reader.find(this.#space, span)
      return entry && this.#follow(rowKeyIn(entry))
    }
    const stored = this.#isNew(span) ? find(this.#scan, this.#run, span) : undefined
    return stored && this.#decode(stored, span)
  }

  #follow(key: Key): Row | undefined {
    return this.#isNew(key) ? this.#decode(findIndexed(this.#scan, this.#run, key), key) : undefined
  }

  #decode(stored: Slice, key: Key): Row | undefined {
    this.#rowBytes = stored.end - stored.start
    const mustWait = isHeavy(this.#scan, stored) && !this.#run.execution.memory.tryAdmit(this.#rowBytes)
    if (!mustWait) return decodeRow(this.#scan, this.#run, stored, key)
    this.#postponed = key
    return undefined
  }

  #isNew(key: Key): boolean {
    if (this.#seen === undefined) return true
    if (this.#seen.size === this.#seen.add(key).size) return false
    this.#seenGrant ??= this.#run.execution.memory.grantTo(this.#scan.holders.seen)
    this.#seenGrant.require(KEY_BYTES + sizeOf(key))
    return true
  }
}
