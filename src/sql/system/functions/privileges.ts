/** There is one role, and it may do anything. Tools filter their listings with these functions all the same. */
import { boolType } from '../../types/boolean.ts'
import { quoteIdentifier } from '../../types/identifier.ts'
import { oidType } from '../../types/integer.ts'
import { nameType, textType } from '../../types/text.ts'
import { type Directory, RELATIONS, SCHEMAS } from '../object-name-types.ts'
import type { SessionServices } from '../session-services.ts'
import { type SessionFunction, stable } from './define.ts'

function privilegeTests(kind: string, directory: Directory, quote: (name: string) => string): SessionFunction[] {
  const name = `has_${kind}_privilege`
  const byId = (session: SessionServices, id: number): true | null => (directory.nameOf(session, id) ? true : null)
  const byName = (session: SessionServices, text: string): true => {
    if (directory.find(session, quote(text)) === undefined) throw directory.missing(text)
    return true
  }
  return [
    stable(name, [oidType, textType], boolType, byId),
    stable(name, [textType, textType], boolType, byName),
    stable(name, [nameType, oidType, textType], boolType, (session, _role, id) => byId(session, id)),
    stable(name, [nameType, textType, textType], boolType, (session, _role, text) => byName(session, text)),
  ]
}

export const PRIVILEGE_FUNCTIONS: readonly SessionFunction[] = [
  ...privilegeTests('schema', SCHEMAS, quoteIdentifier),
  ...['table', 'sequence', 'any_column'].flatMap((kind) => privilegeTests(kind, RELATIONS, (text) => text)),
]
