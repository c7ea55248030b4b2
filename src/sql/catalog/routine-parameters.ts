/** A routine's parameters as they were written. The catalog keeps its inputs and its outputs apart. */
import { required } from '../../context/invariant.ts'
import type { FunctionDefinition, ParameterMode } from './objects.ts'
import type { StoredExpression } from './stored-sql.ts'

export interface RoutineParameter {
  readonly name?: string | undefined
  readonly typeOid: number
  readonly default?: StoredExpression | undefined
  readonly mode: ParameterMode
}

export function isInput({ mode }: Pick<RoutineParameter, 'mode'>): boolean {
  return mode !== 'out' && mode !== 'table'
}

export function isOutput({ mode }: Pick<RoutineParameter, 'mode'>): boolean {
  return mode !== 'in' && mode !== 'variadic'
}

export function parametersOf({ args, returnColumns = [], modes, returnsSet }: FunctionDefinition): RoutineParameter[] {
  const written = modes ?? [
    ...args.map((): ParameterMode => 'in'),
    ...returnColumns.map((): ParameterMode => (returnsSet ? 'table' : 'out')),
  ]
  let [inputs, outputs] = [0, 0]
  return written.map((mode) => {
    const output = isOutput({ mode }) ? required(returnColumns[outputs++], 'an output') : undefined
    if (isInput({ mode }) || output === undefined) return { ...required(args[inputs++], 'an input'), mode }
    // An output without a name is kept under the name of its column.
    const isNamed = mode === 'table' || output.name !== `column${outputs}`
    return { name: isNamed ? output.name : undefined, typeOid: output.typeOid, mode }
  })
}
