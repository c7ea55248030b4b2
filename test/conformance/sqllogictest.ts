/** Runs the records of one sqllogictest file on a session. */
import { createHash } from 'node:crypto'
import type { EngineSession, Success } from '../support/engine.ts'
import { type LogicRecord, parseRecords, type QueryRecord } from './sqllogictest-format.ts'

export interface Verdict {
  readonly record: LogicRecord
  /** Undefined when the record passed. */
  readonly problem: string | undefined
}

export async function* runRecords(session: EngineSession, source: string): AsyncIterable<Verdict> {
  const labels = new Map<string, string>()
  for (const record of parseRecords(source)) {
    const outcome = await session.run(record.sql)
    const shouldFail = record.kind === 'statement' && record.fails
    if (outcome.kind === 'failure') {
      yield { record, problem: shouldFail ? undefined : `ERROR ${outcome.code}: ${outcome.message}` }
    } else if (record.kind === 'statement') {
      yield { record, problem: shouldFail ? 'expected an error' : undefined }
    } else {
      yield { record, problem: checkQuery(record, outcome, labels) }
    }
  }
}

function checkQuery(record: QueryRecord, result: Success, labels: Map<string, string>): string | undefined {
  const { types, expected, label } = record
  if (result.fields.length !== types.length) return `expected ${types.length} columns, got ${result.fields.length}`
  const values = resultValues(record, result)
  const digest = createHash('md5').update(values.map((value) => `${value}\n`).join(''))
  const hash = `${values.length} values hashing to ${digest.digest('hex')}`
  if (expected) {
    const actual = /^\d+ values hashing to /.test(expected[0] ?? '') ? [hash] : values
    if (actual.join('\n') !== expected.join('\n'))
      return `expected [${expected.join(', ')}], got [${actual.join(', ')}]`
  }
  if (label === undefined) return undefined
  if (!labels.has(label)) labels.set(label, hash)
  return labels.get(label) === hash ? undefined : `differs from the earlier query labelled ${label}`
}

function resultValues({ types, sort }: QueryRecord, { rows, fields }: Success): string[] {
  const formatted = rows.map((row) =>
    row.map((value, column) => formatValue(value, types.charAt(column), fields[column]?.type === 'boolean')),
  )
  if (sort === 'nosort') return formatted.flat()
  if (sort === 'valuesort') return formatted.flat().sort()
  // Formatted values are printable ASCII, so joining them with a line break orders rows column by column.
  return formatted
    .map((row) => row.join('\n'))
    .sort()
    .flatMap((row) => row.split('\n'))
}

function formatValue(value: string | null, type: string, isBoolean: boolean): string {
  if (value === null) return 'NULL'
  const text = isBoolean ? String(Number(value === 't')) : value
  if (type === 'T')
    return text === ''
      ? '(empty)'
      : Buffer.from(text)
          .toString('latin1')
          .replace(/[^ -~]/g, '@')
  const number = Number.parseFloat(text) || 0
  if (type === 'R') return formatReal(number)
  const whole = /^(-?\d+)(\.\d*)?$/.exec(text)?.[1]
  return whole === undefined ? String(Math.trunc(number)) : String(BigInt(whole))
}

/** As C's `%.3f`, which rounds an exact half to even where `toFixed` rounds it up. Only odd sixteenths are such. */
function formatReal(number: number): string {
  const isHalf = Math.abs((number * 16) % 2) === 1
  return (isHalf ? (Math.round(number * 500) * 2) / 1000 : number).toFixed(3)
}
