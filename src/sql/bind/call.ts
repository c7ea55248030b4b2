/** CALL, and the types in the signature of a routine that the application registers. */
import type { FuncCall, Node, TypeName } from 'libpg-query'
import { sqlError, unsupported } from '../../context/sql-error.ts'
import { type ParsedStatement, parseExpression } from '../parse/parse.ts'
import type { SessionServices } from '../system/session-services.ts'
import type { SqlType } from '../types/type.ts'
import { namesOf } from './nodes.ts'
import { bindTypeName } from './type-name.ts'

export interface CallCommand {
  readonly kind: 'call'
  readonly name: string
  readonly node: FuncCall
  readonly statement: ParsedStatement
  readonly argumentCount: number
  /** A SELECT of the arguments, each cast to its type. */
  argumentQuery(types: readonly string[]): ParsedStatement
}

export function bindCall(node: FuncCall, statement: ParsedStatement): CallCommand {
  const { funcname, args = [], func_variadic } = node
  const names = namesOf(funcname)
  return {
    kind: 'call',
    name: (names.length === 2 && names[0] === 'public' ? names.slice(1) : names).join('.'),
    node,
    statement,
    argumentCount: args.length,
    argumentQuery(types: readonly string[]): ParsedStatement {
      if (func_variadic || args.some((arg) => 'NamedArgExpr' in arg))
        throw unsupported('CALL of a registered procedure with named or VARIADIC arguments')
      const targetList = args.map(
        (arg, index): Node => ({
          ResTarget: { val: { TypeCast: { arg, typeName: parseTypeText(types[index] ?? '') } } },
        }),
      )
      return {
        ...statement,
        node: { SelectStmt: { targetList, op: 'SETOP_NONE', limitOption: 'LIMIT_OPTION_DEFAULT' } },
      }
    },
  }
}

export function parseTypeText(text: string): TypeName {
  const { node } = parseExpression(`null::${text}`)
  const typeName =
    'TypeCast' in node && node.TypeCast.arg && 'A_Const' in node.TypeCast.arg ? node.TypeCast.typeName : undefined
  if (typeName === undefined) throw sqlError('syntax_error', `invalid type name "${text}"`)
  return { ...typeName, location: -1 }
}

export function bindTypeText(text: string, session: SessionServices): SqlType {
  return bindTypeName(parseTypeText(text), undefined, session).type
}
