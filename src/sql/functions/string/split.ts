/** Splits text at a delimiter. */
import { MAX_ARRAY_ELEMENTS } from '../../../context/limits.ts'
import { sqlError } from '../../../context/sql-error.ts'
import { arrayOf, SqlArray } from '../../types/array.ts'
import { int4Type } from '../../types/integer.ts'
import { SLOT_BYTES, STRING_BYTES } from '../../types/size.ts'
import { textType } from '../../types/text.ts'
import type { Environment, Row, Value } from '../../types/type.ts'
import { pure, sized } from '../define.ts'
import { generic, setOf, takingNulls } from '../polymorphic.ts'
import type { Routine } from '../routine.ts'
import { find } from './pieces.ts'

const FEW_CHARACTERS = 256 * 1024

/** Stops at the first element past the limit, however many there would be. */
function collectArray(values: Iterable<Value>): SqlArray {
  const elements: Value[] = []
  for (const value of values) if (elements.push(value) > MAX_ARRAY_ELEMENTS) break
  return SqlArray.of(elements)
}

function* fields(text: string, delimiter: string): Iterable<string> {
  let offset = 0
  for (let found = delimiter === '' ? -1 : find(text, delimiter); found >= 0; found = find(text, delimiter, offset)) {
    yield text.slice(offset, found)
    offset = found + delimiter.length
  }
  yield text.slice(offset)
}

function splitPart(text: string, delimiter: string, number: number): string {
  if (number === 0) throw sqlError('invalid_parameter_value', 'field position must not be zero')
  let wanted = number
  if (number < 0) {
    wanted++
    for (const _ of fields(text, delimiter)) wanted++
  }
  for (const field of fields(text, delimiter)) if (--wanted === 0) return field
  return ''
}

/** Without a delimiter, each character is a field. */
function* nullableFields(
  text: string | null,
  delimiter: string | null,
  nullText: string | null = null,
): Iterable<Value> {
  if (text === null || text === '') return
  for (const field of delimiter === null ? text : fields(text, delimiter)) yield field === nullText ? null : field
}

function toArray(text: string | null, delimiter: string | null, nullText?: string | null): Value {
  return text === null ? null : collectArray(nullableFields(text, delimiter, nullText))
}

/** Few fields are not worth counting. Too many are refused at the limit, so no more than that are made. */
function arrayBytes(text: string | null, delimiter: string | null): number {
  if (text === null || text.length < FEW_CHARACTERS) return 0
  let count = 0
  for (const _ of nullableFields(text, delimiter)) if (++count > MAX_ARRAY_ELEMENTS) break
  return count * (SLOT_BYTES + STRING_BYTES)
}

function* toTable(
  _: Environment,
  text: string | null,
  delimiter: string | null,
  nullText?: string | null,
): Iterable<Row> {
  for (const field of nullableFields(text, delimiter, nullText)) yield [field]
}

export const SPLIT_ROUTINES: readonly Routine[] = [
  pure('split_part', [textType, textType, int4Type], textType, splitPart),
  ...[
    [textType, textType],
    [textType, textType, textType],
  ].flatMap((args) => [
    sized(takingNulls(generic('string_to_array', args, arrayOf(textType), () => toArray)), arrayBytes),
    { ...setOf('string_to_table', args, textType, toTable), strict: false },
  ]),
]
