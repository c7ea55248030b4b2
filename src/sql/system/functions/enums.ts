/** `enum_first`, `enum_last` and `enum_range`, which take their labels from the argument's type. */
import { invariant } from '../../../context/invariant.ts'
import { sqlError } from '../../../context/sql-error.ts'
import type { EnumDefinition } from '../../catalog/objects.ts'
import type { DeclaredType } from '../../functions/routine.ts'
import { SqlArray } from '../../types/array.ts'
import type { Value } from '../../types/type.ts'
import type { SessionServices } from '../session-services.ts'
import type { SessionFunction } from './define.ts'

function overLabels(
  name: string,
  args: readonly DeclaredType[],
  returns: DeclaredType,
  call: (definition: EnumDefinition, ...args: Value[]) => Value,
): SessionFunction {
  const implement: SessionFunction['implement'] = ({ args: [type] }) => ({
    kind: 'contextual',
    call(session: SessionServices, ...values: Value[]): Value {
      const definition = type && session.catalog.get(type.oid)
      invariant(definition?.kind === 'enum', 'an enum type')
      return call(definition, ...values)
    },
  })
  return { kind: 'scalar', name, args, returns, volatility: 'stable', strict: false, implement }
}

function rankAt({ name, labels }: EnumDefinition, index: number): number {
  const label = labels.at(index)
  if (label === undefined) throw sqlError('object_not_in_prerequisite_state', `enum ${name} contains no values`)
  return label.rank
}

function range({ labels }: EnumDefinition, low: Value = null, high: Value = null): SqlArray {
  const ranks = labels.map(({ rank }) => rank)
  return SqlArray.of(
    ranks.filter((rank) => (low === null || rank >= Number(low)) && (high === null || rank <= Number(high))),
  )
}

export const ENUM_FUNCTIONS: readonly SessionFunction[] = [
  overLabels('enum_first', ['anyenum'], 'anyenum', (definition) => rankAt(definition, 0)),
  overLabels('enum_last', ['anyenum'], 'anyenum', (definition) => rankAt(definition, -1)),
  overLabels('enum_range', ['anyenum'], 'anyarray', (definition) => range(definition)),
  overLabels('enum_range', ['anyenum', 'anyenum'], 'anyarray', range),
]
