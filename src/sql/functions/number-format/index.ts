import { float4Type, float8Type } from '../../types/float.ts'
import { int4Type, int8Type } from '../../types/integer.ts'
import { Decimal } from '../../types/numeric/decimal.ts'
import { numericType } from '../../types/numeric.ts'
import { textType } from '../../types/text.ts'
import { pure } from '../define.ts'
import { cached } from '../pattern/cache.ts'
import type { Routine } from '../routine.ts'
import { FLOAT4_DIGITS, FLOAT8_DIGITS } from '../scalar-casts.ts'
import { parseTemplate } from './template.ts'
import { formatDecimal, formatFloat } from './to-char.ts'
import { readNumber } from './to-number.ts'

const templateOf = cached(parseTemplate)

export const NUMBER_FORMAT_ROUTINES: readonly Routine[] = [
  pure('to_char', [numericType, textType], textType, (value, text) => formatDecimal(value, templateOf(text))),
  ...[int4Type, int8Type].map((type) =>
    pure('to_char', [type, textType], textType, (value, text) => formatDecimal(Decimal.of(value), templateOf(text))),
  ),
  pure('to_char', [float4Type, textType], textType, (value, text) =>
    formatFloat(value, templateOf(text), FLOAT4_DIGITS),
  ),
  pure('to_char', [float8Type, textType], textType, (value, text) =>
    formatFloat(value, templateOf(text), FLOAT8_DIGITS),
  ),
  pure('to_number', [textType, textType], numericType, (value, text) => readNumber(value, templateOf(text))),
]
