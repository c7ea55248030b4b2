/** Finds functions by name: the application's, the built-in ones, and those in the catalog. */

import { required } from '../../context/invariant.ts'
import type { Catalog } from '../catalog/catalog.ts'
import type { FunctionDefinition, ObjectId } from '../catalog/objects.ts'
import { LOCATOR_SCHEMA_ID, SYSTEM_SCHEMA_ID } from '../catalog/objects.ts'
import { isInput, parametersOf } from '../catalog/routine-parameters.ts'
import { builtinRoutines } from '../functions/builtin.ts'
import { LOCATOR_ROUTINES } from '../functions/lob/locators.ts'
import { rangeConstructors } from '../functions/range.ts'
import type { DeclaredType, Routine } from '../functions/routine.ts'
import { polymorphicName } from '../types/pseudo.ts'
import { isRangeType } from '../types/range.ts'
import { sessionRoutines } from './functions/index.ts'
import type { RoutinePath, SessionServices } from './session-services.ts'
import type { StoredRoutine } from './sql-function.ts'

export type Callable = Routine<SessionServices> | StoredRoutine

/** The candidates for a call. A function hides those with the same arguments later in the path. */
export function findRoutines(
  catalog: Catalog,
  schemaName: string | undefined,
  name: string,
  path: RoutinePath,
): readonly Callable[] {
  let found: readonly Callable[] =
    schemaName === undefined || schemaName === 'public' ? (path.hostFunctions?.(name) ?? []) : []
  for (const schema of catalog.schemasToSearch(schemaName, path)) {
    if (schemaName === undefined && schema.name === path.temporarySchema) continue
    const more = routinesIn(catalog, schema.id, name)
    found = [...found, ...more.filter((routine) => !found.some((earlier) => haveSameArguments(earlier, routine)))]
  }
  return found
}

function routinesIn(catalog: Catalog, schemaId: ObjectId, name: string): Callable[] {
  if (schemaId === SYSTEM_SCHEMA_ID) return [...builtinRoutines(name), ...sessionRoutines(name)]
  if (schemaId === LOCATOR_SCHEMA_ID) return LOCATOR_ROUTINES.filter((routine) => routine.name === name)
  const ranges = catalog
    .named('type', schemaId, name)
    .flatMap(({ kind, id }) => (kind === 'range' ? catalog.typeByOid(id) : []))
  const functions = catalog
    .named('function', schemaId, name)
    .flatMap((object) => (object.kind === 'function' ? callableOf(catalog, object) : []))
  return [...ranges.filter(isRangeType).flatMap(rangeConstructors), ...functions]
}

function declaredType(catalog: Catalog, oid: number): DeclaredType {
  return polymorphicName(oid) ?? catalog.typeByOid(oid)
}

const ELEMENTS: Readonly<Record<string, DeclaredType>> = { anyarray: 'anyelement', anycompatiblearray: 'anycompatible' }

/** A CALL has an argument for each parameter, the outputs too. */
function callableOf(catalog: Catalog, definition: FunctionDefinition): StoredRoutine {
  const parameters = parametersOf(definition).filter((each) => definition.form === 'procedure' || isInput(each))
  const args = parameters.map(({ typeOid, mode }) => {
    const type = declaredType(catalog, typeOid)
    return mode === 'variadic'
      ? required(typeof type === 'string' ? ELEMENTS[type] : (type.elementDomain ?? type.element), 'an array')
      : type
  })
  return {
    kind: 'sql',
    schemaName: catalog.schemaNameOf(definition),
    name: definition.name,
    args,
    variadic: parameters.at(-1)?.mode === 'variadic',
    argumentNames: parameters.map((each) => each.name ?? ''),
    defaults: parameters.flatMap((each) => each.default ?? []),
    returns: declaredType(catalog, definition.returnTypeOid),
    definition,
  }
}

/** A variadic routine, as one that takes the whole array. */
export function withArrayArgument(routine: StoredRoutine, catalog: Catalog): StoredRoutine {
  const { typeOid } = required(routine.definition.args.at(-1), 'a variadic parameter')
  return { ...routine, variadic: false, args: routine.args.with(-1, declaredType(catalog, typeOid)) }
}

function haveSameArguments(left: Callable, right: Callable): boolean {
  return (
    !left.variadic === !right.variadic &&
    left.args.length === right.args.length &&
    left.args.every((type, index) => type === right.args[index])
  )
}
