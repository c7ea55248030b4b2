/** CREATE [OR REPLACE] FUNCTION. */
import { type SqlError, sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { CreateFunction } from '../../bind/definition/definitions.ts'
import { checkFunctionBody } from '../../bind/sql-function.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import type { Execution } from '../execution.ts'
import { save } from './changes.ts'
import { takesTypes } from './lookup.ts'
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
  if (execution.settings.get('check_function_bodies') !== 'off') checkFunctionBody(definition, execution)
}

/** Calls that were bound against the old function must still bind. */
function checkReplacement(old: FunctionDefinition, replacement: FunctionDefinition): void {
  const invalid = (message: string): SqlError =>
    sqlError('invalid_function_definition', message, { hint: 'Use DROP FUNCTION first.' })
  const resultOf = (each: FunctionDefinition): string =>
    JSON.stringify([each.returnTypeOid, each.returnsSet, each.returnColumns])
  if (resultOf(old) !== resultOf(replacement)) throw invalid('cannot change return type of existing function')
  for (const [index, { name, default: fallback }] of old.args.entries()) {
    const arg = replacement.args[index]
    if (name !== undefined && arg?.name !== name) throw invalid(`cannot change name of input parameter "${name}"`)
    if (fallback !== undefined && arg?.default === undefined)
      throw invalid('cannot remove parameter defaults from existing function')
  }
}
