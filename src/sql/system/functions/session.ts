/** Functions about the session, its settings and the sessions beside it. */
import { sqlError } from '../../../context/sql-error.ts'
import type { Task } from '../../../context/task.ts'
import { DATABASE_NAME, USER_NAME } from '../../catalog/names.ts'
import { strictFunction } from '../../functions/define.ts'
import { arrayOf, SqlArray } from '../../types/array.ts'
import { boolType } from '../../types/boolean.ts'
import { float8Type } from '../../types/float.ts'
import { int4Type } from '../../types/integer.ts'
import { nameType, textType } from '../../types/text.ts'
import type { Value } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import type { SessionServices } from '../session-services.ts'
import { lenient, type SessionFunction, stable, volatile } from './define.ts'
import { seededRandom } from './seeded-random.ts'

function currentSetting(session: SessionServices, name: string, isOptional = false): string | null {
  const value = session.settings.get(name)
  if (value === undefined && !isOptional)
    throw sqlError('undefined_object', `unrecognized configuration parameter "${name}"`)
  return value ?? null
}

function setConfig(session: SessionServices, name: Value, value: Value, isLocal: Value): Value {
  if (typeof name !== 'string') throw sqlError('null_value_not_allowed', 'SET requires parameter name')
  session.settings.set(name, typeof value === 'string' ? value : undefined, isLocal === true)
  return currentSetting(session, name, true)
}

function currentSchemas(session: SessionServices, withImplicit: boolean): string[] {
  const { catalog, searchPath } = session
  const schemas = withImplicit
    ? catalog.schemasToSearch(undefined, session)
    : searchPath.flatMap((name) => catalog.findSchema(name, session) ?? [])
  return [...new Set(schemas)].map(({ name }) => name)
}

function* sleep(session: SessionServices, seconds: Value): Task<Value> {
  if (Number(seconds) > 0) yield* session.sleep(Number(seconds) * 1000)
  return ''
}

function signal(session: SessionServices, id: number, kind: 'cancel' | 'terminate'): boolean {
  if (session.activity.signal(id, kind)) return true
  session.warn({ level: 'warning', code: '01000', message: `PID ${id} is not a session` })
  return false
}

function setSeed(session: SessionServices, seed: number): string {
  if (!(Math.abs(seed) <= 1))
    throw sqlError('invalid_parameter_value', `setseed parameter ${seed} is out of allowed range [-1,1]`)
  session.useRandom(seededRandom(seed))
  return ''
}

export const SESSION_FUNCTIONS: readonly SessionFunction[] = [
  stable('current_setting', [textType], textType, (session, name) => currentSetting(session, name)),
  stable('current_setting', [textType, boolType], textType, currentSetting),
  lenient('set_config', [textType, textType, boolType], textType, 'volatile', setConfig),
  stable('current_schema', [], nameType, (session) => currentSchemas(session, false)[0] ?? null),
  stable('current_schemas', [boolType], arrayOf(nameType), (session, withImplicit) =>
    SqlArray.of(currentSchemas(session, withImplicit)),
  ),
  stable('current_database', [], nameType, () => DATABASE_NAME),
  stable('current_user', [], nameType, () => USER_NAME),
  stable('session_user', [], nameType, () => USER_NAME),
  stable('version', [], textType, (session) => `PostgreSQL ${session.settings.get('server_version')} (Furlong)`),
  stable('getdatabaseencoding', [], nameType, (session) => currentSetting(session, 'server_encoding')),
  stable('pg_client_encoding', [], nameType, (session) => currentSetting(session, 'client_encoding')),
  stable('pg_backend_pid', [], int4Type, (session) => session.sessionId),
  volatile('pg_trigger_depth', [], int4Type, (session) => session.triggerDepth),
  stable('pg_is_in_recovery', [], boolType, () => false),
  strictFunction<SessionServices>('pg_sleep', [float8Type], voidType, 'volatile', { kind: 'suspending', call: sleep }),
  volatile('setseed', [float8Type], voidType, setSeed),
  volatile('pg_blocking_pids', [int4Type], arrayOf(int4Type), (session, id) =>
    SqlArray.of([...session.activity.blockersOf(id)]),
  ),
  volatile('pg_cancel_backend', [int4Type], boolType, (session, id) => signal(session, id, 'cancel')),
  volatile('pg_terminate_backend', [int4Type], boolType, (session, id) => signal(session, id, 'terminate')),
]
