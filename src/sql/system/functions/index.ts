/** The built-in functions that need a session or its catalog. */

import type { Routine } from '../../functions/routine.ts'
import type { SessionServices } from '../session-services.ts'
import { ADVISORY_LOCK_FUNCTIONS } from './advisory-locks.ts'
import { DEFINITION_FUNCTIONS } from './definitions.ts'
import { ENUM_FUNCTIONS } from './enums.ts'
import { HASH_FUNCTIONS } from './hash-text.ts'
import { INTROSPECTION_FUNCTIONS } from './introspection.ts'
import { NOTIFICATION_FUNCTIONS } from './notifications.ts'
import { PRIVILEGE_FUNCTIONS } from './privileges.ts'
import { SEQUENCE_FUNCTIONS } from './sequences.ts'
import { SESSION_FUNCTIONS } from './session.ts'
import { SIZE_FUNCTIONS } from './sizes.ts'
import { TRIGRAM_FUNCTIONS } from './trigrams.ts'

const BY_NAME = new Map<string, Routine<SessionServices>[]>()
for (const routine of [
  ...ADVISORY_LOCK_FUNCTIONS,
  ...DEFINITION_FUNCTIONS,
  ...ENUM_FUNCTIONS,
  ...INTROSPECTION_FUNCTIONS,
  ...NOTIFICATION_FUNCTIONS,
  ...PRIVILEGE_FUNCTIONS,
  ...SEQUENCE_FUNCTIONS,
  ...SESSION_FUNCTIONS,
  ...SIZE_FUNCTIONS,
  ...HASH_FUNCTIONS,
  ...TRIGRAM_FUNCTIONS,
]) {
  BY_NAME.set(routine.name, [...sessionRoutines(routine.name), routine])
}

export function sessionRoutines(name: string): readonly Routine<SessionServices>[] {
  return BY_NAME.get(name) ?? []
}
