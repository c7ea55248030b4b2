/** DO, whose one argument of substance is its body. */
import type { DoStmt } from 'libpg-query'
import { sqlError, unsupported } from '../../context/sql-error.ts'
import { parseBlock, type Step } from '../parse/block.ts'
import { nodesOf, unwrap } from './nodes.ts'

export function bindDoBlock({ args }: DoStmt): Step[] {
  const option = (name: string): string | undefined => {
    const found = nodesOf(args, 'DefElem').find(({ defname }) => defname === name)
    return found && (unwrap(found.arg, 'String').sval ?? '')
  }
  const [body, language = 'plpgsql'] = [option('as'), option('language')]
  if (body === undefined) throw sqlError('syntax_error', 'no inline code specified')
  if (language !== 'plpgsql') throw unsupported(`DO in LANGUAGE ${language}`)
  return parseBlock(body)
}
