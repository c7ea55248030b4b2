/**
 * COPY's input as rows. It gives them one at a time, so that when a default, a constraint or a trigger fails further
 * up, the line to blame is the one read last.
 */
import { SqlError, sqlError } from '../../../context/sql-error.ts'
import { PAUSE, type Task } from '../../../context/task.ts'
import type { Column } from '../../bind/algebra.ts'
import type { CopyOptions } from '../../bind/copy/options.ts'
import type { CopyTarget } from '../../bind/copy/queries.ts'
import { invalidCharacter } from '../../types/input.ts'
import { NO_MODIFIER, type Row, type Value } from '../../types/type.ts'
import type { Execution } from '../execution.ts'
import type { RowSource } from '../operator.ts'
import { isBreak } from '../write/row-feed.ts'
import { chosenColumns } from './chosen-columns.ts'
import { type FieldSyntax, fieldSyntaxOf } from './fields.ts'
import { badFormat, LineSplitter } from './line-splitter.ts'
import { PieceDecoder } from './piece-decoder.ts'

/** Gives the next piece of the input, cut anywhere, or undefined at its end. A string needs no decoding. */
export type PieceSource = () => Task<Uint8Array | string | undefined>

const END_MARKER = '\\.'

export class RowReader implements RowSource {
  skippedRows = 0
  readonly #target: CopyTarget
  readonly #options: CopyOptions
  readonly #execution: Execution
  readonly #pull: PieceSource
  readonly #decoder: PieceDecoder
  readonly #lines: LineSplitter
  readonly #syntax: FieldSyntax
  readonly #neverNull: readonly boolean[]
  readonly #nullEvenIfQuoted: readonly boolean[]
  #stage: 'header' | 'rows' | 'marked' = 'rows'
  #hasText = false
  #hasNul = false
  #steps = 0
  /** False between rows, when an error is the fault of no line. */
  #isOnLine = false
  #column: Column | undefined

  constructor(target: CopyTarget, options: CopyOptions, execution: Execution, pull: PieceSource) {
    this.#target = target
    this.#options = options
    this.#execution = execution
    this.#pull = pull
    this.#decoder = new PieceDecoder(options.encoding)
    this.#lines = new LineSplitter(options)
    this.#syntax = fieldSyntaxOf(options)
    this.#neverNull = chosenColumns('FORCE_NOT_NULL', options.forceNotNull, target.fields)
    this.#nullEvenIfQuoted = chosenColumns('FORCE_NULL', options.forceNull, target.fields)
    if (options.header) this.#stage = 'header'
  }

  *next(): Task<Row[] | undefined> {
    for (;;) {
      this.#isOnLine = false
      if (isBreak(this.#steps++) && this.#execution.shouldPause()) yield PAUSE
      this.#isOnLine = true
      const line = this.#lines.next()
      if (line !== undefined) {
        const row = this.#read(line)
        if (row !== undefined) return [row]
        continue
      }
      if (this.#decoder.hasFailed) throw this.#encodingError()
      this.#isOnLine = false
      if (this.#lines.hasEnded) return undefined
      this.#add(yield* this.#pull())
    }
  }

  /** Names the line and the column that an error came from. */
  locate(error: SqlError): void {
    if (!this.#isOnLine || error.line !== undefined || error.severity !== 'statement' || error.code === '57014') return
    const { name } = this.#target.table
    const column = this.#column?.name
    error.line = this.#lines.lineNumber
    error.table ??= name
    error.column ??= column
    error.message += ` (COPY ${name}, line ${error.line}${column === undefined ? '' : `, column ${column}`})`
  }

  #add(piece: Uint8Array | string | undefined): void {
    let text = typeof piece === 'string' ? piece : this.#decoder.decode(piece)
    if (!this.#hasText && text !== '') {
      this.#hasText = true
      if (this.#options.isCsv && text.startsWith('\ufeff')) text = text.slice(1)
    }
    this.#hasNul ||= text.includes('\0')
    this.#lines.add(text, piece === undefined)
  }

  #encodingError(): SqlError {
    const message = `invalid byte sequence for encoding "${this.#options.encoding.toUpperCase().replace('-8', '8')}"`
    return sqlError('character_not_in_repertoire', message, {
      hint: "Name the encoding of the data, as in ENCODING 'WIN1252'.",
    })
  }

  #read(line: string): Row | undefined {
    if (this.#hasNul && line.includes('\0'))
      throw this.#decoder.hasFailed ? this.#encodingError() : invalidCharacter('0x00')
    if (this.#stage === 'marked') {
      if (line !== '') throw badFormat('data follows the end-of-copy marker')
    } else if (line === END_MARKER) this.#stage = 'marked'
    else if (this.#stage === 'header') {
      this.#stage = 'rows'
      if (this.#options.header === 'match') this.#matchHeader(this.#split(line))
    } else return this.#readRow(this.#split(line))
    return undefined
  }

  #split(line: string): string[] {
    if (line === '' && this.#target.fields.length === 0) return []
    return this.#lines.isPlain ? line.split(this.#options.delimiter) : this.#syntax.split(line)
  }

  #matchHeader(written: readonly string[]): void {
    const { fields } = this.#target
    if (written.length !== fields.length) {
      throw badFormat(`wrong number of fields in header line: got ${written.length}, expected ${fields.length}`)
    }
    for (const [index, { name }] of fields.entries()) {
      const found = this.#syntax.read(written[index] ?? '')
      if (found === name) continue
      throw badFormat(`column name mismatch in header line field ${index + 1}: got "${found}", expected "${name}"`)
    }
  }

  #readRow(written: readonly string[]): Row | undefined {
    const { fields } = this.#target
    const { defaultText, skipsBadRows } = this.#options
    if (written.length > fields.length) throw badFormat('extra data after last expected column')
    if (written.length < fields.length) throw badFormat(`missing data for column "${fields[written.length]?.name}"`)
    const row: Row = []
    try {
      for (const column of fields) {
        const field = written[row.length] ?? ''
        this.#column = column
        row.push(field === defaultText ? null : this.#readValue(field, row.length, column))
      }
    } catch (error) {
      if (!(skipsBadRows && error instanceof SqlError && error.code.startsWith('22'))) throw error
      this.#column = undefined
      this.skippedRows++
      return undefined
    }
    this.#column = undefined
    if (defaultText !== undefined) for (const field of written) row.push(field === defaultText)
    return row
  }

  #readValue(field: string, index: number, { type, modifier }: Column): Value {
    const { nullText } = this.#options
    if (field === nullText && !this.#neverNull[index]) return null
    const text = this.#lines.isPlain ? field : this.#syntax.read(field)
    if (text === nullText && field !== nullText && this.#nullEvenIfQuoted[index]) return null
    const value = type.parse(text, this.#execution)
    return modifier === NO_MODIFIER || !type.modifiers ? value : type.modifiers.apply(value, modifier, false)
  }
}
