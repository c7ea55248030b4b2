/** From a call as overloading sees it to the call that a routine of the catalog gets. */

import { required } from '../../../context/invariant.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { arrayConstructor } from '../../functions/array/syntax.ts'
import type { Routine } from '../../functions/routine.ts'
import type { SessionServices } from '../../system/session-services.ts'
import type { SqlFunction } from '../../system/sql-function.ts'
import { polymorphicName } from '../../types/pseudo.ts'
import { call } from '../build.ts'
import { arrayTypeOf } from '../type-name.ts'
import type { ResolvedCall } from './resolve-call.ts'

export interface BoundCall extends ResolvedCall {
  readonly routine: Routine<SessionServices> | SqlFunction
}

/** By the oids that the polymorphic types stand for. */
const instances = new WeakMap<FunctionDefinition, Map<string, FunctionDefinition>>()

export function typeOidsOf({ args, returnColumns = [], returnTypeOid, aggregate }: FunctionDefinition): number[] {
  return [...[...args, ...returnColumns].map(({ typeOid }) => typeOid), returnTypeOid, aggregate?.stateTypeOid ?? 0]
}

/** Its variadic arguments are gathered in an array, and its definition has no polymorphic types left. */
export function asCalled(resolved: ResolvedCall): BoundCall {
  const { routine, returns } = resolved
  if (routine.kind !== 'sql') return { ...resolved, routine }
  const args = [...resolved.args]
  if (routine.variadic) {
    const elements = args.splice(routine.args.length - 1)
    const type = arrayTypeOf(required(elements[0], 'a variadic argument').type)
    args.push(call(arrayConstructor(type, elements.length, false), elements, type))
  }
  const definition = instanceOf(routine.definition, resolved)
  return {
    ...resolved,
    args,
    routine: { ...routine, variadic: false, args: args.map(({ type }) => type), returns, definition },
  }
}

function instanceOf(definition: FunctionDefinition, { typeOf }: ResolvedCall): FunctionDefinition {
  const oids = typeOidsOf(definition)
  if (!oids.some(polymorphicName)) return definition
  const concrete = (oid: number): number => {
    const name = polymorphicName(oid)
    return name === undefined ? oid : typeOf(name).oid
  }
  const retyped = <T extends { readonly typeOid: number }>(part: T): T => ({ ...part, typeOid: concrete(part.typeOid) })
  const { args, returnColumns, returnTypeOid, aggregate } = definition
  const known = instances.get(definition) ?? new Map<string, FunctionDefinition>()
  const key = oids.map(concrete).join()
  const instance = known.get(key) ?? {
    ...definition,
    args: args.map(retyped),
    returnColumns: returnColumns?.map(retyped),
    returnTypeOid: concrete(returnTypeOid),
    aggregate: aggregate && { ...aggregate, stateTypeOid: concrete(aggregate.stateTypeOid) },
  }
  instances.set(definition, known.set(key, instance))
  return instance
}
