/** Constants, and the type after one. */

import { boolType } from '../../types/boolean.ts'
import { ByteReader } from '../../types/bytes.ts'
import { int4Type } from '../../types/integer.ts'
import { numericType } from '../../types/numeric.ts'
import { unknownType } from '../../types/text.ts'
import { formatType } from '../names.ts'
import type { Constant, Scalar, UnboundText } from '../stored-sql.ts'
import type { Printer } from './printer.ts'
import { isReadBack } from './printer.ts'

export function constantValue({ typeOid, text, bytes }: Constant, { scope }: Printer): string | undefined {
  if (bytes === undefined) return text
  const type = scope.catalog.typeByOid(typeOid)
  return type.format(type.read(new ByteReader(Buffer.from(bytes, 'hex'))), scope)
}

/** A `label` of `needed` leaves out the type of a constant that would be read back with that type anyway. */
export function constantText(node: Constant, printer: Printer, label: 'never' | 'needed' | 'always'): string {
  const { typeOid, modifier } = node
  const value = constantValue(node, printer)
  const plain = value === undefined ? undefined : unquoted(typeOid, value)
  const quoted = value === undefined ? 'NULL' : inQuotes(value)
  if (printer.style === 'loose' && node.wasUntyped) return quoted
  const isUntyped = typeOid === unknownType.oid && (value !== undefined || isReadBack(printer))
  const isLabelled = label === 'always' || (label === 'needed' && plain === undefined && !isUntyped)
  return (plain ?? quoted) + (isLabelled ? `::${formatType(printer.scope, typeOid, modifier)}` : '')
}

/** For the places where the grammar takes no cast, only a type's name before a string. */
export function literalText(node: Constant, printer: Printer): string {
  const value = constantValue(node, printer)
  return value === undefined ? 'NULL' : `${formatType(printer.scope, node.typeOid, node.modifier)} ${inQuotes(value)}`
}

/** PostgreSQL leaves backslashes alone, as they mean nothing in a standard string. */
function inQuotes(value: string): string {
  return `'${value.replaceAll("'", "''")}'`
}

/** A negative number keeps its quotes, as its sign would be read as an operator. */
function unquoted(typeOid: number, value: string): string | undefined {
  if (typeOid === boolType.oid) return String(value === 't')
  const isNumber = typeOid === int4Type.oid ? /^\d/.test(value) : typeOid === numericType.oid && /^\d+\./.test(value)
  return isNumber ? value : undefined
}

export function isNullConstant(node: Scalar | UnboundText): boolean {
  return node.kind === 'constant' && (node.text ?? node.bytes) === undefined
}
