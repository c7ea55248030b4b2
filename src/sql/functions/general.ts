/** Functions that belong to no one type: series, counts of nulls, random identifiers. */
import { sqlError } from '../../context/sql-error.ts'
import { type Integer, int4Type, int8Type } from '../types/integer.ts'
import { Decimal } from '../types/numeric/decimal.ts'
import { numericType } from '../types/numeric.ts'
import type { Environment, Row, SqlType, Value } from '../types/type.ts'
import { uuidOfHex, uuidType } from '../types/uuid.ts'
import { contextual } from './define.ts'
import { addIntegers } from './math/integer.ts'
import { generic, setOf, takingNulls } from './polymorphic.ts'
import type { Routine } from './routine.ts'

function checkStep(isZero: boolean): void {
  if (isZero) throw sqlError('invalid_parameter_value', 'step size cannot equal zero')
}

function* integerSeries(_: Environment, start: Integer, stop: Integer, step: Integer = 1): Iterable<Row> {
  checkStep(step === 0)
  for (let value = start; step > 0 ? value <= stop : value >= stop; value = addIntegers(value, step)) yield [value]
}

function* numericSeries(_: Environment, start: Decimal, stop: Decimal, step: Decimal = Decimal.ONE): Iterable<Row> {
  for (const [name, value] of Object.entries({ 'start value': start, 'stop value': stop, 'step size': step })) {
    if (value.isFinite) continue
    throw sqlError('invalid_parameter_value', `${name} cannot be ${value.isNaN ? 'NaN' : 'infinity'}`)
  }
  checkStep(step.sign === 0)
  for (let value = start; value.compare(stop) * step.sign <= 0; value = value.add(step)) yield [value]
}

function series(type: SqlType, rows: Parameters<typeof setOf>[3]): Routine[] {
  return [setOf('generate_series', [type, type], type, rows), setOf('generate_series', [type, type, type], type, rows)]
}

function counting(name: string, nulls: boolean): Routine {
  const count = (...values: Value[]): number => values.filter((value) => (value === null) === nulls).length
  return { ...takingNulls(generic(name, ['any'], int4Type, () => count)), variadic: true }
}

/** Sets the version and variant bits of 16 bytes. */
function uuidOf(bytes: Buffer, version: number): string {
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | (version << 4), 6)
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8)
  return uuidOfHex(bytes.toString('hex'))
}

function randomUuid(environment: Environment): string {
  return uuidOf(Buffer.from(environment.randomBytes(16)), 4)
}

/** Milliseconds and then 12 bits of their fraction, so that later values sort later. */
function timeOrderedUuid(environment: Environment): string {
  const bytes = Buffer.from(environment.randomBytes(16))
  const nowMs = environment.nowMs()
  bytes.writeUIntBE(Math.floor(nowMs), 0, 6)
  bytes.writeUInt16BE(Math.floor((nowMs % 1) * 4096), 6)
  return uuidOf(bytes, 7)
}

export const GENERAL_ROUTINES: readonly Routine[] = [
  ...series(int4Type, integerSeries),
  ...series(int8Type, integerSeries),
  ...series(numericType, numericSeries),
  counting('num_nulls', true),
  counting('num_nonnulls', false),
  contextual('gen_random_uuid', [], uuidType, 'volatile', randomUuid),
  contextual('uuidv4', [], uuidType, 'volatile', randomUuid),
  contextual('uuidv7', [], uuidType, 'volatile', timeOrderedUuid),
]
