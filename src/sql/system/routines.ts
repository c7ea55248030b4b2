/** Finds functions by name: the application's, the built-in ones, and those in the catalog. */

import type { Catalog } from '../catalog/catalog.ts'
import type { FunctionDefinition, ObjectId } from '../catalog/objects.ts'
import { LOCATOR_SCHEMA_ID, SYSTEM_SCHEMA_ID } from '../catalog/objects.ts'
import { builtinRoutines } from '../functions/builtin.ts'
import { LOCATOR_ROUTINES } from '../functions/lob/locators.ts'
import { rangeConstructors } from '../functions/range.ts'
import type { Routine } from '../functions/routine.ts'
import { isRangeType } from '../types/range.ts'
import { sessionRoutines } from './functions/index.ts'
import type { RoutinePath, SessionServices } from './session-services.ts'
import type { SqlFunction } from './sql-function.ts'

export type Callable = Routine<SessionServices> | SqlFunction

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

function callableOf(catalog: Catalog, definition: FunctionDefinition): SqlFunction {
  return {
    kind: 'sql',
    schemaName: catalog.schemaNameOf(definition),
    name: definition.name,
    args: definition.args.map((arg) => catalog.typeByOid(arg.typeOid)),
    argumentNames: definition.args.map((arg) => arg.name ?? ''),
    defaults: definition.args.flatMap((arg) => arg.default ?? []),
    returns: catalog.typeByOid(definition.returnTypeOid),
    definition,
  }
}

function haveSameArguments(left: Callable, right: Callable): boolean {
  return left.args.length === right.args.length && left.args.every((type, index) => type === right.args[index])
}
