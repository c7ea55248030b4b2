/** CREATE [OR REPLACE] and ALTER, for functions, procedures and aggregates. */

import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { AlterFunction, CreateFunction } from '../../bind/definition/definitions.ts'
import { applySettings, checkFunctionBody } from '../../bind/sql-function.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { recordType } from '../../types/record.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { lockNamed, takesTypes } from './lookup.ts'
import { creationSchema } from './naming.ts'

function sameSignature(
  { catalog }: Execution,
  { schemaId, name, args }: FunctionDefinition,
): FunctionDefinition | undefined {
  const typeOids = args.map(({ typeOid }) => typeOid)
  return catalog
    .named('function', schemaId, name)
    .filter((object) => object.kind === 'function')
    .find((other) => takesTypes(other, typeOids))
}

export function* claimSignature(execution: Execution, definition: FunctionDefinition): Task<void> {
  yield* execution.schema.lockName(definition.schemaId, definition.name)
  if (sameSignature(execution, definition) === undefined) return
  throw sqlError('duplicate_function', `function "${definition.name}" already exists with same argument types`)
}

export function* createFunction(execution: Execution, statement: CreateFunction): Task<void> {
  const { id: schemaId } = yield* creationSchema(execution, statement.name)
  const id = execution.counters.nextObjectId()
  let definition: FunctionDefinition = {
    kind: 'function',
    id,
    schemaId,
    name: statement.name.name,
    ...statement.function,
  }
  const existing = statement.replace ? sameSignature(execution, definition) : undefined
  if (existing) {
    checkReplacement(existing, definition)
    definition = { ...definition, id: existing.id, comment: existing.comment }
  } else {
    yield* claimSignature(execution, definition)
  }
  yield* save(execution, definition)
  if (execution.settings.get('check_function_bodies') === 'off' || definition.aggregate) return
  if (definition.language) execution.triggers.checkBody(definition)
  else checkFunctionBody(definition, execution)
}

export function* alterFunction(execution: Execution, { target, change }: AlterFunction): Task<void> {
  const found = yield* lockNamed(execution, target, 'access exclusive')
  if (found.kind !== 'function' || found.aggregate)
    throw sqlError('wrong_object_type', `"${target.name.name}" is an aggregate function`)
  const changed = change(found)
  applySettings(changed, execution)()
  yield* save(execution, changed)
}

/** Calls that were bound against the old function must still bind. */
function checkReplacement(old: FunctionDefinition, replacement: FunctionDefinition): void {
  const invalid = (message: string): SqlError =>
    sqlError('invalid_function_definition', message, { hint: 'Use DROP FUNCTION first.' })
  const resultOf = (each: FunctionDefinition): string =>
    JSON.stringify([each.returnTypeOid, each.returnsSet, each.returnTypeOid === recordType.oid && each.returnColumns])
  if (old.form !== replacement.form) throw sqlError('wrong_object_type', 'cannot change routine kind')
  if (resultOf(old) !== resultOf(replacement)) throw invalid('cannot change return type of existing function')
  for (const [index, { name, default: fallback }] of old.args.entries()) {
    const arg = replacement.args[index]
    if (name !== undefined && arg?.name !== name) throw invalid(`cannot change name of input parameter "${name}"`)
    if (fallback !== undefined && arg?.default === undefined)
      throw invalid('cannot remove parameter defaults from existing function')
  }
}
