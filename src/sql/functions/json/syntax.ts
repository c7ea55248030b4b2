/** The functions behind jsonb subscripts. */
import { sqlError } from '../../../context/sql-error.ts'
import { Jsonb } from '../../types/json/jsonb.ts'
import { jsonbType } from '../../types/json.ts'
import type { SqlType, Value } from '../../types/type.ts'
import { generic, takingNulls } from '../polymorphic.ts'
import type { ScalarFunction } from '../routine.ts'
import { follow } from './access.ts'
import { edited } from './edit.ts'
import { JSONB_FLAVOR } from './flavors.ts'

/** Each subscript is text or an integer. */
export function jsonbSubscript(subscriptTypes: readonly SqlType[]): ScalarFunction {
  const read = (value: Jsonb, ...path: Value[]): Value => follow(JSONB_FLAVOR, value, path) ?? null
  return generic('[]', [jsonbType, ...subscriptTypes], jsonbType, () => read)
}

/** Takes the target, the subscripts and the new value. */
export function jsonbAssignment(subscriptTypes: readonly SqlType[]): ScalarFunction {
  const assign = (target: Jsonb | null, ...rest: Value[]): Jsonb => {
    const path = rest.slice(0, -1)
    const source = rest.at(-1)
    if (path.includes(null)) throw sqlError('null_value_not_allowed', 'jsonb subscript in assignment must not be null')
    const start = target ?? (typeof path[0] === 'number' ? Jsonb.EMPTY_ARRAY : Jsonb.EMPTY_OBJECT)
    return edited(start, path, { kind: 'assign', value: source instanceof Jsonb ? source : Jsonb.NULL })
  }
  return takingNulls(generic('[]=', [jsonbType, ...subscriptTypes, jsonbType], jsonbType, () => assign))
}
