/** The rest of what clients ask about objects: triggers, functions, and what PostgreSQL has that cannot be made here. */

import { formatType, UTF8_ENCODING_ID } from '../../catalog/names.ts'
import type { FunctionDefinition, ObjectId } from '../../catalog/objects.ts'
import { expressionText } from '../../catalog/print/index.ts'
import type { Routine } from '../../functions/routine.ts'
import { boolType } from '../../types/boolean.ts'
import { quoteIdentifier } from '../../types/identifier.ts'
import { int4Type, oidType } from '../../types/integer.ts'
import { nameType, textType } from '../../types/text.ts'
import { styleOf, triggerText } from '../definition-text.ts'
import { regclassType } from '../object-name-types.ts'
import type { SessionServices } from '../session-services.ts'
import { allTriggers } from '../views/items.ts'
import { type SessionFunction, setOf, stable } from './define.ts'

function triggerDefinition(session: SessionServices, id: ObjectId, isPretty = false): string | null {
  const found = allTriggers(session).find(({ trigger }) => trigger.id === id)
  return found ? triggerText(session, found.table, found.trigger, styleOf(isPretty)) : null
}

function argumentList(session: SessionServices, args: FunctionDefinition['args'], withDefaults: boolean): string {
  const describe = ({ name, typeOid, default: value }: FunctionDefinition['args'][number]): string =>
    [
      name && quoteIdentifier(name),
      formatType(session, typeOid),
      withDefaults && value && `DEFAULT ${expressionText(session, value, undefined)}`,
    ]
      .filter(Boolean)
      .join(' ')
  return args.map(describe).join(', ')
}

function resultText(
  session: SessionServices,
  { returnsSet, returnColumns, returnTypeOid }: FunctionDefinition,
): string {
  if (returnsSet && returnColumns) return `TABLE(${argumentList(session, returnColumns, false)})`
  return (returnsSet ? 'SETOF ' : '') + formatType(session, returnTypeOid)
}

function aboutFunction(
  name: string,
  describe: (session: SessionServices, definition: FunctionDefinition) => string,
): SessionFunction {
  return stable(name, [oidType], textType, (session, id) => {
    const definition = session.catalog.get(id)
    return definition?.kind === 'function' ? describe(session, definition) : null
  })
}

export const DEFINITION_FUNCTIONS: readonly Routine<SessionServices>[] = [
  stable('pg_get_triggerdef', [oidType], textType, triggerDefinition),
  stable('pg_get_triggerdef', [oidType, boolType], textType, triggerDefinition),
  aboutFunction('pg_get_function_result', resultText),
  aboutFunction('pg_get_function_arguments', (session, { args }) => argumentList(session, args, true)),
  aboutFunction('pg_get_function_identity_arguments', (session, { args }) => argumentList(session, args, false)),
  stable('pg_encoding_to_char', [int4Type], nameType, (_, id) => (id === UTF8_ENCODING_ID ? 'UTF8' : '')),

  // No id is that of a partition, a rule or a statistics object, and no table can be published.
  {
    ...setOf('pg_partition_ancestors', [regclassType], regclassType, () => []),
    columns: [{ name: 'relid', type: regclassType }],
  },
  stable('pg_get_partkeydef', [oidType], textType, () => null),
  stable('pg_get_ruledef', [oidType, boolType], textType, () => null),
  stable('pg_get_statisticsobjdef_columns', [oidType], textType, () => null),
  stable('pg_relation_is_publishable', [regclassType], boolType, () => false),
]
