/** The parts of dates, times and intervals, as `extract` and `date_trunc` name them. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import { findUnit, type Unit } from '../../types/datetime/units.ts'
import type { SqlType } from '../../types/type.ts'

const ZONE_PARTS = ['timezone', 'timezone_hour', 'timezone_minute'] as const
const DERIVED_PARTS = ['epoch', 'dow', 'isodow', 'doy', 'isoyear', 'julian'] as const

export type Part = Unit | (typeof ZONE_PARTS)[number] | (typeof DERIVED_PARTS)[number]

function unrecognized(name: string, type: SqlType): SqlError {
  return sqlError('invalid_parameter_value', `unit "${name.toLowerCase()}" not recognized for type ${type.name}`)
}

export function unsupportedPart(name: string, type: SqlType): SqlError {
  return sqlError('feature_not_supported', `unit "${name.toLowerCase()}" not supported for type ${type.name}`)
}

export function partNamed(name: string, type: SqlType): Part {
  const lowerCase = name.toLowerCase()
  const isNamed = (part: Part): boolean => part === lowerCase
  const part = findUnit(lowerCase) ?? DERIVED_PARTS.find(isNamed) ?? ZONE_PARTS.find(isNamed)
  if (part === undefined) throw unrecognized(name, type)
  return part
}

export function unitNamed(name: string, type: SqlType): Unit {
  const unit = findUnit(name.toLowerCase())
  if (unit !== undefined) return unit
  throw partNamed(name, type).startsWith('timezone') ? unsupportedPart(name, type) : unrecognized(name, type)
}
