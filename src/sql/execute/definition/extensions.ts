/**
 * The extensions that schemas ask for out of habit. Each is no more than its everyday functions, created as
 * SQL functions in the chosen schema, so that a dump's `public.uuid_generate_v4()` means what it says.
 */

import { invariant } from '../../../context/invariant.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import type { CreateFunction } from '../../bind/definition/definitions.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { builtinRoutines } from '../../functions/builtin.ts'
import type { DeclaredType, ScalarFunction } from '../../functions/routine.ts'
import { sessionRoutines } from '../../system/functions/index.ts'
import type { SessionServices } from '../../system/session-services.ts'
import { citextType } from '../../types/citext.ts'
import type { Execution } from '../execution.ts'
import { notice } from './changes.ts'
import { CITEXT_FUNCTIONS, type NamedFunction } from './citext-functions.ts'
import { createFunction } from './functions.ts'

/** The names that each offers, and the built-in functions behind them. */
const EXTENSIONS = new Map<string, Readonly<Record<string, string>>>([
  ['pgcrypto', sameNames('digest', 'hmac', 'gen_random_bytes', 'gen_random_uuid')],
  ['pg_trgm', sameNames('similarity', 'show_trgm')],
  [
    'uuid-ossp',
    {
      uuid_generate_v4: 'gen_random_uuid',
      uuid_generate_v1: 'uuid_generate_v1mc',
      ...sameNames('uuid_generate_v1mc', 'uuid_generate_v3', 'uuid_generate_v5', 'uuid_nil'),
      ...sameNames('uuid_ns_dns', 'uuid_ns_url', 'uuid_ns_oid', 'uuid_ns_x500'),
    },
  ],
])

/** Those that only tune or watch a server, and why they have nothing to do here. */
const WITHOUT_EFFECT: ReadonlyMap<string, string> = new Map([
  ['btree_gin', 'a gin index takes any type already'],
  ['btree_gist', 'a gist index takes any type already'],
  ['pg_stat_statements', 'no statistics of statements are kept'],
])

function sameNames(...names: string[]): Record<string, string> {
  return Object.fromEntries(names.map((name) => [name, name]))
}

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
  const reason = WITHOUT_EFFECT.get(extension)
  if (reason !== undefined) return notice(execution, `extension "${extension}" has no effect: ${reason}`)
  const functions = offeredBy(extension)
  const names = new Set(functions.map(([name]) => `${name}()`))
  if (extension !== citextType.name)
    notice(execution, `extension "${extension}" provides only ${[...names].join(', ')}`)
  for (const [name, definition] of functions) {
    yield* createFunction(execution, {
      kind: 'createFunction',
      name: { schema, name },
      replace: true,
      function: { ...definition, extension },
    })
  }
}

function offeredBy(extension: string): readonly NamedFunction[] {
  if (extension === citextType.name) return CITEXT_FUNCTIONS
  const offered = EXTENSIONS.get(extension)
  if (offered === undefined) throw unsupported(`extension "${extension}"`)
  return Object.entries(offered).flatMap(([name, builtin]) =>
    [...builtinRoutines(builtin), ...sessionRoutines(builtin)]
      .filter((each) => each.kind === 'scalar')
      .map((routine): NamedFunction => [name, wrapperOf(routine)]),
  )
}

function wrapperOf({ name, args, returns, volatility }: ScalarFunction<SessionServices>): CreateFunction['function'] {
  const oidOf = (type: DeclaredType): number => {
    invariant(typeof type !== 'string', 'a function that is not polymorphic')
    return type.oid
  }
  return {
    args: args.map((type) => ({ typeOid: oidOf(type) })),
    returnTypeOid: oidOf(returns),
    returnsSet: false,
    volatility,
    strict: true,
    body: `select pg_catalog.${name}(${args.map((_, index) => `$${index + 1}`).join(', ')})`,
  }
}

export function* lockExtension(execution: Execution, extension: string): Task<FunctionDefinition[]> {
  const functions = functionsOf(execution, extension)
  if (functions.length === 0 && extension !== PREINSTALLED && !WITHOUT_EFFECT.has(extension)) {
    throw sqlError('undefined_object', `extension "${extension}" does not exist`)
  }
  for (const { id } of functions) yield* execution.schema.lockObject(id, 'share update exclusive')
  return functions
}
