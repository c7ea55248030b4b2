/** CREATE TRIGGER and DROP TRIGGER. */
import type { CreateTrigStmt, DropStmt } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { sqlError, unsupported } from '../../../context/sql-error.ts'
import type { TriggerOperation } from '../../catalog/objects.ts'
import { namesOf } from '../nodes.ts'
import { type DefinitionContext, qualifiedName, relationName } from './context.ts'
import type { CreateTrigger, Definition } from './definitions.ts'
import { partsOf } from './object-names.ts'

/** The parser's flags. */
const BEFORE = 1 << 1
const INSTEAD = 1 << 6
const OPERATIONS: readonly (readonly [TriggerOperation, number])[] = [
  ['INSERT', 1 << 2],
  ['DELETE', 1 << 3],
  ['UPDATE', 1 << 4],
  ['TRUNCATE', 1 << 5],
]

export function bindCreateTrigger(node: CreateTrigStmt, context: DefinitionContext): CreateTrigger {
  const { timing = 0, events = 0 } = node
  if (node.isconstraint) throw unsupported('CREATE CONSTRAINT TRIGGER')
  if (node.transitionRels) throw unsupported('REFERENCING in a trigger')
  if (timing & INSTEAD) throw unsupported('an INSTEAD OF trigger')
  const operations = OPERATIONS.flatMap(([operation, flag]) => (events & flag ? operation : []))
  if (node.row && operations.includes('TRUNCATE')) throw unsupported('a TRUNCATE trigger FOR EACH ROW')
  const { schema = 'public', name: functionName } = qualifiedName(namesOf(node.funcname))
  if (schema !== 'public') throw sqlError('undefined_function', `function ${schema}.${functionName}() does not exist`)
  return {
    kind: 'createTrigger',
    table: relationName(node.relation),
    replace: node.replace ?? false,
    updateOf: namesOf(node.columns),
    when: node.whenClause && context.source(node.whenClause),
    trigger: {
      name: required(node.trigname, 'a name'),
      timing: timing & BEFORE ? 'BEFORE' : 'AFTER',
      level: node.row ? 'ROW' : 'STATEMENT',
      operations,
      functionName,
      args: namesOf(node.args),
    },
  }
}

export function bindDropTrigger({ objects = [], missing_ok: ifExists = false }: DropStmt): Definition {
  const parts = partsOf(objects[0])
  return {
    kind: 'dropTrigger',
    table: qualifiedName(parts.slice(0, -1)),
    name: required(parts.at(-1), 'a name'),
    ifExists,
  }
}
