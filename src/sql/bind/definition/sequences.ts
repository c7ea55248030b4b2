/** The options of CREATE SEQUENCE, ALTER SEQUENCE and identity columns. */
import type { DefElem, Node } from 'libpg-query'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import { int8Type } from '../../types/integer.ts'
import { namesOf } from '../nodes.ts'
import { columnName, type DefinitionContext, qualifiedName } from './context.ts'
import type { SequenceOptions } from './definitions.ts'

export function bindSequenceOptions(options: readonly DefElem[], context: DefinitionContext): SequenceOptions {
  checkDistinct(options)
  return options.reduce<SequenceOptions>((bound, option) => Object.assign(bound, bindOption(option, context)), {})
}

export function checkDistinct(options: readonly DefElem[]): void {
  if (new Set(options.map((option) => option.defname)).size === options.length) return
  throw sqlError('syntax_error', 'conflicting or redundant options')
}

function bindOption({ defname = '', arg }: DefElem, context: DefinitionContext): SequenceOptions {
  const names = arg && 'List' in arg ? namesOf(arg.List.items) : []
  switch (defname) {
    case 'as':
      return { type: context.type(arg && 'TypeName' in arg ? arg.TypeName : undefined).type }
    case 'start':
      return { start: integerOf(arg, context) }
    case 'increment':
      return { increment: integerOf(arg, context) }
    case 'minvalue':
      return { minimum: arg ? integerOf(arg, context) : null }
    case 'maxvalue':
      return { maximum: arg ? integerOf(arg, context) : null }
    case 'restart':
      return { restart: arg ? integerOf(arg, context) : null }
    case 'cycle':
      return { cycle: isTrue(arg) }
    case 'sequence_name':
      if ('CreateSeqStmt' in context.statement.node || 'AlterSeqStmt' in context.statement.node) {
        throw sqlError('syntax_error', 'invalid sequence option SEQUENCE NAME')
      }
      return { name: qualifiedName(names) }
    case 'owned_by':
      if (names.length > 1) return { ownedBy: columnName(names) }
      if (names[0] === 'none') return { ownedBy: null }
      throw sqlError('syntax_error', 'invalid OWNED BY option', {
        hint: 'Specify OWNED BY table.column or OWNED BY NONE.',
      })
    case 'cache': {
      const size = integerOf(arg, context)
      if (size <= 0n) throw sqlError('invalid_parameter_value', `CACHE (${size}) must be greater than zero`)
      if (size > 1n) context.passOver('CACHE', 'all sessions draw from one counter in memory')
      return {}
    }
    default:
      throw unsupported(`the sequence option ${defname.toUpperCase()}`)
  }
}

export function isTrue(node: Node | undefined): boolean {
  return node !== undefined && 'Boolean' in node && node.Boolean.boolval === true
}

function integerOf(node: Node | undefined, context: DefinitionContext): bigint {
  if (node && 'Float' in node) return BigInt(int8Type.parse(node.Float.fval ?? '', context.session))
  return BigInt(node && 'Integer' in node ? (node.Integer.ival ?? 0) : 0)
}
