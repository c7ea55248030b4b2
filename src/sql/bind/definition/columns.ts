/** A column with everything that is written on it. */
import type { ColumnDef, Constraint, TypeName } from 'libpg-query'
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import { int2Type, int4Type, int8Type } from '../../types/integer.ts'
import { NO_MODIFIER, type SqlType } from '../../types/type.ts'
import { namesOf, nodesOf } from '../nodes.ts'
import { checkCollation } from '../scalar/collation.ts'
import { attachAttributes, bindConstraint } from './constraints.ts'
import { type DefinitionContext, honourOnly } from './context.ts'
import type { ColumnFill, Identity, NewColumn } from './definitions.ts'
import { bindSequenceOptions } from './sequences.ts'

const SERIAL_TYPES = new Map<string, SqlType>([
  ['smallserial', int2Type],
  ['serial2', int2Type],
  ['serial', int4Type],
  ['serial4', int4Type],
  ['bigserial', int8Type],
  ['serial8', int8Type],
])

const FILLS = ['CONSTR_DEFAULT', 'CONSTR_IDENTITY', 'CONSTR_GENERATED']
const NULLABILITIES = ['CONSTR_NULL', 'CONSTR_NOTNULL']
const FILL_NAMES = { default: 'default', serial: 'default', identity: 'identity', generated: 'generation expression' }

export function bindColumn(node: ColumnDef, table: string, context: DefinitionContext): NewColumn {
  honourOnly(node, 'colname', 'typeName', 'is_local', 'collClause', 'constraints')
  const name = node.colname ?? ''
  const conflict = (what: string): SqlError =>
    sqlError('syntax_error', `${what} for column "${name}" of table "${table}"`)
  const clauses = attachAttributes(nodesOf(node.constraints, 'Constraint'))
  const among = (kinds: readonly string[]): Constraint[] =>
    clauses.filter(({ contype = '' }) => kinds.includes(contype))

  const serial = serialType(node.typeName)
  if (node.collClause) checkCollation(node.collClause.collname, serial ?? context.typeOrDomain(node.typeName).type)
  const fills = among(FILLS).map((clause) => bindFill(clause, context))
  if (serial) fills.unshift({ kind: 'serial' })
  const [fill, another] = fills
  if (fill && another) {
    const [first, second] = [fill, another].map(({ kind }) => FILL_NAMES[kind]).sort()
    throw conflict(first === second ? `multiple ${first} values specified` : `both ${first} and ${second} specified`)
  }

  for (const clause of among(NULLABILITIES)) {
    honourOnly(clause, 'contype', 'conname', 'is_enforced', 'initially_valid', 'is_no_inherit')
  }
  const notNull = among(['CONSTR_NOTNULL']).length > 0 || fill?.kind === 'serial' || fill?.kind === 'identity'
  if (notNull && among(['CONSTR_NULL']).length > 0) throw conflict('conflicting NULL/NOT NULL declarations')

  const constraints = clauses
    .filter(({ contype = '' }) => !FILLS.includes(contype) && !NULLABILITIES.includes(contype))
    .map((clause) => bindConstraint(clause, name, context))
  if (node.typeName?.setof) throw sqlError('invalid_table_definition', `column "${name}" cannot be declared SETOF`)
  const type = serial ? { type: serial, modifier: NO_MODIFIER } : context.typeOrDomain(node.typeName)
  return { kind: 'column', name, ...type, notNull, fill, constraints }
}

function serialType(node: TypeName | undefined): SqlType | undefined {
  const type = SERIAL_TYPES.get(namesOf(node?.names).join('.'))
  if (type && node?.arrayBounds) throw sqlError('feature_not_supported', 'array of serial is not implemented')
  if (type && node?.typmods) throw sqlError('syntax_error', `type modifier is not allowed for type "${type.name}"`)
  return type
}

function bindFill(node: Constraint, context: DefinitionContext): ColumnFill {
  if (node.contype === 'CONSTR_IDENTITY') return { kind: 'identity', ...bindIdentity(node, context) }
  honourOnly(node, 'contype', 'conname', 'raw_expr', 'generated_when', 'generated_kind')
  if (node.generated_kind === 'v') throw unsupported('a virtual generated column', { hint: 'Add STORED.' })
  return {
    kind: node.contype === 'CONSTR_DEFAULT' ? 'default' : 'generated',
    expression: context.source(node.raw_expr),
  }
}

export function bindIdentity(node: Constraint, context: DefinitionContext): Identity {
  honourOnly(node, 'contype', 'conname', 'generated_when', 'options')
  return {
    always: node.generated_when === 'a',
    options: bindSequenceOptions(nodesOf(node.options, 'DefElem'), context),
  }
}
