/** Carries values between the two ends of a foreign key, whose columns may differ in type. */
import { invariant, required } from '../../../../context/invariant.ts'
import { SqlError } from '../../../../context/sql-error.ts'
import type { Catalog } from '../../../catalog/catalog.ts'
import { modifierFunction } from '../../../functions/casts.ts'
import type { ScalarFunction } from '../../../functions/routine.ts'
import {
  type Datum,
  type Environment,
  type Modifier,
  NO_MODIFIER,
  type SqlType,
  type Value,
} from '../../../types/type.ts'

export type Conversion = (value: Datum, environment: Environment) => Value

const unchanged: Conversion = (value) => value

/** Gives the value of type `to` that is equal to its argument, or null if there is none. */
export function equalValue(catalog: Catalog, from: SqlType, to: SqlType): Conversion {
  if (from.ordering === to.ordering) return unchanged
  const cast = required(catalog.findCast(from, to), `cast from ${from.name} to ${to.name}`)
  const forth = callable(cast.convert, from, to)
  // An implicit cast is how `=` itself would compare the two. Any other may round.
  const back = cast.context === 'implicit' ? undefined : callable(catalog.findCast(to, from)?.convert, to, from)
  return (value, environment) => {
    const converted = convertOrNull(forth, value, environment)
    if (converted === null || back === undefined) return converted
    const restored = convertOrNull(back, converted, environment)
    return restored !== null && from.ordering?.compare(restored, value) === 0 ? converted : null
  }
}

/** Converts as an assignment to a column does, errors included. */
export function assignedValue(catalog: Catalog, from: SqlType, to: SqlType, modifier: Modifier): Conversion {
  const convert = from.oid === to.oid ? unchanged : callable(catalog.findCast(from, to)?.convert, from, to)
  if (modifier === NO_MODIFIER) return convert
  const applyModifier = callable(modifierFunction(to, modifier, false), to, to)
  return (value, environment) => {
    const converted = convert(value, environment)
    return converted === null ? null : applyModifier(converted, environment)
  }
}

function callable(routine: ScalarFunction | undefined, from: SqlType, to: SqlType): Conversion {
  if (routine === undefined) return unchanged
  const implementation = routine.implement({ args: [from], returns: to })
  invariant(implementation.kind !== 'suspending', 'a cast not to suspend')
  if (implementation.kind === 'pure') return (value) => implementation.call(value)
  return (value, environment) => implementation.call(environment, value)
}

function convertOrNull(convert: Conversion, value: Datum, environment: Environment): Value {
  try {
    return convert(value, environment)
  } catch (error) {
    const isOutOfRange = error instanceof SqlError && error.severity === 'statement'
    if (isOutOfRange) return null
    throw error
  }
}
