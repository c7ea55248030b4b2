/**
 * The extensions that schemas ask for out of habit. Each is no more than its everyday functions, created as
 * SQL functions in the chosen schema, so that a dump's `public.uuid_generate_v4()` means what it says.
 */
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { uuidType } from '../../types/uuid.ts'
import type { Execution } from '../execution.ts'
import { notice } from './changes.ts'
import { createFunction } from './functions.ts'

/** The name under which each offers `gen_random_uuid`. */
const UUID_FUNCTIONS = new Map([
  ['pgcrypto', 'gen_random_uuid'],
  ['uuid-ossp', 'uuid_generate_v4'],
])

/** Every PostgreSQL database has it, so dumps mention it whether or not they use it. */
const PREINSTALLED = 'plpgsql'

function functionsOf({ catalog }: Execution, extension: string): FunctionDefinition[] {
  return catalog.objects.filter((object) => object.kind === 'function').filter((each) => each.extension === extension)
}

export function* createExtension(
  execution: Execution,
  extension: string,
  schema: string | undefined,
  ifNotExists: boolean,
): Task<void> {
  if (extension === PREINSTALLED || functionsOf(execution, extension).length > 0) {
    if (ifNotExists) return notice(execution, `extension "${extension}" already exists, skipping`, 'duplicate_object')
    throw sqlError('duplicate_object', `extension "${extension}" already exists`)
  }
  const name = UUID_FUNCTIONS.get(extension)
  if (name === undefined) throw unsupported(`extension "${extension}"`)
  notice(execution, `extension "${extension}" provides only ${name}()`)
  const result = { returnTypeOid: uuidType.oid, returnsSet: false }
  const body = 'select pg_catalog.gen_random_uuid()'
  yield* createFunction(execution, {
    kind: 'createFunction',
    name: { schema, name },
    replace: true,
    function: { args: [], ...result, volatility: 'volatile', strict: true, body, extension },
  })
}

export function* lockExtension(execution: Execution, extension: string): Task<FunctionDefinition[]> {
  const functions = functionsOf(execution, extension)
  if (functions.length === 0 && extension !== PREINSTALLED) {
    throw sqlError('undefined_object', `extension "${extension}" does not exist`)
  }
  for (const { id } of functions) yield* execution.lockObject(id, 'share update exclusive')
  return functions
}
