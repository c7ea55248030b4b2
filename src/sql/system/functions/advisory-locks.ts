/** Every form of advisory lock: waiting or trying, exclusive or shared, for the session or the transaction. */
import type { Task } from '../../../context/task.ts'
import { strictFunction } from '../../functions/define.ts'
import { boolType } from '../../types/boolean.ts'
import { int4Type, int8Type } from '../../types/integer.ts'
import type { SqlType, Value } from '../../types/type.ts'
import { voidType } from '../../types/void.ts'
import type { AdvisoryLock, SessionServices } from '../session-services.ts'
import { type SessionFunction, volatile } from './define.ts'

/** One bigint and two integers are separate kinds of key, which never collide. */
const KEY_TYPES: readonly (readonly SqlType[])[] = [[int8Type], [int4Type, int4Type]]

function locking(
  args: readonly SqlType[],
  shared: boolean,
  scope: AdvisoryLock['scope'],
  wait: boolean,
): SessionFunction {
  const name = `pg_${wait ? '' : 'try_'}advisory_${scope === 'session' ? '' : 'xact_'}lock${shared ? '_shared' : ''}`
  return strictFunction<SessionServices>(name, args, wait ? voidType : boolType, 'volatile', {
    kind: 'suspending',
    *call(session: SessionServices, ...key: Value[]): Task<Value> {
      const isGranted = yield* session.advisoryLocks.lock({ key: key.join(','), shared, scope }, wait)
      return wait ? '' : isGranted
    },
  })
}

function unlocking(args: readonly SqlType[], shared: boolean): SessionFunction {
  return strictFunction<SessionServices>(`pg_advisory_unlock${shared ? '_shared' : ''}`, args, boolType, 'volatile', {
    kind: 'suspending',
    *call(session: SessionServices, ...key: Value[]): Task<Value> {
      if (yield* session.advisoryLocks.unlock({ key: key.join(','), shared, scope: 'session' })) return true
      const message = `you don't own a lock of type ${shared ? 'ShareLock' : 'ExclusiveLock'}`
      session.warn({ level: 'warning', code: '01000', message })
      return false
    },
  })
}

function family(args: readonly SqlType[], shared: boolean): SessionFunction[] {
  const waitingOrNot = (scope: AdvisoryLock['scope']): SessionFunction[] =>
    [true, false].map((wait) => locking(args, shared, scope, wait))
  return [...waitingOrNot('session'), ...waitingOrNot('transaction'), unlocking(args, shared)]
}

export const ADVISORY_LOCK_FUNCTIONS: readonly SessionFunction[] = [
  ...KEY_TYPES.flatMap((args) => [...family(args, false), ...family(args, true)]),
  volatile('pg_advisory_unlock_all', [], voidType, (session) => {
    session.advisoryLocks.unlockAll()
    return ''
  }),
]
