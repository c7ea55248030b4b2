/**
 * Gathers one session's evidence for a story: parameters, rows given back, rows written and ranges read. It only looks
 * at what passes by, and reads nothing itself, so that a run goes exactly as it would without it.
 */

import { isTask, type Task } from '../../context/task.ts'
import type { BoundQuery } from '../../sql/bind/algebra.ts'
import type { Execution } from '../../sql/execute/execution.ts'
import type { PreparedQuery } from '../../sql/execute/prepare.ts'
import { isLobType } from '../../sql/types/lob/lob.ts'
import type { Row, SqlType, Value } from '../../sql/types/type.ts'
import type { StoreAccess } from '../../store/access.ts'
import type { Key, KeyRange, Slice, Space } from '../../store/contract.ts'
import type { StatementRecord, TransactionRecord, Write } from '../story/records.ts'
import type { World } from '../world.ts'

const MAX_ROWS_SHOWN = 8
const MAX_ACCESSES = 200
const MAX_VALUE_LENGTH = 80

interface Column {
  readonly name: string
  readonly type: SqlType
}

/** The name of each row that a run has written, by space and key, for when it is deleted. */
const rowNames = new WeakMap<World, Map<string, Write['row']>>()

export class Evidence {
  readonly #world: World
  readonly #names: Map<string, Write['row']>
  /** Outermost first, since a routine's statements run inside their caller's. */
  readonly #statements: StatementRecord[] = []
  #transaction: TransactionRecord | undefined
  #execution: Execution | undefined
  #shown = { read: 0, wrote: 0 }

  constructor(world: World) {
    this.#world = world
    this.#names = rowNames.get(world) ?? new Map()
    rowNames.set(world, this.#names)
  }

  get hasWritten(): boolean {
    return this.#transaction?.statements.some(({ writes }) => writes.length > 0) ?? false
  }

  statementBegan(event: StatementRecord['event'], who: string): void {
    const statement = {
      event,
      reads: [],
      writes: [],
      viewMs: event.timeMs,
      isWrite: false,
      hasRows: false,
      error: undefined,
    }
    if (this.#transaction === undefined) {
      this.#transaction = {
        who,
        startMs: event.timeMs,
        statements: [],
        endMs: Number.POSITIVE_INFINITY,
        outcome: 'open',
      }
      if (!this.#world.trace.isClosed) this.#world.transactions.push(this.#transaction)
    }
    this.#transaction.statements.push(statement)
    this.#statements.push(statement)
    this.#shown = { read: 0, wrote: 0 }
  }

  statementEnded(error: string | undefined): void {
    const statement = this.#statements.pop()
    if (statement === undefined || this.#world.trace.isClosed) return
    const isFixed = this.#execution !== undefined && this.#execution.isolation !== 'read committed'
    const first = isFixed ? this.#transaction?.statements.find(({ reads }) => reads.length > 0) : undefined
    Object.assign(statement, { error, viewMs: first?.event.timeMs ?? this.#world.trace.nowMs })
    for (const [verb, count] of Object.entries(this.#shown)) {
      if (count > MAX_ROWS_SHOWN) statement.event.values.push(`${verb} ${count - MAX_ROWS_SHOWN} more rows`)
    }
    if (this.#statements.length === 0) this.#execution = undefined
  }

  transactionEnded(outcome: TransactionRecord['outcome']): void {
    const { trace } = this.#world
    if (this.#transaction && !trace.isClosed) Object.assign(this.#transaction, { outcome, endMs: trace.nowMs })
    this.#transaction = undefined
  }

  /** Returns the query, made to show its rows here as it gives them. */
  sawQuery(query: PreparedQuery, bound: BoundQuery, execution: Execution): PreparedQuery {
    const statement = this.#statements.at(-1)
    if (statement === undefined) return query
    const { values } = statement.event
    const parameters = bound.parameterTypes.map((type, index) => ({ name: `$${index + 1}`, type }))
    this.#execution = execution
    statement.isWrite = bound.command !== 'SELECT'
    // A statement that starts again is told by its last attempt.
    values.length = statement.reads.length = statement.writes.length = 0
    this.#shown = { read: 0, wrote: 0 }
    if (parameters.length > 0) values.push(`with ${this.#describe(parameters, execution.parameters)}`)
    if (!bound.returnsRows) return query
    const see = (row: Row | undefined): void => {
      if (row === undefined) return
      statement.hasRows = true
      if (++this.#shown.read <= MAX_ROWS_SHOWN) values.push(`read ${this.#describe(bound.columns, row)}`)
    }
    return watched(query, see)
  }

  read(space: Space, range: KeyRange): void {
    const reads = this.#statements.at(-1)?.reads
    if (reads !== undefined && reads.length < MAX_ACCESSES) reads.push({ space, low: range.low, high: range.high })
  }

  wrote(space: Space, key: Key, value: Slice | undefined): void {
    const statement = this.#statements.at(-1)
    const catalog = this.#execution?.catalog
    if (statement === undefined || catalog === undefined || statement.writes.length >= MAX_ACCESSES) return
    const table = catalog.objects.find((object) => object.kind === 'table' && object.space === space)
    if (table?.kind !== 'table') {
      statement.writes.push({ space, key, row: undefined })
      return
    }
    const columns = table.columns.map(({ name, typeOid }) => ({ name, type: catalog.typeByOid(typeOid) }))
    const stored = value && catalog.codecOf(table).decode(value)
    const name = stored && this.#describe(columns.slice(0, 1), stored)
    const known = name === undefined ? this.#names.get(`${space} ${key}`) : undefined
    const row = known ?? { table: table.name, name: name ?? 'a row', identity: `${space} ${key}` }
    this.#names.set(row.identity, row)
    statement.writes.push({ space, key, row })
    const line = stored
      ? `wrote ${table.name}: ${this.#describe(columns, stored)}`
      : `deleted ${table.name}: ${row.name}`
    if (++this.#shown.wrote <= MAX_ROWS_SHOWN) statement.event.values.push(line)
  }

  #describe(columns: readonly Column[], values: readonly Value[]): string {
    return columns.map(({ name, type }, index) => `${name} = ${this.#text(values[index] ?? null, type)}`).join(', ')
  }

  #text(value: Value, type: SqlType): string {
    if (value === null || this.#execution === undefined) return 'null'
    // To print a large object, or a value that holds one, would be to read it.
    if (isLobType(type) || /lob\b|record/.test(type.name)) return `(a ${type.name})`
    if (typeof value === 'boolean') return String(value)
    const text = type.format(value, this.#execution)
    const brief = text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH).toWellFormed()}…` : text
    return typeof value !== 'string' && /^[\w.-]+$/.test(brief) ? brief : `'${brief}'`
  }
}

function watched(query: PreparedQuery, see: (row: Row | undefined) => void): PreparedQuery {
  function* seeing(row: Task<Row | undefined>): Task<Row | undefined> {
    const result = yield* row
    see(result)
    return result
  }
  const start: PreparedQuery['start'] = (...args) => {
    const source = query.start(...args)
    return {
      *next(wanted: number): Task<Row[] | undefined> {
        const rows = yield* source.next(wanted)
        for (const row of rows ?? []) see(row)
        return rows
      },
    }
  }
  const single: PreparedQuery['single'] = (...args) => {
    const row = query.single?.(...args)
    if (isTask(row)) return seeing(row)
    see(row)
    return row
  }
  const replaced: Partial<Record<PropertyKey, unknown>> = { start, single: query.single && single }
  return new Proxy(query, {
    get(target, key): unknown {
      const value: unknown = replaced[key] ?? Reflect.get(target, key)
      return typeof value === 'function' ? value.bind(target) : value
    },
  })
}

/** Shows each read and write of the store to the evidence of whichever session is running. */
export function tapStore(store: StoreAccess, current: () => Evidence | undefined): void {
  const { snapshot, createWriteSet } = store
  store.snapshot = () => {
    const held = snapshot.call(store)
    const { find, scan } = held
    held.find = (space, key, ...rest) => {
      current()?.read(space, { low: key, high: `${key}\0` })
      return find.call(held, space, key, ...rest)
    }
    held.scan = (space, range, ...rest) => {
      current()?.read(space, range)
      return scan.call(held, space, range, ...rest)
    }
    return held
  }
  store.createWriteSet = (...args) => {
    const writes = createWriteSet.apply(store, args)
    const { put, delete: remove } = writes
    writes.put = (space, key, value) => {
      put.call(writes, space, key, value)
      current()?.wrote(space, key, value)
    }
    writes.delete = (space, key) => {
      remove.call(writes, space, key)
      current()?.wrote(space, key, undefined)
    }
    return writes
  }
}
