/** DO, which calls a procedure that has no name in the catalog. */
import type { DoStmt } from 'libpg-query'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { FunctionDefinition } from '../../catalog/objects.ts'
import { voidType } from '../../types/void.ts'
import { nodesOf, unwrap } from '../nodes.ts'

export function bindDoBlock({ args }: DoStmt): FunctionDefinition {
  const option = (name: string): string | undefined => {
    const found = nodesOf(args, 'DefElem').find(({ defname }) => defname === name)
    return found && (unwrap(found.arg, 'String').sval ?? '')
  }
  const [body, language = 'plpgsql'] = [option('as'), option('language')]
  if (body === undefined) throw sqlError('syntax_error', 'no inline code specified')
  if (language !== 'plpgsql') throw unsupported(`DO in LANGUAGE ${language}`)
  return {
    kind: 'function',
    form: 'procedure',
    language,
    id: 0,
    schemaId: 0,
    name: 'inline_code_block',
    args: [],
    returnTypeOid: voidType.oid,
    returnsSet: false,
    volatility: 'volatile',
    strict: false,
    body,
  }
}
