/** Settles how each column's cells become SQL's text. A cell that could mean two things is never guessed at. */
import { JsonScanner } from '../../sql/types/json/scanner.ts'
import type { UsageError } from '../errors.ts'
import type { Convention, Witness } from './convention.ts'
import { type DateOrder, readDate } from './dates.ts'
import { type DecimalMark, readNumber } from './numbers.ts'
import type { Pairing } from './pairing.ts'
import { faultAt, type JsonCell, type Sheet } from './sheet.ts'

export type CellReader = (cell: string | JsonCell) => string | null

type Family = 'array' | 'integer' | 'number' | 'date' | 'json' | 'text'

const FAMILIES: readonly (readonly [Family, RegExp])[] = [
  ['array', /\]$/],
  ['integer', /^(smallint|integer|bigint|int[248]?|(small|big)?serial)\b/i],
  ['number', /^(numeric|decimal|real|double|float[48]?)\b/i],
  ['date', /^(date|timestamp(tz)?)\b/i],
  ['json', /^jsonb?$/i],
  ['text', /^(text|character|(var|bp)?char|clob|name)\b/i],
]

export function familyOf({ column }: Pairing): Family | undefined {
  return FAMILIES.find(([, pattern]) => pattern.test(column.type))?.[0]
}

export function cellReader(sheet: Sheet, pairing: Pairing, all: readonly Pairing[]): CellReader {
  const family = familyOf(pairing)
  if (family === 'text') return (cell) => (typeof cell === 'string' ? cell : cell.text)
  if (family === 'json' && sheet.delimiter === undefined) {
    return (cell) => (typeof cell === 'string' ? JSON.stringify(cell) : cell.text)
  }
  const readText = textReader(sheet, pairing, all)
  return (cell) => {
    if (typeof cell === 'string') return cell.trim() === '' ? null : readText(cell.trim())
    if (family === 'array' && cell.kind === 'array') return arrayText(new JsonScanner(cell.text), pairing.column.type)
    return family === 'integer' ? withoutZeroFraction(cell.text) : cell.text
  }
}

/** What is not recognised is left to the column's type, which takes `NaN` or `infinity` and refuses the rest. */
function textReader(sheet: Sheet, pairing: Pairing, all: readonly Pairing[]): (text: string) => string {
  const family = familyOf(pairing)
  if (family === 'date') {
    const order = dateOrderOf(sheet, pairing, all)
    return (text) => readDate(text)?.readings[order] ?? text
  }
  if (family !== 'number' && family !== 'integer') return (text) => text
  const mark = decimalMarkOf(sheet, pairing, all)
  const read = (text: string): string => readNumber(text)?.[mark] ?? text
  return family === 'number' ? read : (text) => withoutZeroFraction(read(text))
}

function withoutZeroFraction(number: string): string {
  return number.includes('.') ? number.replace(/\.0+$/, '') : number
}

export function decimalMarkOf(sheet: Sheet, pairing: Pairing, all: readonly Pairing[]): DecimalMark {
  const { possible, doubt, misfit } = pairing.profile.decimalMark
  if (misfit) throw complaint(sheet, pairing, misfit, `does not have the decimal ${possible[0]} of the other numbers`)
  if (doubt === undefined) return possible[0] ?? 'point'
  const numbers = all.filter((other) => ['number', 'integer'].includes(familyOf(other) ?? ''))
  const shown = sharedWay(numbers.map(({ profile }) => profile.decimalMark))
  // Outside a file of semicolons, 1.234 is how every program writes that number.
  const isUsual = sheet.delimiter !== ';' && doubt.text.includes('.')
  const mark = isUsual ? (shown === 'comma' ? undefined : 'point') : shown
  if (mark !== undefined) return mark
  throw ambiguity(sheet, pairing, doubt, possible, '--decimal')
}

function dateOrderOf(sheet: Sheet, pairing: Pairing, all: readonly Pairing[]): DateOrder {
  const { possible, doubt, misfit } = pairing.profile.dateOrder
  if (misfit) throw complaint(sheet, pairing, misfit, `is not a date in the order ${possible[0]} of the others`)
  if (doubt === undefined) return possible[0] ?? 'ymd'
  const dates = all.filter((other) => familyOf(other) === 'date').map(({ profile }) => profile.dateOrder)
  // Whoever writes 03.04.2024 puts the day first.
  const order = /^\d+\.\s?\d+\.\s?\d{4}/.test(doubt.text) ? 'dmy' : sharedWay(dates)
  if (order !== undefined && possible.includes(order)) return order
  throw ambiguity(sheet, pairing, doubt, possible, '--date-order')
}

/** The one way that fits every column, if there is just one. */
function sharedWay<Way extends string>(conventions: readonly Convention<Way>[]): Way | undefined {
  const [way, another] =
    conventions[0]?.possible.filter((way) => conventions.every(({ possible }) => possible.includes(way))) ?? []
  return another === undefined ? way : undefined
}

function ambiguity<Way extends string>(
  sheet: Sheet,
  pairing: Pairing,
  doubt: Witness<Way>,
  ways: readonly Way[],
  flag: string,
): UsageError {
  const choices = ways.map((way) => `${doubt.readings[way]} (${flag} ${way})`)
  return complaint(sheet, pairing, doubt, `could be ${choices.join(' or ')}; say which`)
}

function complaint(sheet: Sheet, { column }: Pairing, { line, text }: Witness<never>, problem: string): UsageError {
  return faultAt(sheet, line, `column "${column.name}": "${text}" ${problem}`)
}

function arrayText(scanner: JsonScanner, type: string): string {
  const elements: string[] = []
  const holdsJson = type.startsWith('json')
  for (let more = scanner.nextElement(true); more; more = scanner.nextElement(false)) {
    const kind = scanner.peekKind()
    if (kind === 'array' && !holdsJson) elements.push(arrayText(scanner, type))
    else {
      const text = kind === 'string' && !holdsJson ? scanner.readString() : scanner.readRaw()
      elements.push(kind === 'null' ? 'NULL' : `"${text.replace(/["\\]/g, '\\$&')}"`)
    }
  }
  return `{${elements.join(',')}}`
}
