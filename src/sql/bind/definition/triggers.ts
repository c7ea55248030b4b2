/** CREATE, ALTER and DROP TRIGGER. */
import type { AlterTableCmd, CreateTrigStmt, DropStmt } from 'libpg-query'
import { required } from '../../../context/invariant.ts'
import { type SqlError, sqlError, unsupported } from '../../../context/sql-error.ts'
import type { TriggerDefinition, TriggerOperation } from '../../catalog/objects.ts'
import { namesOf, nodesOf } from '../nodes.ts'
import { type DefinitionContext, qualifiedName, relationName } from './context.ts'
import type { CreateTrigger, Definition, SetTriggerFiring } from './definitions.ts'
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
  const { timing = 0, events = 0, deferrable = false, initdeferred: initiallyDeferred = false } = node
  if (node.constrrel) throw unsupported('FROM in a constraint trigger')
  const operations = OPERATIONS.flatMap(([operation, flag]) => (events & flag ? operation : []))
  if (node.row && operations.includes('TRUNCATE')) throw unsupported('a TRUNCATE trigger FOR EACH ROW')
  if (timing & INSTEAD && !node.row) throw unsupported('an INSTEAD OF trigger FOR EACH STATEMENT')
  if (timing & INSTEAD && (node.whenClause || node.columns))
    throw unsupported('an INSTEAD OF trigger with WHEN or a column list')
  return {
    kind: 'createTrigger',
    table: relationName(node.relation),
    replace: node.replace ?? false,
    updateOf: namesOf(node.columns),
    when: node.whenClause && context.source(node.whenClause),
    function: qualifiedName(namesOf(node.funcname)),
    trigger: {
      name: required(node.trigname, 'a name'),
      timing: timing & BEFORE ? 'BEFORE' : timing & INSTEAD ? 'INSTEAD OF' : 'AFTER',
      level: node.row ? 'ROW' : 'STATEMENT',
      operations,
      args: namesOf(node.args),
      constraint: node.isconstraint ? { deferrable: deferrable || initiallyDeferred, initiallyDeferred } : undefined,
      ...transitionTables(node, operations),
    },
  }
}

function transitionTables(
  node: CreateTrigStmt,
  operations: readonly TriggerOperation[],
): Pick<TriggerDefinition, 'oldTable' | 'newTable'> {
  const invalid = (message: string): SqlError => sqlError('invalid_object_definition', message)
  const names = new Map<'OLD' | 'NEW', string | undefined>()
  for (const { name, isNew, isTable } of nodesOf(node.transitionRels, 'TriggerTransition')) {
    const side = isNew ? 'NEW' : 'OLD'
    if (!isTable) throw unsupported('ROW variable naming in the REFERENCING clause')
    if (node.timing) throw invalid('transition table name can only be specified for an AFTER trigger')
    if (operations.includes('TRUNCATE')) throw unsupported('a TRUNCATE trigger with transition tables')
    if (operations.length > 1) throw unsupported('a trigger with transition tables and more than one event')
    if (node.columns) throw unsupported('a trigger with transition tables and a column list')
    if (operations.includes(isNew ? 'DELETE' : 'INSERT'))
      throw invalid(`${side} TABLE can only be specified for ${isNew ? 'an INSERT' : 'a DELETE'} or UPDATE trigger`)
    if (names.has(side)) throw invalid(`${side} TABLE cannot be specified multiple times`)
    if ([...names.values()].includes(name)) throw invalid('OLD TABLE name and NEW TABLE name cannot be the same')
    names.set(side, name)
  }
  return { oldTable: names.get('OLD'), newTable: names.get('NEW') }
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

/** Undefined for a step of ALTER TABLE that is not ENABLE or DISABLE TRIGGER. */
export function bindTriggerFiring({ subtype = 'AT_AddColumn', name }: AlterTableCmd): SetTriggerFiring | undefined {
  const [, action, scope] = /^AT_(\w+)Trig(All|User|)$/.exec(subtype) ?? []
  if (action === undefined) return undefined
  const firing =
    action === 'Disable'
      ? 'never'
      : action === 'EnableAlways'
        ? 'always'
        : action === 'EnableReplica'
          ? 'replica'
          : undefined
  return { kind: 'setTriggerFiring', name: scope ? undefined : name, withForeignKeys: scope === 'All', firing }
}
